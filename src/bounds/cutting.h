/* Cutting the whole memory into as many blocks of one size as it will give. */
#ifndef BFRAG_BOUNDS_CUTTING_H
#define BFRAG_BOUNDS_CUTTING_H

#include "model/scheme.h"

typedef struct {
    uint64_t blocks;     /* y(s) */
    uint64_t *yield;     /* the most blocks of the target that one block of each size gives */
    uint32_t *rule;      /* the first rule that gives that many; BF_NONE if it is not split */
    uint64_t *fragments; /* g(s, f): the blocks of each size left over, which yield no target */
} bf_cutting;

/* False means no memory. One cutting serves for any number of targets in turn. */
bool bf_cutting_init(bf_cutting *cutting, const bf_scheme *scheme, bf_pool *pool);
void bf_cutting_solve(bf_cutting *cutting, const bf_scheme *scheme, uint32_t target);

#endif
