/* The memory after each operation of a replay, for teaching. */
#ifndef BFRAG_REPLAY_STEPS_H
#define BFRAG_REPLAY_STEPS_H

#include "replay/replay.h"

/* More than anyone reads. Together they keep an allocator's pictures within 24 MB. */
enum { BF_MAX_STEPS = 500, BF_MAX_STEP_PIECES = 2000 };

#define BF_NOBODY UINT64_MAX

typedef struct {
    bf_span span;
    uint64_t owner; /* an allocation's number, or BF_NOBODY if it is free */
} bf_piece;

typedef struct {
    bf_event event;
    uint64_t number;
    uint64_t address;
    bf_failure cause;
    uint64_t splits; /* in this operation */
    uint64_t merges;
    bf_piece *pieces; /* in address order; free ones are a buddy system's blocks, or else holes */
    size_t piece_count;
} bf_step;

/* It starts zeroed. */
typedef struct {
    bf_step *steps;
    size_t count;
    uint64_t origin; /* the address that those in the steps count from */
    bool truncated;
    uint64_t splits;
    uint64_t merges;
    bf_pool pool;
} bf_steps;

bool bf_steps_add(bf_steps *steps, const bf_replay_step *seen, bf_error *error);

#endif
