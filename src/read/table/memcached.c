/* memcached's "stats sizes": "STAT size count", with each size already rounded up to 32. */
#include "read/format.h"

/* memcached rounds each size up to a multiple of this. */
enum { BUCKET = 32 };

typedef struct {
    bf_histogram_list list;
    bool open;
    bool sizes_off;
} state;

/* A statistic has a number or a lower-case name, unlike the headings that follow STAT in ps. */
static bool claims(const char *line)
{
    if (!bf_take(&line, "STAT ")) {
        return false;
    }
    line = bf_skip_blanks(line);
    const size_t name = strspn(line, "abcdefghijklmnopqrstuvwxyz0123456789_:");
    line += name;
    if (name == 0 || *line != ' ' || bf_at_end(line)) {
        return false;
    }
    line = bf_skip_blanks(line);
    return bf_at_end(line + strcspn(line, " \n"));
}

static bool read_line(bf_reading *reading, const char *line)
{
    state *s = reading->state;
    const char *cursor = line;
    uint64_t size;
    uint64_t count;
    if (!bf_take(&cursor, "STAT ")) { /* around the replies there may be a telnet session */
        s->open &= !bf_take(&cursor, "END");
        return !s->open || bf_at_end(line) || bf_reading_damaged(reading, line, "STAT 96 12");
    }
    if (bf_take(&cursor, "sizes_status")) {
        s->sizes_off = !bf_take(&cursor, "enabled");
        return true;
    }
    if (!bf_take_decimal(&cursor, &size)) {
        return *cursor >= 'a' || bf_reading_damaged(reading, line, "STAT 96 12");
    }
    if (*cursor == ':') { /* of "stats slabs" */
        return true;
    }
    if (!bf_take_decimal(&cursor, &count) || !bf_at_end(cursor)) {
        return bf_reading_damaged(reading, line, "STAT 96 12");
    }
    if (!s->open) {
        bf_histogram_begin(&s->list, reading, "", 0);
        s->open = true;
    }
    return !s->list.reading ||
           bf_reading_add_count(reading, size < BUCKET ? 0 : size - BUCKET + 1, size, count);
}

static bool finish(bf_reading *reading)
{
    const state *s = reading->state;
    if (s->list.count == 0) {
        return BF_REJECT(reading->error,
                         "%s: %s; start memcached with -o track_sizes, store some items, and "
                         "capture \"stats sizes\"",
                         reading->input->place.source,
                         s->sizes_off ? "memcached was not tracking sizes"
                                      : "these statistics of memcached hold no item sizes");
    }
    if (s->open) {
        BF_NOTE(reading, "The reply has no END, so larger sizes may be missing.");
    }
    return bf_histogram_finish(&s->list, reading);
}

const bf_source_format bf_memcached_format = {
    .name = "memcached",
    .summary = "memcached's stats sizes",
    .takes = BF_TAKES_HISTOGRAM,
    .is_pasted = true,
    .state_size = sizeof(state),
    .claims = claims,
    .line = read_line,
    .finish = finish,
};
