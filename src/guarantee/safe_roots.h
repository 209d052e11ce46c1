/* The top roots that are proven enough for a load, or the largest peak for the roots there are. */
#ifndef BFRAG_GUARANTEE_SAFE_ROOTS_H
#define BFRAG_GUARANTEE_SAFE_ROOTS_H

#include "guarantee/proof.h"
#include "model/case.h"

typedef struct {
    bf_free_list free_list; /* lowest only if the scheme is binary */
    uint64_t work;          /* for each proof */
    bf_pool *pool;          /* for the proofs' steps */
} bf_proof_means;

/* Each of these refuses a load with a size that only a leftover root provides. */

bool bf_safe_roots(bf_proof *proof, const bf_load *load, const bf_proof_means *means,
                   bf_error *error);

/*
 * `peak` was itself proven, by `proof`, or else is 0. The proof is settled only if a peak of one
 * more was tried in full.
 */
bool bf_largest_peak(uint64_t *peak, bf_proof *proof, const bf_load *load,
                     const bf_proof_means *means, bf_error *error);

#endif
