/*
 * The reference allocator's usual steps, inline and with their state in registers. They make the
 * same choices as buddy.c, from the grammar's tables, and hand anything unusual over to it.
 */
#ifndef BFRAG_ALLOC_BUDDY_FAST_PATH_H
#define BFRAG_ALLOC_BUDDY_FAST_PATH_H

#include "alloc/buddy/blocks.h"

#define BF_INLINE static inline __attribute__((always_inline))
#define BF_RARELY(condition) __builtin_expect(!!(condition), 0)

/* A copy of the allocator's changing state. It is the true one from load to store. */
typedef struct {
    bf_buddy *buddy;
    const bf_fast_tables *tables;
    bf_block *blocks;
    uint64_t stocked;
    uint32_t spare;
} bf_fast_state;

BF_INLINE bf_fast_state bf_fast_load(bf_buddy *buddy)
{
    return (bf_fast_state){buddy, buddy->tables, buddy->blocks, buddy->stocked[0], buddy->spare};
}

BF_INLINE void bf_fast_store(const bf_fast_state *q)
{
    q->buddy->stocked[0] = q->stocked;
    q->buddy->spare = q->spare;
}

BF_INLINE void bf_fast_defer_release(bf_fast_state *q, uint32_t block)
{
    bf_fast_store(q);
    bf_buddy_release(q->buddy, block);
    *q = bf_fast_load(q->buddy);
}

/* For when the last block has been freed. */
BF_INLINE void bf_fast_restore_roots(bf_fast_state *q, bf_fast_path fast_path)
{
    if (!(fast_path & BF_FAST_PAIRS) && q->buddy->grammar.scheme->several_rules) {
        bf_fast_store(q);
        (void)bf_buddy_unstick(q->buddy);
        *q = bf_fast_load(q->buddy);
    }
}

BF_INLINE void bf_fast_list(bf_fast_state *q, uint32_t block, uint32_t size, bf_fast_path fast_path)
{
    bf_block *blocks = q->blocks;
    const uint32_t previous = fast_path & BF_FAST_STACK ? size : blocks[size].previous;
    const uint32_t next = fast_path & BF_FAST_STACK ? blocks[size].next : size;
    BF_ASSERT(size < BF_FAST_SIZES && blocks[block].free_size == BF_BUSY);
    blocks[block].size = (uint16_t)size;
    blocks[block].free_size = (uint16_t)size;
    blocks[block].previous = previous;
    blocks[block].next = next;
    blocks[previous].next = block;
    blocks[next].previous = block;
    q->stocked |= UINT64_C(1) << size;
}

BF_INLINE void bf_fast_unlist(bf_fast_state *q, uint32_t block, uint32_t size)
{
    bf_block *blocks = q->blocks;
    const uint32_t previous = blocks[block].previous;
    const uint32_t next = blocks[block].next;
    BF_ASSERT(blocks[block].free_size == size && (q->stocked >> size & 1) != 0);
    BF_ASSERT(blocks[previous].next == block && blocks[next].previous == block);
    BF_ASSERT(previous != next || next == size); /* only the head is left, so the XOR clears */
    blocks[previous].next = next;
    blocks[next].previous = previous;
    blocks[block].free_size = BF_BUSY;
    q->stocked ^= (uint64_t)(previous == next) << size;
}

/* Joins a busy block with its free neighbour on one side, and returns the result. */
BF_INLINE uint32_t bf_fast_join(bf_fast_state *q, uint32_t block, bool on_left)
{
    bf_block *blocks = q->blocks;
    const uint32_t choice = 0U - on_left; /* a mask, since the side cannot be predicted */
    const uint32_t other = (blocks[block].left & choice) | (blocks[block].right & ~choice);
    const uint32_t left = (other & choice) | (block & ~choice);
    const uint32_t right = block ^ other ^ left;
    BF_ASSERT(on_left ? right == block : left == block);
    BF_ASSERT(blocks[left].right == right && blocks[right].left == left);
    bf_fast_unlist(q, other, blocks[other].size);
    const uint32_t beyond = blocks[right].right;
    blocks[left].right = beyond;
    blocks[beyond].left = left;
    blocks[right].size = BF_BUSY;
    blocks[right].next = q->spare;
    q->spare = right;
    q->buddy->merges++;
    return left;
}

BF_INLINE void bf_fast_release_pairs(bf_fast_state *q, uint32_t block, uint32_t size,
                                     bf_fast_path fast_path)
{
    const uint32_t *halves = q->tables->halves;
    for (;;) {
        const bf_block *own = &q->blocks[block];
        const bf_block *right = &q->blocks[own->right];
        const uint32_t left_gap =
            bf_pair(q->blocks[own->left].free_size, size) ^ halves[own->cut_from];
        const uint32_t right_gap = bf_pair(size, right->free_size) ^ halves[right->cut_from];
        if ((uint64_t)left_gap * right_gap != 0) { /* one branch for both sides */
            bf_fast_list(q, block, size, fast_path);
            return;
        }
        size = left_gap == 0 ? own->cut_from : right->cut_from;
        BF_ASSERT(size < q->buddy->edge);
        block = bf_fast_join(q, block, left_gap == 0);
    }
}

