/* The traces of CMU's malloc lab: a few numbers, then "a id size", "r id size" and "f id". */
#include <inttypes.h>

#include "read/trace/event_row.h"

/* The lab's header: the heap's size, the ids, the operations and a weight. */
enum { MAX_HEADER_NUMBERS = 4 };

typedef struct {
    uint64_t header[MAX_HEADER_NUMBERS];
    size_t header_count;
    uint64_t operations;
    uint64_t last_size;
    char name[24];
    bool has_size;
    bool ends_whole; /* the last line was an operation with nothing left out */
} state;

static bool is_allocation(const char *line)
{
    uint64_t number;
    return (bf_take(&line, "a ") || bf_take(&line, "a\t") || bf_take(&line, "r ")) &&
           bf_take_decimal(&line, &number) && bf_take_decimal(&line, &number) && bf_at_end(line);
}

/* The same lines under a header of words are a table of events, whose columns may differ. */
static bool recognises(const char *preview, bool *out_of_memory)
{
    const char *line = preview;
    while (*line != '\0' && !is_allocation(line)) {
        line = bf_next_line(line);
    }
    if (*line == '\0') {
        return false;
    }
    bf_event_layout layout;
    const bool is_table = bf_event_layout_find(&layout, preview) &&
                          layout.sheet.headings.count > 0 &&
                          memchr(preview, '#', (size_t)(line - preview)) == NULL;
    *out_of_memory |= bf_sheet_ran_out(&layout.sheet);
    bf_sheet_close(&layout.sheet);
    return !is_table;
}

/* Of two numbers it is the second, and of four the third. 0 if the header does not say. */
static uint64_t operations_promised(const state *s)
{
    return s->header_count == 2 ? s->header[1] : s->header_count == 4 ? s->header[2] : 0;
}

static bool read_header(state *s, const char *cursor)
{
    while (s->operations == 0 && s->header_count < MAX_HEADER_NUMBERS &&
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
    s->ends_whole = false;
    if (operation != 'a' && operation != 'f' && operation != 'r') {
        return read_header(s, cursor) || bf_reading_damaged(reading, line, "a 7 2040");
    }
    cursor++;
    uint64_t id = 0;
    uint64_t size = s->last_size;
    const bool null = operation == 'f' && bf_take(&cursor, "-1");
    const bool named = null || bf_take_decimal(&cursor, &id);
    const bool complete = operation == 'f' || bf_take_decimal(&cursor, &size);
    const bool is_last = s->operations + 1 == operations_promised(s);
    const bool sized = complete || (s->has_size && (!reading->input->cut || is_last));
    const bool cut_short = reading->input->cut && s->operations + 1 < operations_promised(s);
    if (!named || !sized || !bf_at_end(cursor) || cut_short) {
        return bf_reading_damaged(reading, line, "a 7 2040");
    }
    s->operations++;
    s->ends_whole = complete;
    if (operation == 'f') {
        return null || bf_trace_free(trace, id, reading->error);
    }
    s->last_size = size;
    s->has_size = true;
    trace->ids_leak = true;
    const bool moves = operation == 'r' && bf_trace_is_live(trace, id);
    if (moves && !bf_trace_free(trace, id, reading->error)) {
        return false;
    }
    if (operation == 'r' && size == 0) {
        return true;
    }
    if (trace->listener != NULL) {
        const char *digits = bf_skip_blanks(bf_skip_blanks(line) + 1);
        const size_t length = bf_min(strspn(digits, "0123456789"), sizeof s->name - 1);
        *stpncpy(s->name, digits, length) = '\0';
        bf_trace_name_next(trace, s->name);
    }
    return bf_trace_allocate(trace, id, size, moves, reading->error);
}

static bool finish(bf_reading *reading)
{
    const state *s = reading->state;
    const uint64_t expected = operations_promised(s);
    if (s->operations == expected && s->ends_whole && !bf_stream_was_cut(reading->input->stream)) {
        reading->input->cut = false;
    }
    if (s->operations < expected) {
        bf_reading_warn(reading,
                        "%s: it has %" PRIu64 " operations of the %" PRIu64
                        " in its header, so it may be cut off.",
                        reading->input->place.source, s->operations, expected);
        return true;
    }
    bool promised = s->header_count == 0 || s->operations == expected;
    for (size_t i = 0; expected == 0 && i < s->header_count; i++) {
        promised |= s->header[i] == s->operations;
    }
    if (!promised) {
        BF_NOTE(reading,
                "The file has %" PRIu64 " operations, which is not the number in its header.",
                s->operations);
    }
    return true;
}

const bf_source_format bf_rep_format = {
    .name = "rep",
    .summary = "a trace of the CS:APP malloc lab",
    .takes = BF_TAKES_WEIGHTING,
    .is_trace = true,
    .state_size = sizeof(state),
    .recognises = recognises,
    .line = read_line,
    .finish = finish,
};
