/*
 * The top block of a scheme is its largest root. A family is only rules, so the top blocks that it
 * can have are found by building it under a limit and seeing what the largest root is. The same
 * goes for what a base and metadata leave of a memory. Both only grow, so bisection finds them.
 *
 * Throughout, `largest` is as for bf_scheme_init_up_to.
 */
#ifndef BFRAG_MODEL_TOP_BLOCKS_H
#define BFRAG_MODEL_TOP_BLOCKS_H

#include "base/bracket.h"
#include "model/scheme.h"

/* If the scheme cannot be built, it fails and `top` is 0. */
bool bf_top_block_of(uint64_t *top, const bf_scheme_spec *spec, uint64_t largest, bf_error *error);

typedef struct {
    bf_scheme_spec spec; /* it lists no roots, and its memory is ignored */
    uint64_t largest;
    uint64_t top;
    uint64_t count; /* roots of `top`, or fewer and larger ones that hold as much */
    bool capped;    /* each memory that is tried is also the max_block */
} bf_roots_wanted;

/* The least memory above `low` that has the roots, or 0. The first guess is `high`. */
bool bf_least_memory_with(uint64_t *memory, bf_roots_wanted wanted, uint64_t low, uint64_t high,
                          bf_error *error);

/* The top blocks that serve every request, smallest first. The last two members start at 0. */
typedef struct {
    bf_scheme_spec spec; /* with no base, metadata or one root; its memory and roots are ignored */
    uint64_t largest;
    bf_error *error;
    uint64_t top;
    bool broken; /* `error` says why */
} bf_top_blocks;

/* Moves `top` on to the next. False if there is none, or if the list is broken. */
bool bf_top_blocks_next(bf_top_blocks *list);

/*
 * Whether the scheme has this top block whatever the requests are. A double is headed by a power of
 * two only for requests that need it, and otherwise by three times one.
 */
static inline bool bf_top_block_is_fixed(const bf_scheme_spec *spec, uint64_t top)
{
    return spec->kind != BF_SPEC_FAMILY || spec->family != BF_DOUBLE ||
           top / spec->min_block % 3 == 0;
}

#endif
