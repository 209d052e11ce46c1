/* The arena that a trace needs, worked out from its counts of live blocks alone. */
#ifndef BFRAG_REPLAY_PACKING_ARENA_H
#define BFRAG_REPLAY_PACKING_ARENA_H

#include "model/allocator_config.h"
#include "replay/stored_trace.h"

/* In words. Both are 0 if some request has no block, or no arena is large enough. */
typedef struct {
    uint64_t bound; /* no placement by the rules holds the blocks in less; 0 for custom rules */
    uint64_t
        filled; /* the trace's peak counts (replay/peak_counts.h) fit in this half of the time */
} bf_packing_arena;

/*
 * The config's arena must be unbounded, and its scheme spec must state the top block of a double.
 * Where a larger arena often does worse, it looks below the one that bisection finds for about
 * `budget` events.
 */
bool bf_packing_arena_find(bf_packing_arena *found, const bf_allocator_config *config,
                           const bf_stored_trace *stored, uint64_t budget, bf_error *error);

#endif
