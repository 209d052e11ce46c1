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

/*
 * Puts the ascent before itself, but for its last move, which grows the largest size. The roots are
 * then already pinned, and the second ascent's small blocks replace many of the dear pins.
 */
void bf_script_add_round(bf_script *script, const bf_script *ascent);

/* Some size must be requested. */
void bf_script_mutate(bf_script *script, const bf_load *load, bf_random *random);

#endif
