/* What a trace asks of an allocator whose realloc always copies (docs/replay.md, "Reallocs"). */
#ifndef BFRAG_REPLAY_COPYING_H
#define BFRAG_REPLAY_COPYING_H

#include "replay/stored_trace.h"

/* A trace is stored in the first order. */
typedef enum {
    BF_REALLOC_FREE_FIRST,
    BF_REALLOC_COPY,
    BF_REALLOC_IN_PLACE,
    BF_REALLOC_ORDERS
} bf_realloc_order;
extern const char *const bf_realloc_order_names[];

/*
 * Stores the same events in `copying`, but with each realloc's new block allocated just before its
 * old one is freed, whether it grows or shrinks. The result has its own slots and its own peak, and
 * marks no reallocs. If `stored->reallocs` is 0, it is the same trace.
 *
 * `copying` need not be initialised. Clear it even if this fails.
 */
bool bf_copying_trace_init(bf_stored_trace *copying, const bf_stored_trace *stored,
                           bf_error *error);

/* The same, but the new blocks stay marked, so that an allocator may resize the old ones instead.
 */
bool bf_in_place_trace_init(bf_stored_trace *in_place, const bf_stored_trace *stored,
                            bf_error *error);

#endif
