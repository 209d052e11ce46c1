/*
 * Looks for low bounds that meet their obligations, and for the certificates that show it. It only
 * suggests: bf_induction_check is the proof.
 */
#ifndef BFRAG_GUARANTEE_BOUND_SEARCH_H
#define BFRAG_GUARANTEE_BOUND_SEARCH_H

#include "guarantee/induction.h"

typedef struct {
    bf_induction *induction;
    bf_pool *pool; /* for the certificates, which later runs use again */
    mpz_t *before; /* the bounds at the start of a round */
    mpz_t *scratch;
    bool *needed;      /* by potential: the bound on the roots rests on it */
    uint32_t *waiting; /* needed potentials whose certificates are still to be followed */
    uint64_t round;
    uint64_t work; /* in the last run */
} bf_bound_search;

/* The arrays live in `pool`. False means no memory. */
bool bf_bound_search_init(bf_bound_search *search, bf_induction *induction, bf_pool *pool);

/* Lowers the induction's bounds until they have `settled`, or about `max_work` is spent. */
bool bf_bound_search_run(bf_bound_search *search, bool *settled, uint64_t max_work,
                         bf_error *error);

/* The obligation that keeps a potential's bound from being lower, or NULL if it has none. */
const bf_obligation *bf_bound_search_deciding(bf_bound_search *search, size_t potential);

#endif
