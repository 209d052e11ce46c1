/* How far serving one request can raise each potential. */
#ifndef BFRAG_GUARANTEE_GAINS_H
#define BFRAG_GUARANTEE_GAINS_H

#include "guarantee/potentials.h"

/* The most, wherever the free block of size `source` lies. That size yields `wanted`. */
void bf_gains_find(uint64_t *gains, const bf_potentials *potentials, uint32_t wanted,
                   uint32_t source);

#endif
