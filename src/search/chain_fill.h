/*
 * Two quick, approximate ways to solve the chain of estimate/chain.h. A search rates a great many
 * designs, too many to simulate, and these figures only rank them: none is shown.
 */
#ifndef BFRAG_SEARCH_CHAIN_FILL_H
#define BFRAG_SEARCH_CHAIN_FILL_H

#include "search/turnover.h"

/* Means, at the first request that fails. */
typedef struct {
    double external;
    double splits; /* for each request */
    bool sampled;  /* so more runs would give a better figure */
    uint64_t work; /* that it took, in steps of the chain */
} bf_fill_means;

/* From `runs` random fills. `turnover` comes before each, unless it is NULL. */
bf_fill_means bf_chain_sample(const bf_chain *chain, bf_turnover *turnover, uint64_t seed,
                              uint64_t runs);

/* Follows the mean path and corrects it for chance. Its cost does not grow with the memory. */
bool bf_chain_diffuse(bf_fill_means *means, const bf_chain *chain, bf_error *error);

#endif
