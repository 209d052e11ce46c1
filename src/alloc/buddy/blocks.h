/* The reference allocator's bookkeeping: entries, free lists, cutting and joining. */
#ifndef BFRAG_ALLOC_BUDDY_BLOCKS_H
#define BFRAG_ALLOC_BUDDY_BLOCKS_H

#include "alloc/buddy/buddy.h"

/* Makes `spare` an entry, or sets the status. */
bool bf_buddy_grow(bf_buddy *buddy);

/* Gives the next root of a size its entry, as a busy block. BF_NONE if that fails. */
uint32_t bf_buddy_enter_root(bf_buddy *buddy, uint32_t size);

/* Starts afresh with no root listed or in reserve, so that the caller can enter them one by one. */
void bf_buddy_withhold_roots(bf_buddy *buddy);

/* Cuts a busy block into busy parts, of which it is the first. */
bool bf_buddy_cut(bf_buddy *buddy, uint32_t block, const bf_rule *rule);

/* Splits a busy block down to `size`. If it is BF_NONE, a free one is chosen first. */
uint32_t bf_buddy_obtain(bf_buddy *buddy, uint32_t block, uint32_t size);

/* Merges a busy block as far as it will go, and lists the result. */
void bf_buddy_release(bf_buddy *buddy, uint32_t block);

void bf_heap_insert(bf_buddy *buddy, uint32_t block);
void bf_heap_remove(bf_buddy *buddy, uint32_t block);

/* Joins every run of free blocks and lost words that exactly covers a legal block. True if any did.
 */
bool bf_buddy_unstick(bf_buddy *buddy);

static inline uint64_t bf_block_end(const bf_buddy *buddy, uint32_t block)
{
    return buddy->blocks[block].address + buddy->grammar.scheme->sizes[buddy->blocks[block].size];
}

/* Where the next block of the same root starts, or UINT64_MAX. Only lost words lie before it. */
static inline uint64_t bf_next_start(const bf_buddy *buddy, uint32_t block)
{
    const uint32_t right = buddy->blocks[block].right;
    return right == buddy->edge ? UINT64_MAX : buddy->blocks[right].address;
}

/* For neighbours of a rule's sizes: whether they touch, and no block has the words it loses. */
static inline bool bf_lie_as_parts(const bf_buddy *buddy, uint32_t first, uint32_t last,
                                   const bf_rule *rule)
{
    const uint64_t end = buddy->blocks[first].address + buddy->grammar.scheme->sizes[rule->parent];
    return bf_block_end(buddy, last) + rule->lost == end && bf_next_start(buddy, last) >= end;
}

/* Marks a block free and lists it. */
static inline void bf_list_block(bf_buddy *buddy, uint32_t block)
{
    bf_block *blocks = buddy->blocks;
    const uint32_t size = blocks[block].size;
    BF_ASSERT(block > buddy->edge && size < buddy->edge && blocks[block].free_size == BF_BUSY);
    blocks[block].free_size = (uint16_t)size;
    buddy->stocked[size / 64] |= UINT64_C(1) << size % 64;
    if (buddy->order == BF_LOWEST) {
        bf_heap_insert(buddy, block);
        return;
    }
    const uint32_t previous = buddy->order == BF_QUEUE ? blocks[size].previous : size;
    const uint32_t next = blocks[previous].next;
    blocks[block].previous = previous;
    blocks[block].next = next;
    blocks[previous].next = block;
    blocks[next].previous = block;
}

/* Takes a free block off its list and marks it busy. */
static inline void bf_unlist_block(bf_buddy *buddy, uint32_t block)
{
    bf_block *blocks = buddy->blocks;
    const uint32_t size = blocks[block].size;
    BF_ASSERT(size < buddy->edge && blocks[block].free_size == size);
    bool emptied;
    blocks[block].free_size = BF_BUSY;
    if (buddy->order == BF_LOWEST) {
        bf_heap_remove(buddy, block);
        emptied = buddy->heaps[size].count == 0;
    } else {
        const uint32_t previous = blocks[block].previous;
        const uint32_t next = blocks[block].next;
        BF_ASSERT(blocks[previous].next == block && blocks[next].previous == block);
        blocks[previous].next = next;
        blocks[next].previous = previous;
        emptied = previous == next;
    }
    buddy->stocked[size / 64] &= ~((uint64_t)emptied << size % 64);
}

static inline uint32_t bf_new_entry(bf_buddy *buddy)
{
    if (buddy->spare == buddy->edge && !bf_buddy_grow(buddy)) {
        return BF_NONE;
    }
    const uint32_t entry = buddy->spare;
    buddy->spare = buddy->blocks[entry].next;
    return entry;
}

/* Makes the busy block `left` swallow its right neighbour, which is on no list. */
static inline void bf_absorb_right(bf_buddy *buddy, uint32_t left)
{
    bf_block *blocks = buddy->blocks;
    const uint32_t right = blocks[left].right;
    BF_ASSERT(right != buddy->edge && blocks[right].left == left);
    BF_ASSERT(blocks[left].free_size == BF_BUSY && blocks[right].free_size == BF_BUSY);
    const uint32_t beyond = blocks[right].right;
    blocks[left].right = beyond;
    blocks[beyond].left = left;
    blocks[right].size = BF_BUSY;
    blocks[right].next = buddy->spare;
    buddy->spare = right;
}

/* Joins `count` neighbours from `first` on, free or busy, into one busy block. */
static inline void bf_join_blocks(bf_buddy *buddy, uint32_t first, size_t count, uint32_t size)
{
    bf_block *blocks = buddy->blocks;
    for (size_t i = 0; i < count; i++) {
        const uint32_t part = i == 0 ? first : blocks[first].right;
        if (blocks[part].free_size != BF_BUSY) {
            bf_unlist_block(buddy, part);
        }
        if (i > 0) {
            bf_absorb_right(buddy, first);
        }
    }
    blocks[first].size = (uint16_t)size;
    buddy->merges++;
}

#endif
