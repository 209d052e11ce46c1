/* bpftrace's hist and lhist: "@name:", then "[4K, 8K)  24 |@@|", "[1]", "(..., 10)", "[100, ...)".
 */
#include <inttypes.h>

#include "read/formats/format.h"

typedef struct {
    bf_histogram_list list;
    char name[48]; /* of a map whose first row is still to come */
    bool fresh;
} state;

typedef struct {
    uint64_t min;
    uint64_t end; /* just past the last size */
    uint64_t count;
    bool endless;
} row;

/* A negative bound is taken as 0, since no size is below it. */
static bool take_bound(const char **cursor, uint64_t *value)
{
    static const char suffixes[] = "KMGTPE";
    const bool negative = bf_take(cursor, "-");
    if (!bf_take_decimal(cursor, value)) {
        return false;
    }
    const char *suffix = **cursor == '\0' ? NULL : strchr(suffixes, **cursor);
    const int shift = suffix == NULL ? 0 : 10 * (int)(suffix - suffixes + 1);
    *cursor += suffix != NULL;
    *value = negative ? 0 : *value > BF_MAX_SIZE >> shift ? 2 * BF_MAX_SIZE : *value << shift;
    return true;
}

static bool take_row(row *r, const char *line)
{
    *r = (row){0};
    if (bf_take(&line, "(") ? !bf_take(&line, "...")
                            : !bf_take(&line, "[") || !take_bound(&line, &r->min)) {
        return false;
    }
    r->end = r->min;
    if (bf_take(&line, ",")) {
        r->endless = bf_take(&line, "...");
        if (!r->endless && !take_bound(&line, &r->end)) {
            return false;
        }
    }
    const bool closed = bf_take(&line, "]");
    r->end += closed;
    return (closed || bf_take(&line, ")")) && bf_take_decimal(&line, &r->count) &&
           (bf_at_end(line) || bf_take(&line, "|"));
}

static bool claims(const char *line)
{
    row r;
    return take_row(&r, line);
}

static bool read_line(bf_reading *reading, const char *line)
{
    state *s = reading->state;
    const char *text = bf_skip_blanks(line);
    row r;
    if (*text == '@') {
        const char *colon = strrchr(text, ':');
        const size_t length =
            bf_min(colon != NULL ? (size_t)(colon - text) : strlen(text), sizeof s->name - 1);
        memcpy(s->name, text, length);
        s->name[length] = '\0';
        s->fresh = true;
        return true;
    }
    if (!take_row(&r, line)) {
        return s->list.count == 0 || (*text != '[' && *text != '(' && strchr(text, '|') == NULL) ||
               bf_reading_damaged(reading, line, "[4K, 8K) 24 |@@|");
    }
    if (s->fresh || s->list.count == 0) {
        bf_histogram_begin(&s->list, reading, s->name, strlen(s->name));
        s->fresh = false;
    }
    if (!s->list.reading || r.count == 0) {
        return true;
    }
    if (r.endless || r.end == 0) {
        BF_NOTE(reading, "%" PRIu64 " requests are left out, since their bin %s.", r.count,
                r.endless ? "has no upper end" : "is below zero");
        return true;
    }
    return bf_reading_add_count(reading, r.min, r.end - 1, r.count);
}

static bool finish(bf_reading *reading)
{
    return bf_histogram_finish(&((state *)reading->state)->list, reading);
}

const bf_source_format bf_bpftrace_format = {.name = "bpftrace",
                                             .takes = BF_TAKES_HISTOGRAM,
                                             .state_size = sizeof(state),
                                             .claims = claims,
                                             .line = read_line,
                                             .finish = finish};
