/* A pool of reference runs, and the test of a mean against it (docs/observed.md). */
#ifndef BFRAG_CHECK_ACCEPTANCE_H
#define BFRAG_CHECK_ACCEPTANCE_H

#include "model/observed.h"
#include "sim/schedule.h"

#define BF_OBSERVED_LEVEL 0.01 /* the chance of a false alarm: a conventional level */
#define BF_DOUBLE_ROUNDING                                                                         \
    1e-12 /* far above the rounding of doubles, far below a printed digit                          \
           */

/* A mean passes if it is in low..high. */
typedef struct {
    double mean; /* of the reference runs */
    double sd;
    double low;
    double high;
} bf_acceptance;

/* Where the mean of `runs` such values falls, but for a chance of `level`. False is no memory. */
bool bf_acceptance_init(bf_acceptance *acceptance, const double *values, size_t count,
                        uint64_t runs, double level);

static inline bool bf_accepts(const bf_acceptance *acceptance, const bf_observation *seen)
{
    const double slack = seen->rounding + BF_DOUBLE_ROUNDING;
    return acceptance->low - slack <= seen->mean && seen->mean <= acceptance->high + slack;
}

#endif
