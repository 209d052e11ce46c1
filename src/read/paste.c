/*
 * Three steps: quoted-printable's soft line breaks are removed, each line is cleaned, and wrapped
 * lines are joined. A wrap may fall inside a number or take the place of a space, and the text does
 * not always show which. So the reader of logs needs no space between its words, and takes a
 * zone's lists only if they add up to the total that ends them.
 */
#include "read/paste.h"

#include <ctype.h>

#include "base/error.h"
#include "model/page_request.h"
#include "read/log_stamp.h"
#include "read/plain_text.h"
#include "read/scan.h"

#define DIGITS "0123456789"

/* No terminal is narrower, and no line of the kernel's is longer. */
enum { LEAST_WIDTH = 30, MOST_JOINED = 1 << 16 };

/* None is longer than what it replaces. */
static const char *const replacements[][2] = {
    {"=3D", "="},         {"=C2=A0", " "},       {"#012", "\n"},        {"#011", " "},
    {"#015", ""},         {"&nbsp;", " "},       {"&gt;", ">"},         {"&lt;", "<"},
    {"<em>", "*"},        {"</em>", "*"},        {"<br>", "\n"},        {"\\*", "*"},
    {"\\_", "_"},         {"\\[", "["},          {"\\]", "]"},          {"\\|", "|"},
    {"\\n", "\n"},        {"\\x0a", "\n"},       {"\xC3\x97", "*"},     {"\xE2\x80\xAF", " "},
    {"\xE2\x80\x8B", ""}, {"\xE2\x80\x82", " "}, {"\xE2\x80\x83", " "}, {"\xE3\x80\x80", " "}};
#define STARTS_OF_THOSE "=#&<\\\xC3\xE2\xE3"

/* Past a mail's "> > ". pagetypeinfo's ">100000" is no such mark. */
static char *unquoted(char *line)
{
    for (char *mark = line + strspn(line, " "); *mark == '>' && strncmp(mark, ">100000", 7) != 0;
         mark = line + strspn(line, " ")) {
        line = mark + 1 + (mark[1] == ' ');
    }
    return line;
}

static void replace_all(char *line)
{
    char *to = strpbrk(line, STARTS_OF_THOSE);
    for (const char *from = to; from != NULL && *from != '\0';) {
        size_t i = strchr(STARTS_OF_THOSE, *from) != NULL ? 0 : BF_COUNT(replacements);
        while (i < BF_COUNT(replacements) &&
               strncmp(from, replacements[i][0], strlen(replacements[i][0])) != 0) {
            i++;
        }
        if (i == BF_COUNT(replacements)) {
            *to++ = *from++;
            continue;
        }
        from += strlen(replacements[i][0]);
        for (const char *with = replacements[i][1]; *with != '\0'; with++) {
            *to++ = *with;
        }
    }
    if (to != NULL) {
        *to = '\0';
    }
}

/* Markdown takes the stars of 12*4kB 3*8kB for emphasis, and may write that back as 12_4kB. */
static void restore_stars(char *line)
{
    for (char *unit = strstr(line, "kB"); unit != NULL; unit = strstr(unit + 1, "kB")) {
        char *size = unit;
        while (size > line && isdigit((unsigned char)size[-1])) {
            size--;
        }
        if (size < unit && size - line >= 2 && size[-1] == '_' &&
            isdigit((unsigned char)size[-2])) {
            size[-1] = '*';
        }
    }
}

void bf_paste_clean(char *line)
{
    replace_all(line);
    bf_plain_copy(line, SIZE_MAX, line);
    const char *text = unquoted(line);
    memmove(line, text, strlen(text) + 1);
    restore_stars(line);
}

static bool starts_record(const char *line)
{
    static const char *const starts[] = {BF_ZONE_NAMES, "Node ", "Mem-", "lowmem_reserve"};
    for (size_t i = 0; i < BF_COUNT(starts); i++) {
        if (strncmp(line, starts[i], strlen(starts[i])) == 0) {
            return true;
        }
    }
    const bf_log_stamp stamp = bf_log_stamp_of(line, 0);
    return stamp.has_uptime || stamp.has_clock || strstr(line, "page allocation ") != NULL ||
           strstr(line, "invoked oom-killer") != NULL;
}

static bool ends_in_reserves(const bf_buffer *text)
{
    size_t length = text->length;
    while (length > 0 && strchr(DIGITS " ", text->data[length - 1]) != NULL) {
        length--;
    }
    return length >= 3 && strncmp(text->data + length - 3, "[]:", 3) == 0;
}

static bool has_figure(const char *line)
{
    for (const char *colon = strchr(line, ':'); colon != NULL; colon = strchr(colon + 1, ':')) {
        if (colon > line && islower((unsigned char)colon[-1]) && isdigit((unsigned char)colon[1])) {
            return true;
        }
    }
    return false;
}

/*
 * Whether a break must have stood for a space, since without one it would lengthen a number. A
 * figure with no unit could go on in any digits, so it does only if its line was `full`.
 */
