/*
 * Blocks coming and going before the fill, still with counts alone (docs/search-method.md,
 * "Turnover"). Free blocks are counted by place: a given part of a given rule, or a root. Blocks in
 * one place are taken to be alike, so a freed block finds a buddy free with the chance that the
 * counts give.
 */
#ifndef BFRAG_SEARCH_TURNOVER_H
#define BFRAG_SEARCH_TURNOVER_H

#include "base/random.h"
#include "estimate/chain.h"

/* Draws go by the inverse distribution, so that alike schemes see alike requests. */
static inline const bf_kind *bf_chain_draw(const bf_chain *chain, bf_random *random)
{
    const uint64_t bits = bf_random_next(random);
    const bf_kind *kind = &chain->kinds[chain->guide[bits >> (64 - BF_GUIDE_BITS)]];
    while (bits > kind->threshold) {
        kind++;
    }
    return kind;
}

/* As bf_chain_source, from the set of sizes in stock, which is `words` long. */
static inline uint32_t bf_kind_source(const bf_kind *kind, const uint64_t *stocked, uint32_t words)
{
    for (uint32_t w = 0; w < words; w++) {
        if ((stocked[w] & kind->sources[w]) != 0) {
            return 64 * w + (uint32_t)__builtin_ctzll(stocked[w] & kind->sources[w]);
        }
    }
    return BF_NONE;
}

typedef struct {
    const bf_chain *chain;
    uint64_t load;         /* blocks live */
    uint64_t ticks;        /* each replaces one of them */
    uint32_t *first_place; /* size s has the places[first_place[s] .. first_place[s + 1] - 1] */
    uint32_t *places;
    uint32_t place_count;
    uint32_t *first_part; /* each rule's first place */
    uint64_t *uses;       /* of each rule, at present */
    uint32_t *rule_at;
    uint32_t *size_at;
    uint64_t *free_at;
    uint64_t *split_at;
    uint64_t *split; /* by size */
    uint32_t *live;  /* each live block's place */
    uint64_t stocked[BF_CHAIN_WORDS];
    bf_pool pool;
} bf_turnover;

/* Clear the turnover's pool even if this fails. */
bool bf_turnover_init(bf_turnover *turnover, const bf_chain *chain, uint64_t load, uint64_t ticks,
                      bf_error *error);

/* Sets the free blocks of each size, and `live`. False if a request failed on the way. */
bool bf_turnover_run(bf_turnover *turnover, uint64_t *counts, uint64_t *live, bf_random *random);

#endif
