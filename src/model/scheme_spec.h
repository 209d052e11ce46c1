/* A scheme and its memory as the user states them, before they are expanded into a bf_scheme. */
#ifndef BFRAG_MODEL_SCHEME_SPEC_H
#define BFRAG_MODEL_SCHEME_SPEC_H

#include "base/error.h"

typedef enum { BF_BINARY, BF_FIBONACCI, BF_WEIGHTED, BF_VARIANT, BF_DOUBLE } bf_family;
enum { BF_FAMILY_COUNT = BF_DOUBLE + 1, BF_DEFAULT_MIN_BLOCK = 16, BF_DEFAULT_LAG = 2 };
extern const char *const bf_family_names[];

/* Whether the family's blocks are aligned to their size, so that it can have a base. */
static inline bool bf_family_takes_base(bf_family family)
{
    return family == BF_BINARY;
}

typedef enum { BF_SPEC_FAMILY, BF_SPEC_SPLITS, BF_SPEC_SIZES } bf_scheme_spec_kind;

typedef struct {
    uint64_t size;
    const uint64_t *parts; /* in address order; with `lost`, they sum to `size` */
    size_t part_count;
    uint64_t repeat; /* the rule recurs at this factor, its square and so on; 0 for never */
    uint64_t lost;   /* the words at the block's end that no part gets */
} bf_split;

typedef struct {
    uint64_t size;
    uint64_t count;
} bf_root_group;

/* The arrays belong to whoever filled the spec in. */
typedef struct {
    bf_scheme_spec_kind kind;
    bf_family family;
    uint64_t min_block;
    uint64_t max_block; /* 0 for no limit */
    uint64_t lag;
    const uint64_t *sizes; /* ascending: Fibonacci's `start`, or the size classes */
    size_t size_count;
    const bf_split *splits;
    size_t split_count;
    uint64_t slab; /* the words that each size class is cut from; 0 if not stated */

    uint64_t memory; /* the sum of `roots`, if there are any; otherwise it is cut greedily */
    const bf_root_group *roots;
    size_t root_count;
    bool has_base;     /* blocks are aligned to their size in absolute addresses */
    uint64_t base;     /* the address of the memory's first word; 0 without `has_base` */
    bool one_root;     /* only the largest root is used */
    uint64_t metadata; /* bits for each smallest block, kept outside the blocks */
} bf_scheme_spec;

static inline bf_scheme_spec bf_scheme_spec_of_family(bf_family family, uint64_t min_block,
                                                      uint64_t memory)
{
    return (bf_scheme_spec){
        .family = family, .min_block = min_block, .lag = BF_DEFAULT_LAG, .memory = memory};
}

/* Only `double` has a top block that is chosen, and not simply the largest that fits. */
static inline bool bf_scheme_spec_has_default_top(const bf_scheme_spec *spec)
{
    return spec->kind == BF_SPEC_FAMILY && spec->family == BF_DOUBLE && spec->max_block == 0 &&
           spec->root_count == 0 && !spec->one_root;
}

/* Whether the roots may be much less than the memory, so that a figure of them alone misleads. */
static inline bool bf_scheme_spec_reserves(const bf_scheme_spec *spec)
{
    return spec->has_base || spec->one_root || spec->metadata > 0;
}

/* Replaces the scheme and keeps the memory, with its base and its metadata. */
static inline void bf_scheme_spec_set_scheme(bf_scheme_spec *spec, bf_scheme_spec scheme)
{
    scheme.memory = spec->memory;
    scheme.roots = spec->roots;
    scheme.root_count = spec->root_count;
    scheme.has_base = spec->has_base;
    scheme.base = spec->base;
    scheme.one_root = spec->one_root;
    scheme.metadata = spec->metadata;
    *spec = scheme;
}

static inline bool bf_spec_is_plain(const bf_scheme_spec *spec)
{
    return !spec->has_base && spec->metadata == 0 && !spec->one_root;
}

/* The spec without its base, its metadata and its limit of one root. */
static inline bf_scheme_spec bf_plain_spec(bf_scheme_spec spec)
{
    spec.has_base = false;
    spec.base = 0;
    spec.metadata = 0;
    spec.one_root = false;
    return spec;
}

#endif
