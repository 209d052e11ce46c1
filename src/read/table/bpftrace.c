/* bpftrace's hist and lhist: "@name:", then "[4K, 8K)  24 |@@|", "[1]", "(..., 10)", "[100, ...)".
 */
#include <inttypes.h>
#include <stdio.h>

#include "read/format.h"

typedef struct {
    bf_histogram_list list;
    char name[48]; /* of a map whose first row is still to come */
    bool fresh;
    bool in_key; /* a stack in a key takes a line for each frame */
} state;

typedef struct {
    uint64_t min;
    uint64_t end; /* just past the last size */
    uint64_t count;
    bool endless;
    bool unmistakable; /* "[1] 4242" is also how a shell reports a job */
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
    if (!(closed || bf_take(&line, ")")) || !bf_take_decimal(&line, &r->count)) {
        return false;
    }
    const bool has_bar = bf_take(&line, "|");
    r->unmistakable = has_bar || !closed;
    return has_bar || bf_at_end(line);
}

static bool claims(const char *line)
{
    row r;
    return take_row(&r, line) && r.unmistakable;
}

/* Adds a line of a map's name and key to the name, with a space between frames. */
static void extend_name(state *s, const char *text)
{
    const char *key_end = strstr(text, "]:");
    const size_t used = strlen(s->name);
    s->in_key = key_end == NULL && (s->in_key || strchr(text, '[') != NULL);
    const char *colon = s->in_key ? NULL : strrchr(text, ':');
    const size_t length = colon != NULL ? (size_t)(colon - text) : strlen(text);
    const bool spaced = used > 0 && s->name[used - 1] != '[' && length > 0 && *text != ']';
    (void)snprintf(s->name + used, sizeof s->name - used, "%s%.*s", spaced ? " " : "", (int)length,
                   text);
}

static bool read_line(bf_reading *reading, const char *line)
{
    state *s = reading->state;
    const char *text = bf_skip_blanks(line);
    row r;
    if (*text == '@') {
        s->name[0] = '\0';
        s->in_key = false;
        s->fresh = true;
    }
    if (*text == '@' || (s->in_key && !claims(line))) {
        extend_name(s, text);
        return true;
    }
    s->in_key = false;
    if (!take_row(&r, line)) {
        return s->list.count == 0 || (*text != '[' && *text != '(' && strchr(text, '|') == NULL) ||
               bf_reading_damaged(reading, line, "[4K, 8K) 24 |@@|");
    }
    if (!s->fresh && s->list.count == 0 && !r.unmistakable) {
        return true;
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

const bf_source_format bf_bpftrace_format = {
    .name = "bpftrace",
    .summary = "bpftrace's hist, lhist or count map",
    .takes = BF_TAKES_HISTOGRAM,
    .is_pasted = true,
    .state_size = sizeof(state),
    .claims = claims,
    .line = read_line,
    .finish = finish,
};