/* The rule by which two neighbours merge, BF_NO_PAIR, or BF_ASK if the tables cannot tell. */
BF_INLINE uint32_t bf_fast_rule(const bf_fast_tables *tables, uint32_t left, uint32_t right,
                                uint64_t address)
{
    const uint32_t rule = tables->pair_rule[left % BF_FAST_SPAN][right % BF_FAST_SPAN];
    return rule | ((0U - ((address & tables->misaligned[rule]) != 0)) & BF_NO_PAIR);
}

BF_INLINE void bf_fast_release_tabled(bf_fast_state *q, uint32_t block, uint32_t size,
                                      bf_fast_path fast_path)
{
    for (;;) {
        bf_block *own = &q->blocks[block];
        const bf_block *left = &q->blocks[own->left];
        const uint32_t left_rule = bf_fast_rule(q->tables, left->free_size, size, left->address);
        const uint32_t right_rule =
            bf_fast_rule(q->tables, size, q->blocks[own->right].free_size, own->address);
        const uint32_t rule = left_rule < right_rule ? left_rule : right_rule;
        if (rule == BF_NO_PAIR) {
            bf_fast_list(q, block, size, fast_path);
            return;
        }
        if (BF_RARELY(rule == BF_ASK)) {
            own->size = (uint16_t)size;
            bf_fast_defer_release(q, block);
            return;
        }
        size = q->tables->parent[rule];
        BF_ASSERT(((left_rule <= right_rule ? left : own)->address & q->tables->misaligned[rule]) ==
                  0);
        block = bf_fast_join(q, block, left_rule <= right_rule);
    }
}

/* Like bf_buddy_free, but the caller keeps the count of what is in use. */
BF_INLINE void bf_fast_release(bf_fast_state *q, uint32_t block, uint32_t size,
                               bf_fast_path fast_path)
{
    BF_ASSERT(q->blocks[block].size == size && q->blocks[block].free_size == BF_BUSY);
    if (fast_path & BF_FAST_PAIRS) {
        bf_fast_release_pairs(q, block, size, fast_path);
    } else if (fast_path & BF_FAST_TABLES) {
        bf_fast_release_tabled(q, block, size, fast_path);
    } else {
        bf_fast_defer_release(q, block);
    }
}

/* Cuts a busy block in two, frees one part and returns the other. */
BF_INLINE uint32_t bf_fast_split(bf_fast_state *q, uint32_t block, uint32_t from, bf_fast_step step,
                                 bf_fast_path fast_path)
{
    bf_block *blocks = q->blocks;
    const uint32_t part = q->spare;
    const uint32_t beyond = blocks[block].right;
    BF_ASSERT(part != q->buddy->edge && blocks[part].size == BF_BUSY);
    BF_ASSERT(q->tables->words[step.kept] + q->tables->words[step.freed] <= q->tables->words[from]);
    q->spare = blocks[part].next;
    blocks[part].address = blocks[block].address + q->tables->words[step.left];
    blocks[part].left = block;
    blocks[part].right = beyond;
    blocks[part].free_size = BF_BUSY;
    blocks[part].cut_from = from;
    blocks[beyond].left = part;
    blocks[block].right = part;
    q->buddy->splits++;
    const uint32_t swap = (block ^ part) & (0U - step.keeps_right);
    BF_ASSERT((block ^ swap) == (step.keeps_right ? part : block));
    if (fast_path & BF_FAST_PAIRS) {
        bf_fast_list(q, part ^ swap, step.freed, fast_path);
    } else {
        bf_fast_release_tabled(q, part ^ swap, step.freed, fast_path);
    }
    return block ^ swap;
}

/* Like bf_buddy_allocate, but the caller keeps the count of what is in use. */
BF_INLINE uint32_t bf_fast_obtain(bf_fast_state *q, uint32_t size, bf_fast_path fast_path)
{
    BF_ASSERT(size < q->buddy->edge);
#if BF_VERIFY >= 2
    bf_fast_store(q);
    BF_VERIFY_IF_DUE(&q->buddy->verify_countdown, q->buddy->block_count, bf_buddy_verify(q->buddy));
#endif
    const uint64_t offered = fast_path & BF_FAST_TABLES
                                 ? (q->stocked | q->buddy->in_reserve[0]) & q->tables->sources[size]
                                 : 0;
    uint32_t block = BF_NONE;
    if (!BF_RARELY((offered & (0 - offered) & q->stocked) == 0)) {
        uint32_t from = (uint32_t)__builtin_ctzll(offered);
        block = q->blocks[from].next;
        bf_fast_unlist(q, block, from);
        while (from != size) {
            const bf_fast_step step = q->tables->steps[size][from];
            if (BF_RARELY(step.left == BF_ASK_STEP || q->spare == q->buddy->edge)) {
                break;
            }
            block = bf_fast_split(q, block, from, step, fast_path);
            from = step.kept;
        }
        q->blocks[block].size = (uint16_t)from;
        if (!BF_RARELY(from != size)) {
            return block;
        }
    }
    bf_fast_store(q);
    block = bf_buddy_obtain(q->buddy, block, size);
    *q = bf_fast_load(q->buddy);
    return block;
}

#endif
