/* The flat tables behind fast_path.h, for schemes whose sizes fit in one word's bits. */
#ifndef BFRAG_ALLOC_BUDDY_FAST_TABLES_H
#define BFRAG_ALLOC_BUDDY_FAST_TABLES_H

#include "alloc/buddy/legality.h"

enum {
    BF_FAST_SIZES = 64, /* a set of sizes is one word */
    BF_FAST_SPAN = 128, /* BF_BUSY, modulo this, is no size */
    BF_ASK = 0,         /* among the rules, which are numbered from 1 here */
    BF_NO_PAIR = 255,
    BF_ASK_STEP = 255
};

/* Which inline paths apply. Hot loops pass a constant, so that the others are compiled away. */
typedef unsigned bf_fast_path;
enum { BF_FAST_TABLES = 1, BF_FAST_PAIRS = 2, BF_FAST_STACK = 4 };

typedef struct {
    uint8_t left; /* BF_ASK_STEP if the rule has more than two parts */
    uint8_t kept;
    uint8_t freed;
    uint8_t keeps_right;
} bf_fast_step;

typedef struct {
    uint64_t words[BF_FAST_SIZES];
    uint64_t sources[BF_FAST_SIZES];
    uint32_t halves[BF_FAST_SIZES + 1]; /* if each size has one rule of two parts: those parts */
    bf_fast_step steps[BF_FAST_SIZES][BF_FAST_SIZES]; /* by target, and then by size */
    uint8_t pair_rule[BF_FAST_SPAN][BF_FAST_SPAN];
    uint8_t parent[BF_NO_PAIR + 1];
    /* A rule's block is legal if its address has none of these bits. */
    uint64_t misaligned[BF_NO_PAIR + 1];
} bf_fast_tables;

/* `legality` is used only with several rules a size. Returns the fast path, less BF_FAST_STACK. */
bf_fast_path bf_fast_tables_init(bf_fast_tables *tables, const bf_grammar *grammar,
                                 const bf_legality *legality);

static inline uint32_t bf_pair(uint32_t left, uint32_t right)
{
    return left << 16 | right;
}

#endif
