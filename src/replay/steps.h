/* The memory after each operation of a replay, for teaching. */
#ifndef BFRAG_REPLAY_STEPS_H
#define BFRAG_REPLAY_STEPS_H

#include "replay/replay.h"

/* More than anyone reads. Together they keep an allocator's pictures within 32 MB. */
enum { BF_MAX_STEPS = BF_NAMED_BLOCKS, BF_MAX_STEP_PIECES = 2000 };

#define BF_NOBODY UINT64_MAX
#define BF_UNCUT UINT64_MAX

typedef struct {
    bf_span span;
    uint64_t owner;    /* an allocation's number, or BF_NOBODY if it is free */
    uint64_t cut_from; /* the size of the buddy block whose split made its left end, or BF_UNCUT */
} bf_piece;

typedef struct {
    char name[BF_BLOCK_NAME_BYTES]; /* the file's, or else letters in order of allocation */
    char symbol;    /* in a picture; no two live blocks share one, but for BF_NO_SYMBOL */
    uint64_t words; /* asked for */
} bf_step_block;

#define BF_NO_SYMBOL '#'

typedef struct {
    bf_event event;
    uint64_t number;
    uint64_t address;
    bf_failure cause;
    uint64_t splits; /* in this operation */
    uint64_t merges;
    uint64_t waste;   /* handed out to the live blocks, and not asked for */
    bf_piece *pieces; /* in address order; free ones are a buddy system's blocks, or else holes */
    size_t piece_count;
    bool has_tree; /* the pieces are the leaves of a buddy system's splits */
} bf_step;

/* It starts zeroed. */
typedef struct {
    bf_step *steps;
    size_t count;
    bf_step_block *blocks; /* by their numbers */
    uint32_t slots;        /* those from here on have not been used */
    uint64_t origin;       /* the address that those in the steps count from */
    bool truncated;
    uint64_t splits;
    uint64_t merges;
    bf_pool pool;
} bf_steps;

bool bf_steps_add(bf_steps *steps, const bf_replay_step *seen, bf_error *error);

#endif
