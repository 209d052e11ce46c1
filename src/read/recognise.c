#include "read/recognise.h"

#include <string.h>

#include "base/words.h"
#include "read/formats.h"
#include "read/paste.h"
#include "read/plain_text.h"
#include "read/snapshot_formats.h"

static bool is_claimed(const bf_source_format *format, const char *line)
{
    char plain[BF_PLAIN_BYTES];
    return format->claims(format->is_pasted ? bf_plain_line(plain, line) : line);
}

static uint64_t count_claims(const bf_source_format *format, const char *preview)
{
    uint64_t claims = 0;
    const char *line = format->claims != NULL ? preview : "";
    for (int n = 0; n < BF_LINES_TO_RECOGNISE && *line != '\0'; n++, line = bf_next_line(line)) {
        claims += is_claimed(format, line);
    }
    return claims;
}

/* A stray line or two, other than the first, choose a format only if nothing else does. */
static bf_recognition weigh_formats(const char *preview, bool *out_of_memory)
{
    bf_recognition found = {.format = bf_fallback_format, .foreign = bf_foreign_find(preview)};
    for (size_t i = 0; bf_source_formats[i] != NULL; i++) {
        const bf_source_format *format = bf_source_formats[i];
        const bool recognised =
            format->recognises != NULL && format->recognises(preview, out_of_memory);
        const uint64_t claims = count_claims(format, preview);
        if (recognised || claims >= BF_CLAIMS_TO_BE_SURE ||
            (claims > 0 && is_claimed(format, preview))) {
            found.format = format;
            found.claims = recognised ? bf_max(claims, BF_CLAIMS_TO_BE_SURE) : claims;
            found.recognised = recognised;
            return found;
        }
        if (claims > 0 && found.claims == 0 && found.foreign == NULL) {
            found = (bf_recognition){.format = format, .claims = claims};
        }
    }
    return found;
}

/* The format of free lists of which the line is a whole row, behind any prefix; or NULL. */
static const char *lists_format_of(const char *line, bool *names_failure)
{
    char plain[BF_PLAIN_BYTES];
    bf_plain_copy(plain, sizeof plain, line);
    bf_paste_clean(plain);
    if (bf_log_has_lists(plain)) {
        return "dmesg";
    }
    *names_failure = bf_log_has_failure(plain);
    if (bf_is_drm_row(plain)) {
        return "drm";
    }
    if (bf_is_span_header(plain)) {
        return "seastar";
    }
    return bf_is_metric_row(plain) ? "prometheus" : bf_proc_row_format(plain);
}

static bool is_comment(const char *line)
{
    return bf_take(&line, "#") || bf_take(&line, "//");
}

/*
 * A log may quote buddyinfo, and pagetypeinfo has rows like buddyinfo's, so the later name wins.
 * A failure with no lists makes a log only of a file that has no other rows.
 */
static const char *find_lists(bool *outside_comments, const char *preview)
{
    int best = -1;
    const char *otherwise = NULL;
    for (const char *line = preview; *line != '\0'; line = bf_next_line(line)) {
        bool names_failure = false;
        const char *format = lists_format_of(line, &names_failure);
        if (format != NULL) {
            const int index = bf_word_index(format, bf_snapshot_formats);
            best = index > best ? index : best;
        }
        otherwise = names_failure && !is_comment(line) ? "dmesg" : otherwise;
        *outside_comments |= (format != NULL || names_failure) && !is_comment(line);
    }
    return best >= 0 ? bf_snapshot_formats[best] : otherwise;
}

/*
 * With no row in sight, this picks the reader that may yet find one, or can best say what is wrong.
 * A log may say nothing of memory for megabytes, so a long file is read as one.
 */
static const char *likeliest_lists(const bf_input *input)
{
    const char *preview = bf_input_preview(input);
    if (!input->ended || *preview == '[' || *preview == '<' || strstr(preview, "kernel:") != NULL ||
        strstr(preview, "Linux version") != NULL || strstr(preview, "page allocation") != NULL ||
        (strstr(preview, "kB") != NULL && strchr(preview, ':') != NULL)) {
        return "dmesg";
    }
    return strstr(preview, ", zone ") != NULL ? "buddyinfo" : "table";
}

