/* A scheme and its memory as the user states them, before they are expanded into a bf_scheme. */
#ifndef BFRAG_MODEL_SCHEME_SPEC_H
#define BFRAG_MODEL_SCHEME_SPEC_H

#include "base/error.h"

typedef enum { BF_BINARY, BF_FIBONACCI, BF_WEIGHTED, BF_VARIANT, BF_DOUBLE } bf_family;
enum { BF_FAMILY_COUNT = BF_DOUBLE + 1, BF_DEFAULT_MIN_BLOCK = 16, BF_DEFAULT_LAG = 2 };
extern const char *const bf_family_names[];

typedef enum { BF_RECIPE_FAMILY, BF_RECIPE_SPLITS, BF_RECIPE_SIZES } bf_recipe_kind;

typedef struct {
    uint64_t size;
    const uint64_t *parts; /* in address order; they sum to `size` */
    size_t part_count;
    uint64_t repeat; /* the rule recurs at this factor, its square and so on; 0 for never */
} bf_split;

typedef struct {
    uint64_t size;
    uint64_t count;
} bf_root_group;

/* The arrays belong to whoever filled the recipe in. */
typedef struct {
    bf_recipe_kind kind;
    bf_family family;
    uint64_t min_block;
    uint64_t max_block; /* 0 for no limit */
    uint64_t lag;
    const uint64_t *sizes; /* ascending: Fibonacci's `start`, or the size classes */
    size_t size_count;
    const bf_split *splits;
    size_t split_count;

    uint64_t memory; /* the sum of `roots`, if there are any; otherwise it is cut greedily */
    const bf_root_group *roots;
    size_t root_count;
} bf_recipe;

static inline bf_recipe bf_recipe_of_family(bf_family family, uint64_t min_block, uint64_t memory)
{
    return (bf_recipe){
        .family = family, .min_block = min_block, .lag = BF_DEFAULT_LAG, .memory = memory};
}

/* Only `double` has a top block that is chosen, and not simply the largest that fits. */
static inline bool bf_recipe_has_default_top(const bf_recipe *recipe)
{
    return recipe->kind == BF_RECIPE_FAMILY && recipe->family == BF_DOUBLE &&
           recipe->max_block == 0 && recipe->root_count == 0;
}

/* Replaces the scheme and keeps the memory. */
static inline void bf_recipe_set_scheme(bf_recipe *recipe, bf_recipe scheme)
{
    scheme.memory = recipe->memory;
    scheme.roots = recipe->roots;
    scheme.root_count = recipe->root_count;
    *recipe = scheme;
}

#endif
