/*
 * Which blocks a scheme can make, and where. It shares no code with the reference allocator.
 * Addresses here count from the start of the arena.
 */
#ifndef BFRAG_AUDIT_LEGAL_H
#define BFRAG_AUDIT_LEGAL_H

#include "model/scheme.h"

/* The words from `start` up to, but not including, `end`. */
typedef struct {
    uint64_t start;
    uint64_t end;
} bf_extent;

typedef struct {
    uint64_t start;
    uint32_t size;
} bf_placed_block;

/* A search down from the roots. */
typedef struct {
    bf_placed_block *stack;
    size_t depth;
    size_t capacity;
    struct bf_seen_block *seen; /* where several rules may lead to one block */
    uint64_t round;
    uint64_t steps;
} bf_block_walk;

typedef struct {
    const bf_scheme *scheme;
    struct bf_root_span *roots; /* in address order */
    size_t root_count;
    uint64_t end;
    uint64_t *yields; /* for each size, the set of sizes that it yields */
    size_t set_words;
    bf_block_walk walks[2]; /* the second runs inside the first */
    bfrag_status status;    /* once this is set, no later answer can be trusted */
    bf_pool pool;
} bf_legal_blocks;

/* It borrows the scheme. Clear it even if this fails. */
bool bf_legal_blocks_init(bf_legal_blocks *legal, const bf_scheme *scheme, bf_error *error);
void bf_legal_blocks_clear(bf_legal_blocks *legal);

static inline bool bf_legal_blocks_yield(const bf_legal_blocks *legal, uint32_t from, uint32_t size)
{
    return (legal->yields[from * legal->set_words + size / 64] >> size % 64 & 1) != 0;
}

bool bf_legal_blocks_has(bf_legal_blocks *legal, bf_placed_block block);

/*
 * Finds a legal block inside the free gap that yields the size. With `certain`, it must be one that
 * every allocator which merges can use: however the gap is cut into free blocks, either one of
 * them yields the size, or some of them make up this block.
 */
bool bf_legal_blocks_find(bf_placed_block *found, bf_legal_blocks *legal, bf_extent gap,
                          uint32_t size, bool certain);

/* Fails if a search ran out of memory or took too long. */
bool bf_legal_blocks_are_sound(const bf_legal_blocks *legal, bf_error *error);

#endif
