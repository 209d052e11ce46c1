/*
 * The reference allocator: real addresses, driven by the rules alone. docs/allocator.md states
 * each of its choices. A block is named by its index in `blocks`, which holds until it is freed.
 */
#ifndef BFRAG_ALLOC_BUDDY_BUDDY_H
#define BFRAG_ALLOC_BUDDY_BUDDY_H

#include "alloc/buddy/fast_tables.h"
#include "base/verify.h"

enum {
    BF_LISTED_ROOTS = 1024, /* of each size, queued at the start: 32 KB, and cheap to reset */
    BF_MAX_BLOCKS = 1 << 28 /* 8 GB of entries; it leaves the higher 32-bit handles to slabs */
};

typedef struct {
    uint64_t address;
    uint32_t left; /* its neighbours inside its root, or `edge` */
    uint32_t right;
    uint32_t previous;  /* in its free list; under `lowest`, its place in the heap */
    uint32_t next;      /* in its free list; the owner may use it while the block is allocated */
    uint16_t size;      /* BF_BUSY if this entry holds no block */
    uint16_t free_size; /* `size` if the block is free, otherwise BF_BUSY */
    uint32_t cut_from;  /* the size whose split made its left end; size_count at a root's end */
} bf_block;

typedef struct {
    uint32_t *blocks;
    size_t count;
    size_t capacity;
} bf_block_heap;

typedef struct {
    bf_grammar grammar;
    bf_legality legality;
    bf_free_list order;
    bool never_merge;
    bf_fast_path fast_path; /* 0 if fast_path.h does not apply */
    bf_fast_tables *tables;
    bf_block *blocks; /* first a head for each size's free list, then `edge`, then the blocks */
    size_t block_count;
    size_t block_capacity;
    uint32_t edge;
    uint32_t spare;       /* the first unused entry, or `edge`; they are linked by `next` */
    uint64_t *stocked;    /* the set of sizes whose free list has a block */
    uint64_t *in_reserve; /* the set of sizes with roots that have no entry yet */
    uint64_t *roots_entered;
    bf_block_heap *heaps; /* the free lists, under `lowest` */
    uint64_t copies;
    uint64_t used_words;
    uint64_t used_blocks;
    uint64_t splits;
    uint64_t merges;
    bfrag_status status; /* once this is set, no later answer can be trusted */
    bf_pool pool;
    uint64_t verify_countdown;
} bf_buddy;

/* The allocator borrows the scheme and must not be moved. Clear it even if this fails. */
bool bf_buddy_init(bf_buddy *buddy, const bf_scheme *scheme, bf_free_list order,
                   bf_split_choice split, bf_error *error);
void bf_buddy_clear(bf_buddy *buddy);

/* Makes it a faulty allocator, to explain others' results by. */
void bf_buddy_stop_merging(bf_buddy *buddy);

/* Starts afresh on `copies` copies of the memory, each with the same addresses. */
void bf_buddy_reset(bf_buddy *buddy, uint64_t copies);

/* BF_NONE if there is no room. */
uint32_t bf_buddy_allocate(bf_buddy *buddy, uint32_t size);
void bf_buddy_free(bf_buddy *buddy, uint32_t block);

/* For following a plan: these take a free block of exactly that size, and merge nothing. */
uint32_t bf_buddy_take(bf_buddy *buddy, uint32_t size);
bool bf_buddy_apply(bf_buddy *buddy, const bf_rule *rule);

/* Fails if the allocator has run out of memory of its own, or passed a limit. */
bool bf_buddy_is_sound(const bf_buddy *buddy, bf_error *error);

/* Checks that the blocks tile their roots, and that the free ones are listed (base/verify.h). */
const char *bf_buddy_verify(const bf_buddy *buddy);

#endif
