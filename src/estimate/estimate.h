/* The means that `simulate` would give in a case's own memory (docs/estimate.md). */
#ifndef BFRAG_ESTIMATE_ESTIMATE_H
#define BFRAG_ESTIMATE_ESTIMATE_H

#include "base/job.h"
#include "bounds/bounds.h"
#include "estimate/chain.h"

typedef enum { BF_EXACT, BF_SAMPLED } bf_method;
extern const char *const bf_method_names[];

typedef struct {
    bf_method method;
    bf_fill_stats stats; /* its `error` is the whole error of `external` */
    double total_error;
    double early_share;      /* of the runs, that overflowed during the warm-up */
    bool warmed_up;          /* blocks came and went before the memory was filled */
    bool reduced;            /* the runs were of a smaller case */
    uint64_t sampled_memory; /* that case's, or the case's own */
    bf_figure external;      /* `exact` only if the method is */
    bf_figure total;
} bf_estimate;

/* It chooses its own number of runs. Clear the estimate even if this fails. */
bool bf_estimate_init(bf_estimate *estimate, const bf_case *subject, const bf_bounds *bounds,
                      const bf_job *job, bf_error *error);

/* The same, by sampling with exactly that many runs, which are at least 2; or 0 to choose. */
bool bf_estimate_init_with_runs(bf_estimate *estimate, const bf_case *subject,
                                const bf_bounds *bounds, uint64_t runs, const bf_job *job,
                                bf_error *error);
void bf_estimate_clear(bf_estimate *estimate);

/* Whether the external figure lies outside the bounds by more than their allowance and its error.
 */
bool bf_estimate_leaves_bounds(const bf_estimate *estimate, const bf_bounds *bounds);

static inline bool bf_can_estimate(const bf_case *subject)
{
    return subject->scheme.memory > 0;
}

#endif
