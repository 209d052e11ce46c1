/* Seeded random cases with lost words, bases and metadata, as JSON in which ' stands for ". */
#ifndef BFRAG_TESTS_SUPPORT_HEAP_CASES_H
#define BFRAG_TESTS_SUPPORT_HEAP_CASES_H

#include "support/cases.h"

/* Random rules, half of which lose words. `keys` are more of the case's, each with its comma. */
void put_losing_case(bf_buffer *out, uint64_t seed, uint64_t max_rules, const char *keys);

/* A binary scheme at a random base, which ends under address 1,024. Some have metadata. */
void put_based_case(bf_buffer *out, uint64_t seed);

#endif
