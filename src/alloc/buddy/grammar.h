/* A scheme's rules, compiled to the tables that the reference allocator looks things up in. */
#ifndef BFRAG_ALLOC_BUDDY_GRAMMAR_H
#define BFRAG_ALLOC_BUDDY_GRAMMAR_H

#include "model/case.h"

enum {
    BF_TABLED_SIZES = 256, /* the table of steps grows as the square: 256 KB at this many */
    BF_BUSY = 0xFFFF       /* above every size's index */
};

/* A part of a rule. */
typedef struct {
    uint16_t rule;
    uint16_t part;
} bf_position;

typedef struct {
    const bf_scheme *scheme;
    bf_split_choice split;
    uint32_t max_parts;  /* in any rule */
    bool loses_words;    /* some rule does, so neighbours may have a gap between them */
    uint32_t words;      /* in a set of sizes */
    uint64_t *sources;   /* for each size, the set of sizes that yield it */
    uint32_t *first_run; /* for each size that has roots, the first of the scheme's runs of them */
    bf_position *steps;  /* bf_grammar_step, tabled if there are at most BF_TABLED_SIZES */
    bf_position *uses;   /* where size s is a part: uses[first_use[s] .. first_use[s + 1] - 1] */
    uint32_t *first_use;
} bf_grammar;

/* The tables live in `pool`; false means no memory. */
bool bf_grammar_init(bf_grammar *grammar, const bf_scheme *scheme, bf_split_choice split,
                     bf_pool *pool);

static inline bool bf_grammar_yields(const bf_grammar *grammar, uint32_t from, uint32_t target)
{
    return (grammar->sources[(size_t)target * grammar->words + from / 64] >> from % 64 & 1) != 0;
}

/* Where a size's root of this index starts. They are numbered in address order. */
uint64_t bf_root_address(const bf_grammar *grammar, uint32_t size, uint64_t index);

/* The size and the start of the root that holds an address. False if none does. */
bool bf_root_at(uint32_t *size, uint64_t *start, const bf_grammar *grammar, uint64_t address);

/* How to split a block of size `from` on the way to `target`, and the part to go on with. */
bf_position bf_grammar_step(const bf_grammar *grammar, uint32_t from, uint32_t target);

#endif
