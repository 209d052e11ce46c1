/*
 * The best packing of a mix: the largest real x such that the rules turn the roots into
 * x * weight[s] blocks of every size s. The lower bound's n is x times the weights' sum.
 */
#ifndef BFRAG_BOUNDS_PACKING_H
#define BFRAG_BOUNDS_PACKING_H

#include "model/scheme.h"

typedef struct {
    mpz_ptr scale;
    mpz_ptr multiple; /* x, times `scale` */
    mpz_t *uses;      /* of each rule, times `scale` */
    mpz_t *price;     /* of each size: the dual certificate */
    bf_pool pool;
} bf_packing;

/*
 * Solves and verifies. Where each size has one rule, that takes a single pass.
 * Clear the packing even if this fails.
 */
bool bf_packing_init(bf_packing *packing, const bf_scheme *scheme, mpz_t *weight, bf_error *error);
void bf_packing_clear(bf_packing *packing);

/* Checks, from the rules alone, that the packing can be made and that none is larger. */
bool bf_packing_verify(const bf_packing *packing, const bf_scheme *scheme, mpz_t *weight,
                       bf_error *error);

#endif
