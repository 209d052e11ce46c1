/* A trace's events, kept so that they can be replayed any number of times. */
#ifndef BFRAG_REPLAY_STORED_TRACE_H
#define BFRAG_REPLAY_STORED_TRACE_H

#include "base/spool.h"
#include "model/workload.h"

/* As many as are ever shown one by one, and room for a pointer or a few words. */
enum { BF_NAMED_BLOCKS = 500, BF_BLOCK_NAME_BYTES = 40 };

typedef struct {
    bf_spool events;
    uint64_t allocations;
    char names[BF_NAMED_BLOCKS][BF_BLOCK_NAME_BYTES]; /* of the first; "" if the file has none */
    uint32_t slots;
    uint64_t smallest; /* request */
    uint64_t largest;
    uint64_t reallocs; /* the events marked `resizes` */
    bool in_place; /* such an event is followed by the free of its old block, and not preceded */
    uint64_t live;
    uint64_t peak_live;
    uint64_t peak_event; /* the first after which that much was live */
} bf_stored_trace;

/* Returns the listener that fills the stored trace in. */
bf_listener bf_stored_trace_init(bf_stored_trace *stored);
void bf_stored_trace_clear(bf_stored_trace *stored);

#endif