static bf_file_kind kind_of(const bf_source_format *format)
{
    return format->is_trace ? BF_FILE_TRACE : BF_FILE_HISTOGRAM;
}

bf_recognition bf_recognise_input(const bf_input *input)
{
    const char *preview = bf_input_preview(input);
    bool out_of_memory = false;
    bf_recognition found = weigh_formats(preview, &out_of_memory);
    bool has_lists = false;
    found.lists_format = find_lists(&has_lists, preview);
    bool by_order = false;
    if (found.lists_format == NULL) {
        found.lists_format = bf_is_block_table(&by_order, preview, &out_of_memory)
                                 ? "table"
                                 : likeliest_lists(input);
    }
    /* A long trace may have caught a dump of the free lists, and is a trace all the same. */
    const bool is_sure = found.claims >= BF_CLAIMS_TO_BE_SURE;
    if (out_of_memory) {
        found.kind = BF_FILE_NO_MEMORY;
    } else if (bf_input_is_json(input)) {
        found.kind = BF_FILE_JSON;
    } else if (has_lists ? input->ended || !is_sure : by_order && !is_sure) {
        found.kind = BF_FILE_SNAPSHOT;
    } else {
        found.kind =
            found.claims == 0 && found.foreign != NULL ? BF_FILE_FOREIGN : kind_of(found.format);
    }
    return found;
}

bf_file_kind bf_recognise_binary(const char *path, const char *input_format)
{
    bool out_of_memory = false;
    const bool has_flags = input_format != NULL ? strcmp(input_format, "kpageflags") == 0
                                                : strcmp(path, "/proc/kpageflags") == 0 ||
                                                      bf_is_page_flags_file(path, &out_of_memory);
    if (out_of_memory) {
        return BF_FILE_NO_MEMORY;
    }
    return has_flags ? BF_FILE_PAGE_FLAGS : BF_FILE_UNSEEN;
}

/* Reads the rest of the input. */
static bool has_later_lists(bf_input *input, bf_error *error)
{
    for (char *line; bf_input_line(input, &line, error) && line != NULL;) {
        bool names_failure = false;
        if (!is_comment(line) && (lists_format_of(line, &names_failure) != NULL || names_failure)) {
            return true;
        }
    }
    return false;
}

static bf_file_kind kind_of_text(bf_input *input, const char *input_format, bf_error *error)
{
    const bf_recognition found = bf_recognise_input(input);
    if (found.kind == BF_FILE_JSON || found.kind == BF_FILE_NO_MEMORY) {
        return found.kind;
    }
    const bf_source_format *named =
        input_format != NULL ? bf_source_format_named(input_format) : NULL;
    if (named != NULL) {
        return kind_of(named);
    }
    const bool may_be_log = found.claims < BF_CLAIMS_TO_BE_SURE && !input->ended &&
                            strcmp(found.lists_format, "dmesg") == 0;
    return may_be_log && has_later_lists(input, error) ? BF_FILE_SNAPSHOT : found.kind;
}

bf_file_kind bf_recognise_opened(const bf_input *input, const char *input_format)
{
    const bf_file_kind kind = bf_recognise_input(input).kind;
    const bf_source_format *named =
        input_format != NULL ? bf_source_format_named(input_format) : NULL;
    return named == NULL || kind == BF_FILE_JSON || kind == BF_FILE_NO_MEMORY ? kind
                                                                              : kind_of(named);
}

bf_file_kind bf_recognise_file(const char *path, const char *input_format)
{
    bf_file_kind kind = bf_recognise_binary(path, input_format);
    if (input_format != NULL && kind == BF_FILE_UNSEEN &&
        bf_word_index(input_format, bf_snapshot_formats) >= 0) {
        kind = BF_FILE_SNAPSHOT;
    }
    if (kind != BF_FILE_UNSEEN || !bf_is_regular_file(path)) {
        return kind;
    }
    bf_input input;
    bf_error cause = {0}; /* the reader will meet any fault of the file again, and report it */
    if (bf_input_open_log(&input, path, &cause)) {
        kind = kind_of_text(&input, input_format, &cause);
    }
    bf_input_close(&input);
    return cause.status == BFRAG_NO_MEMORY ? BF_FILE_NO_MEMORY : kind;
}
