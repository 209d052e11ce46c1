/* Walker's alias method: a weighted choice in constant time, with no branch. */
#ifndef BFRAG_BASE_ALIAS_H
#define BFRAG_BASE_ALIAS_H

#include "base/pool.h"
#include "base/random.h"

typedef struct {
    uint64_t threshold;
    uint32_t choice[2]; /* below the threshold, and from it on */
} bf_alias_slot;

typedef struct {
    bf_alias_slot *slots;
    size_t count;
} bf_alias;

/* The weights have a positive sum. The table lives in `pool`; false means no memory. */
bool bf_alias_init(bf_alias *alias, const double *weights, size_t count, bf_pool *pool);

static inline uint32_t bf_alias_draw(const bf_alias *alias, bf_random *random)
{
    const bf_uint128 scaled = (bf_uint128)bf_random_next(random) * alias->count;
    const bf_alias_slot *slot = &alias->slots[(size_t)(scaled >> 64)];
    return slot->choice[(uint64_t)scaled >= slot->threshold];
}

#endif
