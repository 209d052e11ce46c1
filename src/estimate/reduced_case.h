/*
 * A smaller case, to be simulated in place of one that is too large (docs/estimate-method.md).
 * Unlike a scaled case (sim/scaled_case.h), it has other requests too, so its results are only near
 * the original's.
 */
#ifndef BFRAG_ESTIMATE_REDUCED_CASE_H
#define BFRAG_ESTIMATE_REDUCED_CASE_H

#include "bounds/bounds.h"

/* Sizes are indexes in the original scheme. */
typedef struct {
    int halvings;      /* of the memory */
    uint32_t smallest; /* smaller blocks are pooled into blocks of this size, word for word */
    uint32_t largest;  /* larger blocks are left out */
} bf_reduction;

/* It borrows from the original case. */
typedef struct {
    bf_case subject;
    bf_bounds bounds;
    bf_pool pool;
} bf_reduced_case;

/*
 * Lifetimes and the warm-up shrink with the number of blocks. It is BF_UNFIT if the
 * requests would take other block sizes. Clear the reduced case even if this fails.
 */
bool bf_reduced_case_init(bf_reduced_case *reduced, const bf_case *original,
                          const bf_demand *demand, bf_reduction reduction, bf_error *error);
void bf_reduced_case_clear(bf_reduced_case *reduced);

/* The share of the requested blocks' words that is in blocks larger than `size`. */
double bf_space_above(const bf_scheme *scheme, const bf_demand *demand, uint32_t size);

/* The blocks that the reduced case holds, for each one that the original does. */
double bf_reduction_factor(const bf_scheme *scheme, const bf_demand *demand,
                           bf_reduction reduction);

#endif
