#include "read/input.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

enum {
    CHUNK = 1 << 16,
    CAPACITY = BF_MAX_LINE_BYTES + 2 * CHUNK, /* two bytes of UTF-16 may become three */
    MARK_BYTES = 4,
    LEAST_GAP = 8
};

static bf_place whole_file(const bf_input *input)
{
    return (bf_place){input->place.source, 0, 0};
}

/* Text is mostly ASCII, so zero bytes give a wide encoding away even with no mark. */
static const char *wide_encoding(const unsigned char *bytes, size_t count)
{
    if (count < MARK_BYTES) {
        return NULL;
    }
    if ((bytes[0] | bytes[1]) == 0) {
        return bytes[3] != 0 ? "UTF-32BE" : NULL;
    }
    if (bytes[1] == 0 || (bytes[0] == 0xFF && bytes[1] == 0xFE)) {
        return (bytes[2] | bytes[3]) == 0 ? "UTF-32LE" : "UTF-16LE";
    }
    return bytes[0] == 0 || (bytes[0] == 0xFE && bytes[1] == 0xFF) ? "UTF-16BE" : NULL;
}

static bool convert(bf_input *input, size_t *got, bf_error *error)
{
    char *from = input->undecoded;
    char *to = input->text + input->end;
    size_t room = CAPACITY - input->end;
    const bool stopped =
        iconv(input->converter, &from, &input->undecoded_count, &to, &room) == SIZE_MAX;
    if (stopped && errno != EINVAL) {
        return BF_REJECT(error, "this is not text, or its UTF-16 is damaged; save it as UTF-8");
    }
    memmove(input->undecoded, from, input->undecoded_count);
    *got = (size_t)(to - (input->text + input->end));
    return true;
}

/* Makes each long run of zeros a line break. A run may go on beyond either end of these bytes. */
static size_t close_gaps(bf_input *input, char *bytes, size_t count)
{
    size_t kept = 0;
    for (size_t i = 0; i < count;) {
        size_t end = i;
        while (end < count && bytes[end] == '\0') {
            end++;
        }
        const bool is_gap = end > i && (end - i >= LEAST_GAP || i == 0 || end == count);
        input->had_gap |= is_gap;
        bytes[kept++] = (char)(is_gap ? '\n' : bytes[i]);
        i = is_gap ? end : i + 1;
    }
    return kept;
}

/* Takes in `count` new bytes at text[end], turning CRLF and CR into \n. */
static bool accept(bf_input *input, size_t count, bf_error *error)
{
    char *bytes = input->text + input->end;
    if (input->allows_gaps && memchr(bytes, '\0', count) != NULL) {
        count = close_gaps(input, bytes, count);
    }
    if (memchr(bytes, '\0', count) != NULL) {
        return BF_REJECT(error, "it has a zero byte, so it is not text; save it as plain text or "
                                "CSV, and compress it with gzip or zstd only");
    }
    size_t kept = count;
    if (input->after_return || memchr(bytes, '\r', count) != NULL) {
        kept = 0;
        for (size_t i = 0; i < count; i++) {
            const char byte = bytes[i];
            bytes[kept] = (char)(byte == '\r' ? '\n' : byte);
            kept += byte != '\n' || !input->after_return;
            input->after_return = byte == '\r';
        }
    }
    input->end += kept;
    input->text[input->end] = '\0';
    return true;
}

/* Reads more. No more than BF_MAX_LINE_BYTES may be waiting. */
static bool refill(bf_input *input, bf_error *error)
{
    if (input->start > 0) {
        input->end -= input->start;
        memmove(input->text, input->text + input->start, input->end);
        input->start = 0;
    }
    char *target =
        input->wide ? input->undecoded + input->undecoded_count : input->text + input->end;
    size_t got;
    bool ok = bf_stream_read(input->stream, target, CHUNK - input->undecoded_count, &got, error);
    input->ended = got == 0;
    if (ok && input->wide) {
        input->undecoded_count += got;
        ok = convert(input, &got, error);
    }
    return (ok && accept(input, got, error)) || BF_LOCATE(error, whole_file(input));
}

static bool begin(bf_input *input, bf_error *error)
{
    size_t count = 0;
    for (size_t got = 1; got > 0 && count < MARK_BYTES; count += got) {
        if (!bf_stream_read(input->stream, input->text + count, MARK_BYTES - count, &got, error)) {
            return false;
        }
    }
    const char *encoding = wide_encoding((unsigned char *)input->text, count);
    if (encoding == NULL) {
        return accept(input, count, error);
    }
    input->converter = iconv_open("UTF-8", encoding);
    input->wide = (intptr_t)input->converter != -1;
    if (!input->wide && errno == ENOMEM) {
        return BF_NO_MEMORY(error);
    }
    memcpy(input->undecoded, input->text, count);
    input->undecoded_count = count;
    return input->wide ||
           BF_REJECT(error, "this system cannot read %s; save it as UTF-8", encoding);
}

