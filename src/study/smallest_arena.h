/* The smallest arena in which a trace has no failure. A larger one need not do better. */
#ifndef BFRAG_STUDY_SMALLEST_ARENA_H
#define BFRAG_STUDY_SMALLEST_ARENA_H

#include "sim/replay.h"

enum { BF_SCAN_BUDGET = 10000000 }; /* events */

/* If the two are equal, it is the smallest. Otherwise one grain less than `fits` fails. */
typedef struct {
    uint64_t fits; /* 0 if no arena was found */
    uint64_t none_below;
} bf_smallest_arena;

bool bf_find_smallest_arena(bf_smallest_arena *found, const bf_allocator_kind *kind,
                            const bf_rig *rig, const bf_recording *recording, uint64_t budget,
                            bf_error *error);

#endif
