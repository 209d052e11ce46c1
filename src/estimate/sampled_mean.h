/* The simulated means of a case, from as many runs as it takes to know them
 * (docs/estimate-method.md). */
#ifndef BFRAG_ESTIMATE_SAMPLED_MEAN_H
#define BFRAG_ESTIMATE_SAMPLED_MEAN_H

#include "sim/schedule.h"

typedef struct {
    bf_simulation simulation;
    double external_error; /* three of these cover the mean's error, 997 times in 1,000 */
    double total_error;
} bf_sampled_mean;

/* Makes exactly `runs` runs, unless that is 0. */
bool bf_sample_mean(bf_sampled_mean *mean, const bf_case *subject, const bf_bounds *bounds,
                    uint64_t runs, const bf_job *job, bf_error *error);

#endif
