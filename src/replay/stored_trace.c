#include "replay/stored_trace.h"

#include "base/integer.h"

static bool hear(void *context, bf_event event, bf_error *error)
{
    bf_recording *recording = context;
    recording->slots = (uint32_t)bf_max(recording->slots, event.slot + 1U);
    recording->smallest = bf_min(recording->smallest, event.words);
    recording->largest = bf_max(recording->largest, event.words);
    recording->live = event.frees ? recording->live - event.words : recording->live + event.words;
    if (recording->live > recording->peak_live) {
        recording->peak_live = recording->live;
        recording->peak_event = recording->events.count;
    }
    return bf_spool_append(&recording->events, &event, error);
}

bf_listener bf_recording_init(bf_recording *recording)
{
    *recording =
        (bf_recording){.events = {.record_size = sizeof(bf_event)}, .smallest = UINT64_MAX};
    return (bf_listener){hear, recording};
}

void bf_recording_clear(bf_recording *recording)
{
    bf_spool_clear(&recording->events);
}