static bool needs_space(const bf_buffer *before, const char *after, bool full)
{
    const char *end = before->data + before->length;
    const char *word = end;
    while (word > before->data && word[-1] != ' ' && end - word < LEAST_WIDTH) {
        word--;
    }
    const char *hex = strstr(word, ":0x") != NULL ? strstr(word, ":0x") : strstr(word, "=0x");
    if (hex != NULL && hex[3 + strspn(hex + 3, DIGITS "abcdef")] == '\0') {
        return strchr("(,", after[strspn(after, DIGITS "abcdef")]) == NULL;
    }
    const size_t digits = strspn(after, DIGITS);
    if (!isdigit((unsigned char)end[-1]) || digits == 0) {
        return false;
    }
    const bool is_value = full && strpbrk(word, ":=") != NULL && strstr(word, "allowed=") == NULL &&
                          strchr(" ,", after[digits]) != NULL;
    const bool is_name = end - word >= 4 && strcmp(end - 4, "DMA3") == 0;
    const bool in_cell = after[digits] == '\0' || strchr("kK*_m", after[digits]) != NULL;
    return !is_value && !is_name && (!in_cell || ends_in_reserves(before));
}

/* Only bare numbers go on from lowmem_reserve. A number before words is the next line's prefix. */
static bool may_go_on(const bf_paste *paste, const char *line)
{
    const bf_buffer *held = &paste->held;
    return held->length > 0 && held->length <= MOST_JOINED && paste->last_length >= LEAST_WIDTH &&
           *line != '\0' && !starts_record(line) &&
           (line[strspn(line, DIGITS " ")] == '\0' || !ends_in_reserves(held));
}

static bool give(bf_paste *paste, char *line, uint64_t number)
{
    *paste->place = (bf_place){paste->input->place.source, number, 0};
    return paste->take(paste->context, line);
}

static bool give_held(bf_paste *paste, bf_error *error)
{
    if (paste->held.failed) {
        return BF_NO_MEMORY(error);
    }
    if (paste->held.length > 0) {
        restore_stars(paste->held.data);
        if (!give(paste, paste->held.data, paste->held_line)) {
            return false;
        }
    }
    bf_buffer_rewind(&paste->held);
    return true;
}

static bool unwrap(bf_paste *paste, char *line, uint64_t number, bf_error *error)
{
    if (paste->kind != BF_PASTED_LOG) {
        return give(paste, line, number);
    }
    bf_buffer *held = &paste->held;
    if (!may_go_on(paste, line)) {
        if (!give_held(paste, error)) {
            return false;
        }
        paste->held_line = number;
    } else if (needs_space(held, line, paste->last_length >= paste->widest)) {
        bf_puts(held, " ");
    }
    paste->last_length = strlen(line);
    if (paste->last_length > paste->widest && has_figure(line)) {
        paste->widest = paste->last_length;
    }
    bf_buffer_append(held, line, paste->last_length);
    return true;
}

static bool clean(bf_paste *paste, char *line, uint64_t number, bf_error *error)
{
    if (paste->kind != BF_PASTED_TABLE) {
        replace_all(line);
    }
    for (char *next; line != NULL; line = next) {
        next = strchr(line, '\n');
        next = next != NULL ? next + 1 : NULL;
        bf_plain_copy(line, SIZE_MAX, line);
        line = unquoted(line);
        restore_stars(line);
        if (!unwrap(paste, line, number, error)) {
            return false;
        }
    }
    return true;
}

static bool ends_with(const char *line, size_t length, const char *end)
{
    return length >= strlen(end) && strcmp(line + length - strlen(end), end) == 0;
}

/* An encoder writes a blank as =20 only at a line's end. Elsewhere that may be "size=2048kB". */
static bool decode(bf_paste *paste, char *line, bf_error *error)
{
    const uint64_t number = paste->input->place.line;
    paste->quoted_printable = paste->quoted_printable || strstr(line, "=3D") != NULL;
    if (!paste->quoted_printable || paste->kind == BF_PASTED_TABLE) {
        return clean(paste, line, number, error);
    }
    bf_buffer *encoded = &paste->encoded;
    if (encoded->length == 0) {
        paste->encoded_line = number;
    } else if (encoded->data[0] == '>') {
        line = unquoted(line);
    }
    const size_t length = strlen(line);
    const bool soft = ends_with(line, length, "=") && encoded->length < BF_MAX_LINE_BYTES;
    const bool blank = ends_with(line, length, "=20") || ends_with(line, length, "=09");
    const size_t cut = blank || ends_with(line, length, "=0D") ? 3 : soft;
    bf_buffer_append(encoded, line, length - cut);
    bf_puts(encoded, blank ? " " : "");
    if (encoded->failed) {
        return BF_NO_MEMORY(error);
    }
    if (soft || encoded->length == 0) {
        return soft || clean(paste, line + length, number, error);
    }
    const bool ok = clean(paste, encoded->data, paste->encoded_line, error);
    bf_buffer_rewind(encoded);
    return ok;
}

bool bf_paste_read(bf_paste *paste, bf_error *error)
{
    paste->quoted_printable = strstr(bf_input_preview(paste->input), "=3D") != NULL;
    char *line;
    bool ok = bf_input_line(paste->input, &line, error);
    while (ok && line != NULL) {
        ok = decode(paste, line, error) && bf_input_line(paste->input, &line, error);
    }
    char nothing[] = "";
    if (ok && paste->encoded.length > 0) {
        ok = decode(paste, nothing, error);
    }
    ok = ok && give_held(paste, error);
    *paste->place = paste->input->place;
    bf_buffer_clear(&paste->encoded);
    bf_buffer_clear(&paste->held);
    return ok;
}
