/*
 * One try at putting so many blocks of a mix into an empty memory, in random order. The reference
 * allocator places the large sizes. The small ones, if any are called so, only use up space.
 */
#ifndef BFRAG_ESTIMATE_FILL_TRIAL_H
#define BFRAG_ESTIMATE_FILL_TRIAL_H

#include "alloc/buddy/buddy.h"
#include "base/alias.h"
#include "bounds/bounds.h"

/* The share of the memory that the small sizes leave free when they fill it alone. */
typedef struct {
    double mean;
    double sd;
} bf_stranded;

typedef struct {
    uint64_t blocks;
    uint32_t first_placed; /* sizes from this one on are large */
    uint32_t first_drawn;  /* from this one on they are drawn one by one; the rest are a sum */
    double drawn_share;
    bf_alias drawn;     /* among those, counted from `first_drawn` */
    double *cost;       /* the words that a block of each small size uses up */
    double summed_mean; /* the moments of one cost in the sum */
    double summed_sd;
    double summed_skew;
    double stranded_sd;  /* relative to the space that the small sizes can use */
    const double *share; /* of each size */
    bf_pool pool;
} bf_fill_plan;

/* Blocks of under `small_below` words are small. Clear the plan's pool even if this fails. */
bool bf_fill_plan_init(bf_fill_plan *plan, const bf_scheme *scheme, const bf_bounds *bounds,
                       uint64_t blocks, uint64_t small_below, bf_stranded stranded,
                       bf_error *error);

/* Empties the allocator first. */
bool bf_fill_fits(const bf_fill_plan *plan, bf_buddy *buddy, bf_random random);

#endif
