/* The worst case of a binary system that takes the lowest address (docs/proof-binary.md). */
#ifndef BFRAG_GUARANTEE_LOWEST_H
#define BFRAG_GUARANTEE_LOWEST_H

#include "guarantee/proof.h"

/*
 * Each size is twice the last, and the roots are the largest aligned blocks of one range. As
 * bf_prove, it takes the leftover roots as they are. The steps live in `pool`.
 */
bool bf_prove_lowest(bf_proof *proof, const bf_load *load, bf_pool *pool, bf_error *error);

#endif
