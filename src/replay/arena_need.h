/* The arena that a trace needs under a buddy system: predicted, and found by replaying. */
#ifndef BFRAG_REPLAY_ARENA_NEED_H
#define BFRAG_REPLAY_ARENA_NEED_H

#include "replay/smallest_arena.h"

/* In words. A figure is 0 if there is none, as when the scheme has no block for some request. */
typedef struct {
    uint64_t predicted;         /* by the model, from the counts of live blocks; never by replay */
    uint64_t packing_bound;     /* no allocator with this scheme does with less; 0 if unproven */
    bf_smallest_arena smallest; /* by replay, under that `max_block` */
    uint64_t max_block;         /* the scheme's own, or the best one for a double that has none */
    uint64_t top_block;         /* the largest block in the arena that `fits` */
} bf_arena_need;

/* Whether the replays showed the trace to fail in the predicted arena, or in a larger one. */
static inline bool bf_prediction_is_too_low(uint64_t predicted, uint64_t fits)
{
    return predicted > 0 && predicted < fits;
}

/*
 * Each reads the config's scheme and header, and ignores its memory, roots and `largest`. Any
 * number of threads may share a stored trace.
 */

/*
 * Leaves `smallest` and `top_block` at 0. It replays nothing: it counts blocks, and simulates from
 * the counts. It only bisects, so for a double or custom rules it may overshoot.
 */
bool bf_arena_need_predict(bf_arena_need *need, const bf_allocator_config *config,
                           const bf_stored_trace *stored, bf_error *error);

/*
 * Also replays, under the config's free list and split. After bisecting, it looks for smaller
 * arenas for about `budget` events: BF_SCAN_BUDGET by default, or 0 to bisect only.
 */
bool bf_arena_need_find(bf_arena_need *need, const bf_allocator_config *config,
                        const bf_stored_trace *stored, uint64_t budget, bf_error *error);

#endif
