/*
 * Filling an empty memory in random order, as a Markov chain on the counts of free blocks. While
 * nothing is freed, addresses make no difference, so the counts are the whole state. It makes the
 * reference allocator's choices. chain_exact.h solves it exactly, and search/chain_fill.h quickly.
 */
#ifndef BFRAG_ESTIMATE_CHAIN_H
#define BFRAG_ESTIMATE_CHAIN_H

#include "model/case.h"

enum { BF_MAX_CHAIN_SIZES = 1024, BF_CHAIN_WORDS = BF_MAX_CHAIN_SIZES / 64, BF_GUIDE_BITS = 8 };

/* How a block is split on the way to a requested size. */
typedef struct {
    const bf_rule *rule; /* NULL if the block is that size, or yields none */
    uint32_t kept;       /* the size to go on with */
} bf_chain_move;

/* One requested size. */
typedef struct {
    uint32_t size;
    double share;
    uint64_t threshold; /* random bits up to this, and past the last kind's, draw this kind */
    uint64_t sources[BF_CHAIN_WORDS];
    bf_chain_move *moves; /* by size */
} bf_kind;

typedef struct {
    const bf_scheme *scheme;
    bf_kind *kinds; /* ascending */
    uint32_t kind_count;
    uint16_t guide[1 << BF_GUIDE_BITS]; /* the first kind that the leading bits could draw */
    double mean_block;
    bf_pool pool;
} bf_chain;

/* share[s] is p(s), or negative if s is not requested. Clear the chain even if this fails. */
bool bf_chain_init(bf_chain *chain, const bf_scheme *scheme, bf_split_choice split,
                   const double *share, bf_error *error);
void bf_chain_clear(bf_chain *chain);

static inline bool bf_kind_can_use(const bf_kind *kind, uint32_t size)
{
    return (kind->sources[size / 64] >> size % 64 & 1) != 0;
}

/* The smallest size with a free block that yields the kind's, or BF_NONE. */
uint32_t bf_chain_source(const bf_chain *chain, const bf_kind *kind, const uint64_t *counts);

/* Serves one request from a block of that size. Returns the words that its splits lose. */
uint64_t bf_chain_serve(const bf_kind *kind, uint64_t *counts, uint32_t source);

/* What is known of the moment when a request first fails, however it was found. */
typedef struct {
    double external;
    double sd;    /* of a run's external fragmentation */
    double error; /* the standard error, or the doubt in an approximation */
    double blocks;
    double blocks_sd;
    double splits; /* for each request */
    uint64_t runs;
} bf_fill_stats;

#endif
