#include "sim/map.h"

#include <stdlib.h>

#include "base/integer.h"

/* A run's roots are entered in address order, so those untouched are at its end. */
static void add_untouched_roots(bf_map *map, const bf_buddy *buddy)
{
    const bf_scheme *scheme = buddy->grammar.scheme;
    for (const bf_root_run *run = scheme->runs; run < scheme->runs + scheme->run_count; run++) {
        const uint64_t entered = buddy->roots_entered[run->size];
        if (entered >= scheme->roots[run->size]) {
            continue;
        }
        const uint64_t start =
            bf_max(run->address, bf_root_address(&buddy->grammar, run->size, entered));
        const uint64_t end = run->address + run->count * scheme->sizes[run->size];
        if (start < end) {
            map->extents[map->count++] = (bf_map_extent){start, end - start, true, false};
        }
    }
}

static void add_lost_words(bf_map *map, uint64_t memory_end)
{
    const size_t count = map->count;
    for (size_t i = 0; i < count; i++) {
        const uint64_t end = map->extents[i].address + map->extents[i].words;
        const uint64_t next = i + 1 < count ? map->extents[i + 1].address : memory_end;
        if (end < next) {
            map->extents[map->count++] = (bf_map_extent){end, next - end, true, false};
        }
    }
    qsort(map->extents, map->count, sizeof *map->extents, bf_compare_sizes);
}

bool bf_map_init(bf_map *map, const bf_buddy *buddy, bf_pool *pool)
{
    const bf_scheme *scheme = buddy->grammar.scheme;
    const size_t blocks = buddy->block_count * (buddy->grammar.loses_words ? 2 : 1);
    *map = (bf_map){BF_POOL_NEW(pool, bf_map_extent, blocks + scheme->run_count), 0};
    if (map->extents == NULL) {
        return false;
    }
    for (size_t b = buddy->edge + 1; b < buddy->block_count; b++) {
        const bf_block *block = &buddy->blocks[b];
        if (block->size != BF_BUSY) {
            map->extents[map->count++] = (bf_map_extent){block->address, scheme->sizes[block->size],
                                                         block->free_size != BF_BUSY, true};
        }
    }
    add_untouched_roots(map, buddy);
    for (size_t i = 0; i < map->count; i++) {
        map->extents[i].address -= scheme->runs[0].address;
    }
    qsort(map->extents, map->count, sizeof *map->extents, bf_compare_sizes);
    if (buddy->grammar.loses_words) {
        add_lost_words(map, scheme->memory);
    }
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
