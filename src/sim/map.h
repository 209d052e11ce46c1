/* The blocks in an allocator's memory, in address order. */
#ifndef BFRAG_SIM_MAP_H
#define BFRAG_SIM_MAP_H

#include "alloc/buddy/buddy.h"

typedef struct {
    uint64_t address; /* from the start of the first root */
    uint64_t words;
    bool free;
    bool is_block; /* otherwise it is a run of untouched roots, or words lost by a split */
} bf_map_extent;

typedef struct {
    bf_map_extent *extents;
    size_t count;
} bf_map;

/* False means no memory. */
bool bf_map_init(bf_map *map, const bf_buddy *buddy, bf_pool *pool);

/* The words in the largest free block. */
uint64_t bf_largest_free_block(const bf_buddy *buddy);

/* The words in the longest free run that lies within one root. */
uint64_t bf_longest_free_run(const bf_buddy *buddy);

#endif
