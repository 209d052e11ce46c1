/* Seeded random numbers: SplitMix64 (Steele, Lea and Flood, 2014). */
#ifndef BFRAG_BASE_RANDOM_H
#define BFRAG_BASE_RANDOM_H

#include "base/integer.h"

typedef struct {
    uint64_t state;
} bf_random;

static inline uint64_t bf_random_next(bf_random *random)
{
    random->state += UINT64_C(0x9E3779B97F4A7C15);
    uint64_t bits = random->state;
    bits = (bits ^ bits >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94D049BB133111EB);
    return bits ^ bits >> 31;
}

/* A generator of its own for each stream, so that no result depends on the order of the work. */
static inline bf_random bf_random_stream(uint64_t seed, uint64_t stream)
{
    bf_random mixer = {seed};
    mixer.state = bf_random_next(&mixer) ^ stream;
    return (bf_random){bf_random_next(&mixer)};
}

/* Uniform on 0..count-1. */
static inline uint64_t bf_random_below(bf_random *random, uint64_t count)
{
    return (uint64_t)((bf_uint128)bf_random_next(random) * count >> 64);
}

/* Uniform on (0, 1). */
static inline double bf_random_unit(bf_random *random)
{
    return ((double)(bf_random_next(random) >> 12) + 0.5) * 0x1p-52;
}

#endif
