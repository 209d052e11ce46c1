/* The expected external fragmentation at a case's own memory size (docs/estimate.md). */
#ifndef BFRAG_STUDY_ESTIMATE_H
#define BFRAG_STUDY_ESTIMATE_H

#include "base/job.h"
#include "bounds/bounds.h"
#include "bounds/chain.h"

typedef enum { BF_EXACT, BF_DIFFUSION, BF_SAMPLED } bf_method;
extern const char *const bf_method_names[];

typedef struct {
    bf_method method;
    bf_outlook outlook;
    bool turned_over;        /* blocks came and went before each sampled fill */
    uint64_t sampled_memory; /* smaller than the case's, if that was too large to sample */
    bf_figure external;      /* `exact` only if the method is */
    bf_figure total;
} bf_estimate;

/* Clear the estimate even if this fails. */
bool bf_estimate_init(bf_estimate *estimate, const bf_case *subject, const bf_bounds *bounds,
                      const bf_job *job, bf_error *error);
void bf_estimate_clear(bf_estimate *estimate);

static inline bool bf_can_estimate(const bf_case *subject)
{
    return subject->scheme.memory > 0 && subject->scheme.size_count <= BF_MAX_CHAIN_SIZES;
}

/* Clear the chain even if this fails. */
bool bf_chain_of_case(bf_chain *chain, const bf_case *subject, const bf_demand *demand,
                      bf_error *error);

/* Each size's price in the best packing, relative to the limiting size's. */
void bf_relative_prices(double *prices, const bf_scheme *scheme, const bf_bounds *bounds);

#endif
