/*
 * Solves the chain exactly, for a memory so small that its states can be listed. After t requests,
 * each state's probability is a whole number over W^t, where W is the sum of the weights. So the
 * states are carried forward a request at a time, as a layer, and equal states are joined. A
 * request that fails ends a fill, and adds to the sums from which the means come. It gives up once
 * it has spent its work, since the number of states cannot be told beforehand.
 */
#include "estimate/chain_exact.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/figure.h"
#include "base/hash.h"
#include "base/verify.h"

/* A rough price: handling this many limbs or counts is charged as one more transition. */
enum { WORDS_A_TRANSITION = 64 };

typedef struct {
    uint64_t *counts; /* a row for each state */
    size_t count;
    size_t capacity;
    mpz_t *chance;
    size_t chance_count; /* initialised */
    size_t chance_capacity;
    bf_hash index;
} layer;

/* Sums over the ends of the fills, each over W^t. */
enum {
    FREE,
    FREE_SQUARED,
    SERVED,
    SERVED_SQUARED,
    MOMENTS,
    TOTAL = MOMENTS,
    SCALE,
    TERM,
    INTEGERS
};

typedef struct {
    const bf_chain *chain;
    mpz_t *weight;
    mpz_t *sums;
    mpz_t *offered; /* by kind: the sum of the chances of the states that can serve it, over W^t */
    layer layers[2];
    uint64_t served;
} solver;

/* A state is the free blocks of each size, and then the words that splits have lost. */
static size_t state_width(const bf_chain *chain)
{
    return chain->scheme->size_count + 1U;
}

/* The chance of the state in the row just past the layer's end, which is added if it is new. */
static mpz_ptr intern(layer *l, size_t width)
{
    const uint64_t *state = l->counts + l->count * width;
    uint64_t key = 0;
    for (size_t s = 0; s < width; s++) {
        key = (key + state[s]) * UINT64_C(0x9E3779B97F4A7C15);
    }
    bf_hash_entry *entry;
    while ((entry = bf_hash_find(&l->index, key)) != NULL && entry->value != BF_ABSENT) {
        if (memcmp(l->counts + entry->value * width, state, width * sizeof *state) == 0) {
            return l->chance[entry->value];
        }
        key++;
    }
    if (entry == NULL || !BF_RESERVE(l->chance, l->chance_capacity, l->count + 1)) {
        return NULL;
    }
    BF_ASSERT(l->count <= l->chance_count);
    if (l->count == l->chance_count) {
        mpz_init(l->chance[l->chance_count++]);
    }
    mpz_set_ui(l->chance[l->count], 0);
    bf_hash_set(&l->index, entry, key, l->count);
    return l->chance[l->count++];
}

static uint64_t *new_state(layer *l, const uint64_t *from, size_t width)
{
    if (!BF_RESERVE(l->counts, l->capacity, (l->count + 1) * width)) {
        return NULL;
    }
    return memcpy(l->counts + l->count * width, from, width * sizeof *from);
}

static void add_end(solver *s, const uint64_t *state, const mpz_t chance, const mpz_t weight)
{
    const bf_scheme *scheme = s->chain->scheme;
    uint64_t words = state[scheme->size_count];
    for (uint32_t size = 0; size < scheme->size_count; size++) {
        words += state[size] * scheme->sizes[size];
    }
    for (int m = 0; m < MOMENTS; m++) {
        if (m % 2 == 0) {
            mpz_mul(s->sums[TERM], chance, weight);
        }
        mpz_mul_ui(s->sums[TERM], s->sums[TERM], m < SERVED ? words : s->served);
        mpz_add(s->sums[m], s->sums[m], s->sums[TERM]);
    }
}

static bool advance(solver *s, const layer *now, layer *next)
{
    const bf_chain *chain = s->chain;
    const size_t width = state_width(chain);
    next->count = 0;
    bf_hash_clear(&next->index);
    for (int m = 0; m <= SCALE; m++) {
        if (m != TOTAL) {
            mpz_mul(s->sums[m], s->sums[m], s->sums[TOTAL]);
        }
    }
    for (uint32_t k = 0; k < chain->kind_count; k++) {
        mpz_mul(s->offered[k], s->offered[k], s->sums[TOTAL]);
    }
    for (size_t i = 0; i < now->count; i++) {
        const uint64_t *state = now->counts + i * width;
        for (const bf_kind *kind = chain->kinds; kind < chain->kinds + chain->kind_count; kind++) {
            const uint32_t source = bf_chain_source(chain, kind, state);
            if (source == BF_NONE) {
                add_end(s, state, now->chance[i], s->weight[kind->size]);
                continue;
            }
            uint64_t *after = new_state(next, state, width);
            if (after == NULL) {
                return false;
            }
            after[width - 1] += bf_chain_serve(kind, after, source);
            mpz_ptr chance = intern(next, width);
            if (chance == NULL) {
                return false;
            }
            mpz_ptr offered = s->offered[kind - chain->kinds];
            mpz_add(offered, offered, now->chance[i]);
            mpz_addmul(chance, now->chance[i], s->weight[kind->size]);
        }
    }
    s->served++;
    return true;
}

