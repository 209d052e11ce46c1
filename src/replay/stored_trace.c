#include "replay/stored_trace.h"

#include "base/integer.h"

static bool hear(void *context, bf_event event, bf_error *error)
{
    bf_stored_trace *stored = context;
    stored->slots = (uint32_t)bf_max(stored->slots, event.slot + 1U);
    stored->smallest = bf_min(stored->smallest, event.words);
    stored->largest = bf_max(stored->largest, event.words);
    stored->reallocs += event.resizes;
    stored->live = event.frees ? stored->live - event.words : stored->live + event.words;
    if (stored->live > stored->peak_live) {
        stored->peak_live = stored->live;
        stored->peak_event = stored->events.count;
    }
    return bf_spool_append(&stored->events, &event, error);
}

bf_listener bf_stored_trace_init(bf_stored_trace *stored)
{
    *stored =
        (bf_stored_trace){.events = {.record_size = sizeof(bf_event)}, .smallest = UINT64_MAX};
    return (bf_listener){hear, stored};
}

void bf_stored_trace_clear(bf_stored_trace *stored)
{
    bf_spool_clear(&stored->events);
}
