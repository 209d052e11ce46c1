/* Seeded random cases, as JSON in which ' stands for ". */
#ifndef BFRAG_TESTS_SUPPORT_CASES_H
#define BFRAG_TESTS_SUPPORT_CASES_H

#include "base/random.h"
#include "bounds/bounds.h"

bool parse_case(bf_case *subject, const char *text, bf_error *error);

static inline uint64_t between(bf_random *random, uint64_t low, uint64_t high)
{
    return low + bf_random_below(random, high - low + 1);
}

/* Writes a "scheme" of random rules below `top`, with up to `max_rules` a size. */
void put_random_scheme(bf_buffer *out, bf_random *random, uint64_t top, uint64_t max_rules,
                       uint64_t unit);

/* A small case with random rules and a random table. The same seed scales with `unit`. */
void put_random_case(bf_buffer *out, uint64_t seed, uint64_t max_rules, uint64_t unit);

#endif
