/* The largest peak for which a given number of top roots is proven safe. */
#ifndef BFRAG_GUARANTEE_LARGEST_PEAK_H
#define BFRAG_GUARANTEE_LARGEST_PEAK_H

#include "guarantee/proof.h"

/*
 * `peak` was itself proven, by `proof`, or else is 0. The steps are copied into the pool.
 * The proof is settled only if a peak of one more was tried in full.
 */
bool bf_largest_peak(uint64_t *peak, bf_proof *proof, const bf_load *load, uint64_t work,
                     bf_pool *pool, bf_error *error);

/* As bf_prove, but the steps are copied into the pool, so that they outlast the prover. */
bool bf_prove_into(bf_proof *proof, bf_prover *prover, uint64_t peak, uint64_t work, bf_pool *pool,
                   bf_error *error);

#endif