/* Leaves the mean in `mean`, and returns the standard deviation. */
static double moments(mpq_t mean, mpz_t *sums, int first)
{
    mpz_mul(sums[TERM], sums[first + 1], sums[SCALE]);
    mpz_submul(sums[TERM], sums[first], sums[first]);
    mpq_set_z(mean, sums[TERM]);
    mpz_mul(mpq_denref(mean), sums[SCALE], sums[SCALE]);
    const double sd = sqrt(mpq_get_d(mean));
    bf_set_ratio(mean, sums[first], sums[SCALE]);
    return sd;
}

static void conclude(bf_fill_stats *stats, mpq_t external, const solver *s)
{
    const uint64_t memory = s->chain->scheme->memory;
    *stats = (bf_fill_stats){.blocks_sd = moments(external, s->sums, SERVED)};
    stats->blocks = bf_nearest_double(external);
    stats->sd = moments(external, s->sums, FREE) / (double)memory;
    mpz_mul_ui(mpq_denref(external), mpq_denref(external), memory);
    mpq_canonicalize(external);
    stats->external = bf_nearest_double(external);
}

/* total = 1 - the expected words requested and served / M */
static void find_total(mpq_t total, const solver *s, const bf_demand *demand)
{
    mpq_t term;
    mpq_init(term);
    mpq_set_ui(total, 0, 1);
    for (uint32_t k = 0; k < s->chain->kind_count; k++) {
        bf_set_ratio(term, s->offered[k], s->sums[SCALE]);
        mpq_mul(term, term, demand->words[s->chain->kinds[k].size]);
        mpq_add(total, total, term);
    }
    mpq_set_ui(term, 1, s->chain->scheme->memory);
    mpq_mul(total, total, term);
    bf_complement(total, total);
    mpq_clear(term);
}

bool bf_chain_solve_exactly(bf_fill_stats *stats, mpq_t external, mpq_t total, bool *solved,
                            const bf_chain *chain, const bf_demand *demand, uint64_t work,
                            bf_error *error)
{
    bf_pool pool = {0};
    mpz_t *weight = demand->weight;
    solver s = {.chain = chain,
                .weight = weight,
                .sums = bf_pool_integers(&pool, INTEGERS),
                .offered = bf_pool_integers(&pool, chain->kind_count)};
    const size_t width = chain->scheme->size_count;
    uint64_t empty[BF_MAX_CHAIN_SIZES + 1] = {0};
    memcpy(empty, chain->scheme->roots, width * sizeof *empty);
    mpz_ptr start = NULL;
    if (new_state(&s.layers[0], empty, state_width(chain)) != NULL) {
        start = intern(&s.layers[0], state_width(chain));
    }
    bool ok = start != NULL && !pool.failed;
    for (uint32_t k = 0; ok && k < chain->kind_count; k++) {
        mpz_add(s.sums[TOTAL], s.sums[TOTAL], weight[chain->kinds[k].size]);
        mpz_set_ui(s.sums[SCALE], 1);
        mpz_set_ui(start, 1);
    }
    for (uint64_t spent = 0; ok && s.layers[s.served % 2].count > 0;) {
        const size_t limbs = mpz_size(s.sums[SCALE]) * mpz_size(s.sums[TOTAL]);
        spent += s.layers[s.served % 2].count * chain->kind_count *
                 (1 + (limbs + width) / WORDS_A_TRANSITION);
        if (spent > work) {
            break;
        }
        ok = advance(&s, &s.layers[s.served % 2], &s.layers[(s.served + 1) % 2]);
    }
    *solved = ok && s.layers[s.served % 2].count == 0;
    if (*solved) {
        conclude(stats, external, &s);
        find_total(total, &s, demand);
    }
    for (layer *l = s.layers; l < s.layers + 2; l++) {
        for (size_t i = 0; i < l->chance_count; i++) {
            mpz_clear(l->chance[i]);
        }
        free(l->chance);
        free(l->counts);
        bf_hash_clear(&l->index);
    }
    bf_pool_clear(&pool);
    return ok || BF_NO_MEMORY(error);
}
