/* The traces of CMU's malloc lab: a few numbers, then "a id size", "r id size" and "f id". */
#include <inttypes.h>

#include "read/formats/format.h"

enum { MOST_HEADER_NUMBERS = 4 };

typedef struct {
    uint64_t header[MOST_HEADER_NUMBERS];
    size_t header_count;
    uint64_t operations;
    uint64_t last_size;
    bool has_size;
} state;

static bool claims(const char *line)
{
    uint64_t number;
    return (bf_take(&line, "a ") || bf_take(&line, "a\t") || bf_take(&line, "r ")) &&
           bf_take_decimal(&line, &number) && bf_take_decimal(&line, &number) && bf_at_end(line);
}

/* Of two numbers it is the second, and of four the third. 0 if the header does not say. */
static uint64_t operations_promised(const state *s)
{
    return s->header_count == 2 ? s->header[1] : s->header_count == 4 ? s->header[2] : 0;
}

static bool read_header(state *s, const char *cursor)
{
    while (s->operations == 0 && s->header_count < MOST_HEADER_NUMBERS &&
           bf_take_decimal(&cursor, &s->header[s->header_count])) {
        s->header_count++;
    }
    return bf_at_end(cursor) || *cursor == '#';
}

static bool read_line(bf_reading *reading, const char *line)
{
    state *s = reading->state;
    bf_trace *trace = &reading->trace;
    const char *cursor = bf_skip_blanks(line);
    const char operation = *cursor;
    if (operation != 'a' && operation != 'f' && operation != 'r') {
        return read_header(s, cursor) || bf_reading_damaged(reading, line, "a 7 2040");
    }
    cursor++;
    uint64_t id = 0;
    uint64_t size = s->last_size;
    const bool null = operation == 'f' && bf_take(&cursor, "-1");
    const bool named = null || bf_take_decimal(&cursor, &id);
    const bool sized = operation == 'f' || bf_take_decimal(&cursor, &size) ||
                       (s->has_size && !reading->input->cut);
    const bool cut_short = reading->input->cut && s->operations + 1 < operations_promised(s);
    if (!named || !sized || !bf_at_end(cursor) || cut_short) {
        return bf_reading_damaged(reading, line, "a 7 2040");
    }
    s->operations++;
    if (operation == 'f') {
        return null || bf_trace_free(trace, id, reading->error);
    }
    s->last_size = size;
    s->has_size = true;
    trace->ids_leak = true;
    const bool moves = operation == 'r' && bf_trace_is_live(trace, id);
    return (!moves || bf_trace_free(trace, id, reading->error)) &&
           ((moves && size == 0) || bf_trace_allocate(trace, id, size, reading->error));
}

static bool finish(bf_reading *reading)
{
    const state *s = reading->state;
    bool promised = s->header_count == 0;
    for (size_t i = 0; i < s->header_count; i++) {
        promised |= s->header[i] == s->operations;
    }
    if (!promised) {
        BF_NOTE(reading,
                "The file has %" PRIu64 " operations, which is not the number in its header.",
                s->operations);
    }
    return true;
}

const bf_source_format bf_rep_format = {.name = "rep",
                                        .is_trace = true,
                                        .state_size = sizeof(state),
                                        .claims = claims,
                                        .line = read_line,
                                        .finish = finish};
