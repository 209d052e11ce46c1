/* The scripts that the adversary starts from, and its random changes to them. */
#ifndef BFRAG_GUARANTEE_ADVERSARY_SCRIPTS_H
#define BFRAG_GUARANTEE_ADVERSARY_SCRIPTS_H

#include "base/random.h"
#include "guarantee/adversary_moves.h"

/*
 * For every `stride`-th requested size up to the largest: thin or squeeze for it, and grow it. The
 * plain script thins, with a stride of 1.
 */
void bf_script_ascending(bf_script *script, const bf_load *load, uint32_t stride,
                         bf_move_kind freeing, uint32_t order);

/* Some size must be requested. */
void bf_script_mutate(bf_script *script, const bf_load *load, bf_random *random);

#endif
