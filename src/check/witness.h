/*
 * The witnesses: the reference allocator places a mix by a given choice of rules, and the free
 * share is measured. None is told what figure to expect.
 */
#ifndef BFRAG_CHECK_WITNESS_H
#define BFRAG_CHECK_WITNESS_H

#include "alloc/buddy/buddy.h"

typedef struct {
    double external;
    double copies; /* of the memory */
    double blocks;
    bool placed; /* false if the blocks were too many, and some or all were only counted */
} bf_witness;

/* Largest size first. share[s] is p(s); a size's spare blocks go to its rules as `uses` does. */
bool bf_witness_lower(bf_witness *witness, const bf_scheme *scheme, const double *share,
                      const double *uses, bf_error *error);

/*
 * Each size in copies of its own, which gives `upper`. The fragments left there, charged to the
 * requests that trail in random orders of what `lower` placed, give `improved`.
 */
bool bf_witness_upper(bf_witness *upper, bf_witness *improved, const bf_witness *lower,
                      const bf_scheme *scheme, const double *share, bf_error *error);

#endif