static bool open_input(bf_input *input, const char *path, bool allows_gaps, bf_error *error)
{
    *input = (bf_input){.place = {strcmp(path, "-") == 0 ? "<stdin>" : path, 0, 0},
                        .allows_gaps = allows_gaps};
    input->text = BF_POOL_NEW(&input->pool, char, CAPACITY + 1);
    input->undecoded = BF_POOL_NEW(&input->pool, char, CHUNK);
    if (input->pool.failed) {
        return BF_NO_MEMORY(error);
    }
    if (!bf_stream_open(&input->stream, path, error)) {
        return false;
    }
    if (!begin(input, error)) {
        return BF_LOCATE(error, whole_file(input));
    }
    while (!input->ended && input->end < BF_PREVIEW_BYTES) {
        if (!refill(input, error)) {
            return false;
        }
    }
    input->start = strncmp(input->text, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    return true;
}

bool bf_input_open(bf_input *input, const char *path, bf_error *error)
{
    return open_input(input, path, false, error);
}

bool bf_input_open_log(bf_input *input, const char *path, bf_error *error)
{
    return open_input(input, path, true, error);
}

void bf_input_close(bf_input *input)
{
    if (input->wide) {
        (void)iconv_close(input->converter);
    }
    bf_stream_close(input->stream);
    bf_pool_clear(&input->pool);
    *input = (bf_input){0};
}

bool bf_input_is_json(const bf_input *input)
{
    const char *text = bf_input_preview(input);
    text += strspn(text, " \t\n");
    const int second = *text == '\0' ? '\0' : text[1 + strspn(text + 1, " \t\n")];
    return *text == '{' || (*text == '[' && second == '{');
}

bool bf_input_line(bf_input *input, char **line, bf_error *error)
{
    for (;;) {
        char *first = input->text + input->start;
        const size_t waiting = input->end - input->start;
        char *last = memchr(first, '\n', waiting);
        if (last != NULL) {
            *last = '\0';
            input->start += (size_t)(last - first) + 1;
            input->place.line++;
            *line = first;
            return true;
        }
        if (input->ended) {
            *line = waiting > 0 ? first : NULL;
            input->start = input->end;
            input->place.line += waiting > 0;
            input->cut |= waiting > 0 || bf_stream_was_cut(input->stream);
            return true;
        }
        if (waiting > BF_MAX_LINE_BYTES) {
            input->place.line++;
            return BF_REJECT_AT(error, input->place, "the line is longer than the limit of 1 MiB");
        }
        if (!refill(input, error)) {
            return false;
        }
    }
}

bool bf_input_long_line(bf_input *input, bf_buffer *line, size_t most, bf_error *error)
{
    input->place.line++;
    for (;;) {
        const char *first = input->text + input->start;
        const size_t waiting = input->end - input->start;
        const char *last = memchr(first, '\n', waiting);
        const size_t length = last != NULL ? (size_t)(last - first) : waiting;
        bf_buffer_append(line, first, length);
        input->start += length + (last != NULL);
        if (line->length > most) {
            return BF_REJECT_AT(error, input->place, "the line is longer than the limit of %zu MiB",
                                most >> 20);
        }
        if (last != NULL || input->ended) {
            input->cut = last == NULL;
            return !line->failed || BF_NO_MEMORY(error);
        }
        if (!refill(input, error)) {
            return false;
        }
    }
}

bool bf_input_rest(bf_input *input, bf_buffer *text, size_t most, bf_error *error)
{
    for (;;) {
        bf_buffer_append(text, input->text + input->start, input->end - input->start);
        input->start = input->end;
        if (text->failed) {
            return BF_NO_MEMORY(error);
        }
        if (text->length > most) {
            return BF_REJECT_AT(error, whole_file(input),
                                "the file is larger than the limit of %zu MiB", most >> 20);
        }
        if (input->ended) {
            return !bf_stream_was_cut(input->stream) ||
                   BF_REJECT_AT(error, whole_file(input), "the compressed data is cut off");
        }
        if (!refill(input, error)) {
            return false;
        }
    }
}

const char *bf_path_beside(const char *from, const char *path, bf_pool *pool)
{
    const char *slash = strrchr(from, '/');
    const bool as_given = slash == NULL || path[0] == '/' || strcmp(path, "-") == 0;
    const int folder = as_given ? 0 : (int)(slash - from) + 1;
    const size_t size = (size_t)folder + strlen(path) + 1;
    char *joined = BF_POOL_NEW(pool, char, size);
    if (joined != NULL) {
        (void)snprintf(joined, size, "%.*s%s", folder, from, path);
    }
    return joined;
}

bool bf_is_regular_file(const char *path)
{
    struct stat facts;
    return strcmp(path, "-") != 0 && stat(path, &facts) == 0 && S_ISREG(facts.st_mode);
}
