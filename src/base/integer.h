/* Small operations on sizes and counts. */
#ifndef BFRAG_BASE_INTEGER_H
#define BFRAG_BASE_INTEGER_H

#include <limits.h>
#include <stdint.h>

/* GMP's _ui functions take every size directly. */
_Static_assert(ULONG_MAX >= UINT64_MAX, "buddyfrag needs a 64-bit unsigned long");

#define BF_MAX_SIZE (UINT64_C(1) << 62)

__extension__ typedef unsigned __int128 bf_uint128;

static inline uint64_t bf_min(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static inline uint64_t bf_max(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

/* Rounds up to a multiple of `grain`, and 0 to one grain. */
static inline uint64_t bf_round_to(uint64_t words, uint64_t grain)
{
    return (bf_max(words, 1) + grain - 1) / grain * grain;
}

static inline uint64_t bf_gcd(uint64_t a, uint64_t b)
{
    while (b != 0) {
        const uint64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* For qsort: ascending uint64_t, or structures that begin with one. */
static inline int bf_compare_sizes(const void *a, const void *b)
{
    const uint64_t left = *(const uint64_t *)a;
    const uint64_t right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

#endif
