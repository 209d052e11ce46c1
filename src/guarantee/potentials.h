/*
 * What the proof counts (docs/proof.md, "Potentials"). The heap is described by how many split
 * blocks of each kind it has. A potential is a count that no merge can raise: a weighted sum of
 * those numbers, the chains of one shape, or the roots in use.
 */
#ifndef BFRAG_GUARANTEE_POTENTIALS_H
#define BFRAG_GUARANTEE_POTENTIALS_H

#include "base/buffer.h"
#include "guarantee/load.h"
#include "guarantee/tree_form.h"

/* A block's rank is the rule that splits it, or one of these. */
#define BF_WHOLE BF_NONE
#define BF_ANY_RANK (BF_NONE - 1)

/* Split blocks of one rule. They are told apart only by the ranks of their ranked parts. */
typedef struct {
    uint32_t rule;
    uint32_t rank[2];
} bf_split_kind;

/* A chain is a split block, its larger part and that one's larger part, when all are split. */
enum { BF_CHAIN_LENGTH = 3 };

typedef enum {
    BF_OF_NODES,  /* in a tree: the split blocks of at least the kind `least` */
    BF_OF_CHAINS, /* or the chains of three split blocks by the rules in `chain` */
    BF_OF_YIELD,  /* otherwise: the blocks of `size` that the splits have made impossible, */
    BF_OF_SMALL,  /* the words that they have put in blocks under `size`, */
    BF_OF_CUTS,   /* or the cuts that they have made */
    BF_OF_ROOTS   /* the top roots in use; it comes last */
} bf_potential_type;

typedef struct {
    bf_potential_type type;
    bf_split_kind least;
    uint32_t chain[BF_CHAIN_LENGTH]; /* from the largest block down */
    uint32_t size;
    uint64_t *weight; /* of each kind; all 0 for chains, which the kinds do not determine */
} bf_potential;

typedef struct {
    const bf_load *load;
    bf_tree_form form;
    bf_split_kind *kinds;
    size_t kind_count;
    bf_potential *all; /* for small sizes first */
    size_t count;
    bf_size_set *sources; /* for each size, those that yield it */
} bf_potentials;

/* The arrays live in `pool`. False means no memory. */
bool bf_potentials_init(bf_potentials *potentials, const bf_load *load, bf_pool *pool);

/* The rank that every block of the kind has in that part, or BF_ANY_RANK. */
uint32_t bf_kind_rank(const bf_potentials *potentials, const bf_split_kind *kind, uint32_t part);

/* What a split block of that kind adds to a potential of a tree: 0 or 1. */
bool bf_potential_counts(const bf_potentials *potentials, const bf_potential *potential,
                         const bf_split_kind *kind);

/* How many ranks a block of this size can have, and each of them. */
static inline uint32_t bf_rank_count(const bf_scheme *scheme, uint32_t size)
{
    return 1 + scheme->first_rule[size + 1] - scheme->first_rule[size];
}

static inline uint32_t bf_rank_at(const bf_scheme *scheme, uint32_t size, uint32_t index)
{
    return index == 0 ? BF_WHOLE : scheme->first_rule[size] + index - 1;
}

/* Such as "split blocks of 64". */
void bf_potential_describe(bf_buffer *out, const bf_potentials *potentials,
                           const bf_potential *potential);

#endif
