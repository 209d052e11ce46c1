#include "replay/stored_trace.h"

#include <stdio.h>
#include <string.h>

#include "base/integer.h"
#include "base/words.h"

/* The end of a long name is what tells it from its neighbours, as in layer.11.weight. */
static void hear_name(void *context, const char *name)
{
    bf_stored_trace *stored = context;
    if (stored->allocations >= BF_NAMED_BLOCKS) {
        return;
    }
    const size_t length = strlen(name);
    const bool fits = length < BF_BLOCK_NAME_BYTES;
    char *kept = stored->names[stored->allocations];
    (void)snprintf(kept, BF_BLOCK_NAME_BYTES, "%s%s", fits ? "" : "...",
                   fits ? name : name + length - (BF_BLOCK_NAME_BYTES - sizeof "..."));
    bf_make_printable(kept);
}

static bool hear(void *context, bf_event event, bf_error *error)
{
    bf_stored_trace *stored = context;
    stored->slots = (uint32_t)bf_max(stored->slots, event.slot + 1U);
    stored->smallest = bf_min(stored->smallest, event.words);
    stored->largest = bf_max(stored->largest, event.words);
    stored->allocations += !event.frees;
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
    return (bf_listener){hear, stored, hear_name};
}

void bf_stored_trace_clear(bf_stored_trace *stored)
{
    bf_spool_clear(&stored->events);
}
