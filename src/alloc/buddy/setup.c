/* The reference allocator's start, its growth and its end. */
#include <stdlib.h>

#include "alloc/buddy/blocks.h"
#include "base/integer.h"

bool bf_buddy_init(bf_buddy *buddy, const bf_scheme *scheme, bf_free_list order,
                   bf_split_choice split, bf_error *error)
{
    *buddy = (bf_buddy){.order = order, .edge = scheme->size_count};
    bf_pool *pool = &buddy->pool;
    if (!bf_grammar_init(&buddy->grammar, scheme, split, pool)) {
        return BF_NO_MEMORY(error);
    }
    if (scheme->several_rules && !bf_legality_init(&buddy->legality, &buddy->grammar, pool)) {
        return BF_NO_MEMORY(error);
    }
    buddy->stocked = BF_POOL_NEW(pool, uint64_t, buddy->grammar.words);
    buddy->in_reserve = BF_POOL_NEW(pool, uint64_t, buddy->grammar.words);
    buddy->roots_entered = BF_POOL_NEW(pool, uint64_t, scheme->size_count);
    buddy->heaps = BF_POOL_NEW(pool, bf_block_heap, scheme->size_count);
    if (scheme->size_count <= BF_FAST_SIZES && order != BF_LOWEST) {
        buddy->tables = BF_POOL_NEW(pool, bf_fast_tables, 1);
    }
    if (buddy->tables != NULL) {
        buddy->fast_path = bf_fast_tables_init(buddy->tables, &buddy->grammar, &buddy->legality) |
                           (order == BF_STACK ? BF_FAST_STACK : 0U);
    }
    if (pool->failed || !BF_RESERVE(buddy->blocks, buddy->block_capacity, buddy->edge + 1U)) {
        return BF_NO_MEMORY(error);
    }
    bf_buddy_reset(buddy, 1);
    return bf_buddy_is_sound(buddy, error);
}

void bf_buddy_clear(bf_buddy *buddy)
{
    for (uint32_t s = 0; buddy->heaps != NULL && s < buddy->edge; s++) {
        free(buddy->heaps[s].blocks);
    }
    free(buddy->blocks);
    bf_pool_clear(&buddy->pool);
    *buddy = (bf_buddy){0};
}

void bf_buddy_stop_merging(bf_buddy *buddy)
{
    buddy->never_merge = true;
    buddy->fast_path = 0;
}

bool bf_buddy_grow(bf_buddy *buddy)
{
    if (buddy->block_count == BF_MAX_BLOCKS) {
        buddy->status = BF_UNFIT;
        return false;
    }
    if (!BF_RESERVE(buddy->blocks, buddy->block_capacity, buddy->block_count + 1)) {
        buddy->status = BFRAG_NO_MEMORY;
        return false;
    }
    buddy->spare = (uint32_t)buddy->block_count++;
    buddy->blocks[buddy->spare].next = buddy->edge;
    return true;
}

uint32_t bf_buddy_enter_root(bf_buddy *buddy, uint32_t size)
{
    const bf_scheme *scheme = buddy->grammar.scheme;
    const uint32_t root = bf_new_entry(buddy);
    if (root == BF_NONE) {
        return BF_NONE;
    }
    const uint64_t index = buddy->roots_entered[size]++ % scheme->roots[size];
    if (buddy->roots_entered[size] / scheme->roots[size] == buddy->copies) {
        buddy->in_reserve[size / 64] &= ~(UINT64_C(1) << size % 64);
    }
    buddy->blocks[root] = (bf_block){.address = bf_root_address(&buddy->grammar, size, index),
                                     .left = buddy->edge,
                                     .right = buddy->edge,
                                     .size = (uint16_t)size,
                                     .free_size = BF_BUSY,
                                     .cut_from = buddy->edge};
    return root;
}

/*
 * Only a queue can tell a root in reserve from one that is listed: freed blocks line up behind
 * the listed ones. Listing them all would cost memory in proportion to the arena.
 */
static void stock_roots(bf_buddy *buddy, uint32_t size)
{
    const uint64_t bit = UINT64_C(1) << size % 64;
    buddy->in_reserve[size / 64] |= bit;
    for (int i = 0; buddy->order == BF_QUEUE && i < BF_LISTED_ROOTS; i++) {
        if ((buddy->in_reserve[size / 64] & bit) == 0) {
            return;
        }
        const uint32_t root = bf_buddy_enter_root(buddy, size);
        if (root == BF_NONE) {
            return;
        }
        bf_list_block(buddy, root);
    }
}

void bf_buddy_withhold_roots(bf_buddy *buddy)
{
    const uint32_t edge = buddy->edge;
    for (uint32_t s = 0; s <= edge; s++) {
        buddy->blocks[s] = (bf_block){0, edge, edge, s, s, BF_BUSY, BF_BUSY, edge};
    }
    for (uint32_t w = 0; w < buddy->grammar.words; w++) {
        buddy->stocked[w] = buddy->in_reserve[w] = 0;
    }
    buddy->block_count = edge + 1U;
    buddy->spare = edge;

    buddy->used_words = buddy->used_blocks = buddy->splits = buddy->merges = 0;
    for (uint32_t s = edge; s-- > 0;) {
        buddy->roots_entered[s] = 0;
        buddy->heaps[s].count = 0;
    }
}

void bf_buddy_reset(bf_buddy *buddy, uint64_t copies)
{
    bf_buddy_withhold_roots(buddy);
    buddy->copies = copies;
    for (uint32_t s = buddy->edge; s-- > 0;) {
        if (buddy->grammar.scheme->roots[s] > 0) {
            stock_roots(buddy, s);
        }
    }
}

bool bf_buddy_is_sound(const bf_buddy *buddy, bf_error *error)
{
    if (buddy->legality.gave_up) {
        return BF_RULE_OUT(error, "the scheme's rules reach an address in too many ways for the "
                                  "allocator to tell which merges are legal; set a smaller "
                                  "max_block, or list fewer rules a size");
    }
    if (buddy->status == BF_UNFIT) {
        return BF_RULE_OUT(error, "the allocator would hold more than 2^28 blocks; use a smaller "
                                  "memory or a larger min_block");
    }
    return buddy->status == BFRAG_OK || BF_NO_MEMORY(error);
}
