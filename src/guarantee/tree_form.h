/*
 * Whether a scheme's heap is always a tree of splits (docs/proof.md, "Trees"). With several rules
 * a size, neighbours that were cut apart by different splits can merge, and then it need not be.
 */
#ifndef BFRAG_GUARANTEE_TREE_FORM_H
#define BFRAG_GUARANTEE_TREE_FORM_H

#include "base/integer.h"
#include "model/scheme.h"

enum { BF_MAX_PROOF_SIZES = 128 };

/* A set of sizes, a bit for each. */
typedef bf_uint128 bf_size_set;

static inline bf_size_set bf_size_bit(uint32_t size)
{
    return (bf_size_set)1 << size;
}

/*
 * Two ways to the same three blocks: `first` and then `second` on its part number `part`, or
 * `outer` and then `inner` on its other part. The tree always records the latter.
 */
typedef struct {
    uint32_t first;
    uint32_t part;
    uint32_t second;
    uint32_t outer;
    uint32_t inner;
} bf_rotation;

typedef struct {
    const bf_scheme *scheme;
    bool is_tree;
    bf_rotation *rotations; /* none, unless it is a tree */
    size_t rotation_count;
    uint32_t
        *rotating_part;     /* of each rule: the part that is never split in the tree, or BF_NONE */
    bool *is_ranked;        /* of each rule: how its parts are split is counted too */
    bf_size_set splittable; /* the sizes that a split node of the tree can have */
} bf_tree_form;

/* The scheme has at most BF_MAX_PROOF_SIZES sizes. False means no memory. */
bool bf_tree_form_init(bf_tree_form *form, const bf_scheme *scheme, bf_pool *pool);

/* The rotation that follows when the rotating part of `first` is split by `second`, or NULL. */
const bf_rotation *bf_rotation_find(const bf_tree_form *form, uint32_t first, uint32_t second);

/* Whether the rule's parts have more than one size, and whether some rule's do. */
bool bf_rule_is_uneven(const bf_rule *rule);
bool bf_scheme_is_uneven(const bf_scheme *scheme);

/* Whether the rule's split blocks are told apart by how that part is split. */
bool bf_part_is_ranked(const bf_tree_form *form, uint32_t rule, uint32_t part);

/* Of a rule of two parts: which of them is the larger. */
static inline uint32_t bf_larger_part(const bf_rule *rule)
{
    return rule->parts[1] > rule->parts[0];
}

#endif
