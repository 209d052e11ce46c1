/* The one stream of events that every trace format feeds. It holds only live blocks and sizes. */
#ifndef BFRAG_READ_EVENT_STREAM_H
#define BFRAG_READ_EVENT_STREAM_H

#include "base/hash.h"
#include "model/workload.h"

typedef struct {
    uint64_t words;
    uint64_t count;
    uint64_t live;
    uint64_t live_at_peak; /* holds if `peak_seen` is the trace's `peaks`; otherwise `live` does */
    uint64_t peak_seen;
    bf_uint128 lifetimes; /* the times of its frees, less those of its allocations */
} bf_size_record;

/* It starts zeroed, but for the first three members. */
typedef struct {
    bf_workload *workload;
    const bf_listener *listener;
    uint64_t max_heard; /* larger blocks are kept from the listener */
    bf_hash blocks;     /* id -> slot and size record */
    bf_hash records;    /* words -> size record */
    bf_size_record *sizes;
    size_t size_count;
    size_t size_capacity;
    uint32_t *spare_slots;
    size_t spare_count;
    size_t spare_capacity;
    uint32_t slots;
    uint64_t now;   /* the allocations so far, unless the format has a clock of its own */
    bool own_clock; /* then the reader sets `now` */
    uint64_t live_words;
    uint64_t peaks;
    uint64_t reused; /* ids that were allocated while still live */
    bool ids_leak;   /* the old block then stays live; otherwise its free was missed */
    bool heard_free; /* the last event was a free, and the listener heard it */
    const char *next_name;
} bf_trace;

/* What the file calls the block that is allocated next. The text is borrowed until then. */
static inline void bf_trace_name_next(bf_trace *trace, const char *name)
{
    trace->next_name = name;
}

/* `resizes`: this is a realloc's new block, and its old one has just been freed. */
bool bf_trace_allocate(bf_trace *trace, uint64_t id, uint64_t words, bool resizes, bf_error *error);
bool bf_trace_free(bf_trace *trace, uint64_t id, bf_error *error);
bool bf_trace_is_live(bf_trace *trace, uint64_t id);

/* Gives the component the trace's distribution, under the workload's weighting. */
bool bf_trace_finish(bf_trace *trace, bf_component *component, bf_error *error);
void bf_trace_clear(bf_trace *trace);

#endif
