/* Whether rules lead from a root to a given block, for schemes with several rules a size. */
#ifndef BFRAG_ALLOC_BUDDY_LEGALITY_H
#define BFRAG_ALLOC_BUDDY_LEGALITY_H

#include "alloc/buddy/grammar.h"

typedef struct {
    const bf_grammar *grammar;
    /* Unless it is 0: a block inside a root is legal just if this divides its address. */
    uint64_t *stride;
    struct bf_known_path *known; /* a cache of the search that decides the other sizes */
    struct bf_search_frame *frames;
    bool gave_up; /* some search took too long, and its answer was "no" */
} bf_legality;

/* False means no memory. */
bool bf_legality_init(bf_legality *legality, const bf_grammar *grammar, bf_pool *pool);

bool bf_legality_search(bf_legality *legality, uint64_t address, uint32_t size);

/* The block must lie inside one root, unless the scheme loses words. */
static inline bool bf_is_legal(bf_legality *legality, uint64_t address, uint32_t size)
{
    const uint64_t stride = legality->stride[size];
    if (stride == 0) {
        return bf_legality_search(legality, address, size);
    }
    return ((stride & (stride - 1)) == 0 ? address & (stride - 1) : address % stride) == 0;
}

#endif
