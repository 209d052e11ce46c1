/* The splits that led to the blocks of a buddy system at one step, as a tree. */
#ifndef BFRAG_REPLAY_SPLIT_TREE_H
#define BFRAG_REPLAY_SPLIT_TREE_H

#include "replay/steps.h"

typedef struct {
    bf_span span;
    size_t depth;          /* 0 for a root */
    const bf_piece *piece; /* NULL if the block is split */
} bf_split_node;

/* It starts zeroed, but for `step`. */
typedef struct {
    const bf_step *step;
    size_t next; /* piece */
    size_t depth;
    uint64_t above[BF_MAX_STEP_PIECES]; /* the sizes of the split blocks that lead to it */
} bf_split_walk;

/* Gives each block before its parts, in address order. False after the last. */
bool bf_split_walk_next(bf_split_walk *walk, bf_split_node *node);

/* Where a size has several rules, blocks may merge across their splits, and then leave no tree. */
bool bf_splits_follow_rules(const bf_step *step, const bf_scheme *scheme);

#endif
