#include "sim/map.h"

#include <stdlib.h>

#include "base/integer.h"

bool bf_map_init(bf_map *map, const bf_buddy *buddy, bf_pool *pool)
{
    const bf_scheme *scheme = buddy->grammar.scheme;
    *map = (bf_map){BF_POOL_NEW(pool, bf_extent, buddy->block_count), 0};
    if (map->extents == NULL) {
        return false;
    }
    for (size_t b = buddy->edge + 1; b < buddy->block_count; b++) {
        const bf_block *block = &buddy->blocks[b];
        if (block->size != BF_BUSY) {
            map->extents[map->count++] = (bf_extent){block->address, scheme->sizes[block->size],
                                                     block->free_size != BF_BUSY, true};
        }
    }
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        const uint64_t entered = buddy->roots_entered[s];
        if (entered < scheme->roots[s]) {
            map->extents[map->count++] =
                (bf_extent){buddy->grammar.base[s] + entered * scheme->sizes[s],
                            (scheme->roots[s] - entered) * scheme->sizes[s], true, false};
        }
    }
    qsort(map->extents, map->count, sizeof *map->extents, bf_compare_sizes);
    return true;
}

uint64_t bf_largest_free_block(const bf_buddy *buddy)
{
    for (uint32_t s = buddy->edge; s-- > 0;) {
        if (((buddy->stocked[s / 64] | buddy->in_reserve[s / 64]) >> s % 64 & 1) != 0) {
            return buddy->grammar.scheme->sizes[s];
        }
    }
    return 0;
}

uint64_t bf_longest_free_run(const bf_buddy *buddy)
{
    const bf_block *blocks = buddy->blocks;
    uint64_t longest = bf_largest_free_block(buddy);
    for (size_t first = buddy->edge + 1; first < buddy->block_count; first++) {
        uint64_t words = 0;
        const bool starts_run =
            blocks[first].free_size != BF_BUSY && blocks[blocks[first].left].free_size == BF_BUSY;
        for (size_t b = first; starts_run && blocks[b].free_size != BF_BUSY; b = blocks[b].right) {
            words += buddy->grammar.scheme->sizes[blocks[b].size];
        }
        longest = bf_max(longest, words);
    }
    return longest;
}
