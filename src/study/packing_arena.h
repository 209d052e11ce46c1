/* The arena that the live blocks of a trace's worst moments need, were they placed afresh. */
#ifndef BFRAG_STUDY_PACKING_ARENA_H
#define BFRAG_STUDY_PACKING_ARENA_H

#include "model/rig.h"
#include "sim/recording.h"

/* In words. Both are 0 if some request has no block, or no arena is large enough. */
typedef struct {
    uint64_t bound;  /* no placement by the rules holds them in less; 0 for custom rules */
    uint64_t filled; /* requested in random order, they fit in this half of the time */
} bf_packing_arena;

/* The rig's arena must be unbounded, and its recipe must state the top block of a double. */
bool bf_packing_arena_find(bf_packing_arena *found, const bf_rig *rig,
                           const bf_recording *recording, bf_error *error);

#endif
