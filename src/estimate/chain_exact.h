/* The mean of a random fill, as exact fractions (docs/estimate-method.md, "Tiny memories"). */
#ifndef BFRAG_ESTIMATE_CHAIN_EXACT_H
#define BFRAG_ESTIMATE_CHAIN_EXACT_H

#include "bounds/demand.h"
#include "estimate/chain.h"

/* Sets `solved` and the results if that takes no more than `work` transitions. */
bool bf_chain_solve_exactly(bf_fill_stats *stats, mpq_t external, mpq_t total, bool *solved,
                            const bf_chain *chain, const bf_demand *demand, uint64_t work,
                            bf_error *error);

#endif
