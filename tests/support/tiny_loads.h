/* Loads small enough for exhaustive search: a table with known answers, and seeded random ones. */
#ifndef BFRAG_TESTS_SUPPORT_TINY_LOADS_H
#define BFRAG_TESTS_SUPPORT_TINY_LOADS_H

#include "base/buffer.h"
#include "guarantee/proof.h"
#include "support/exhaustive.h"

/* The load points into the rest, so this must not be copied. Clear its scheme after use. */
typedef struct {
    bf_scheme scheme;
    bf_size_load sizes[EXHAUSTIVE_MAX_TOP];
    bf_load load;
} tiny_load;

/* Every size from 1 to `largest` is requested, and costs its own size. */
typedef struct {
    bf_family family;
    uint64_t largest;
    uint64_t root;
    uint64_t peak; /* 0 for none */
    uint64_t each; /* likewise */
    uint64_t least_safe;
    uint64_t bound; /* the least that the proof has reached, which it must keep */
} known_load;

extern const known_load known_loads[];
extern const size_t known_load_count;

bool tiny_load_known(tiny_load *tiny, const known_load *known, bf_error *error);

/* About `most_live` blocks can be live, at most. */
bool tiny_load_random(tiny_load *tiny, uint64_t seed, uint64_t most_live, bf_error *error);

bool has_leftover_roots(const bf_scheme *scheme);
void put_load(bf_buffer *out, const bf_load *load);

/* With a prover of its own, so the proof has no steps. */
bool prove_once(bf_proof *proof, const bf_load *load, bf_error *error);

#endif
