/* docs/prediction.md, "Predicting the arena". */
#include "replay/packing_arena.h"

#include <string.h>

#include "alloc/arena.h"
#include "base/spool_reader.h"
#include "bounds/packing.h"
#include "model/one_root.h"
#include "replay/smallest_arena.h"

enum { MAX_MOMENTS = 4 }; /* each is the worst for another scarce size, and few sizes are */

typedef struct {
    const bf_allocator_config *config;
    const bf_stored_trace *stored;
    bf_scheme all_sizes; /* it has every size, and the arrays below go by those */
    uint64_t grain;
    uint64_t largest_block; /* that is requested */
    double *price;    /* of a block; it only chooses moments, so no bound rests on its rounding */
    uint64_t *counts; /* of live blocks */
    uint64_t *worst;  /* `counts` at the moment in question */
    bf_peak_counts peak_counts;
    bf_probe probe;
    bf_pool pool;
} packer;

/* Finds the counts when the live blocks' total price is highest. */
static bool find_worst(packer *p)
{
    const size_t bytes = p->all_sizes.size_count * sizeof *p->counts;
    double total = 0;
    double most = 0;
    bool rising = false;
    memset(p->counts, 0, bytes);
    bf_spool_reader reader = {.spool = &p->stored->events, .error = p->probe.error};
    for (const bf_event *event; (event = bf_spool_next(&reader)) != NULL;) {
        const uint32_t s = bf_arena_size_for(&p->all_sizes, event->words + p->config->header);
        if (!event->frees) {
            p->counts[s]++;
            total += p->price[s];
            rising |= total > most;
            continue;
        }
        if (rising) {
            memcpy(p->worst, p->counts, bytes);
            most = total;
            rising = false;
        }
        p->counts[s]--;
        total -= p->price[s];
    }
    if (rising) {
        memcpy(p->worst, p->counts, bytes);
    }
    return bf_spool_reader_finish(&reader);
}

/* Whether the best packing holds the blocks. If not, its certificate becomes the prices. */
static bool packs_in(bool *holds, packer *p, const bf_scheme *scheme, bf_error *error)
{
    bf_pool pool = {0};
    mpz_t *weight = bf_pool_integers(&pool, scheme->size_count);
    if (weight == NULL) {
        return BF_NO_MEMORY(error);
    }
    for (uint32_t v = 0; v < p->all_sizes.size_count; v++) {
        if (p->worst[v] > 0) {
            const uint32_t s = bf_scheme_size_for(scheme, p->all_sizes.sizes[v]);
            mpz_add_ui(weight[s], weight[s], p->worst[v]);
        }
    }
    bf_packing packing;
    const bool ok = bf_packing_init(&packing, scheme, weight, error);
    *holds = ok && mpz_cmp(packing.multiple, packing.scale) >= 0;
    for (uint32_t v = 0; ok && !*holds && v < p->all_sizes.size_count; v++) {
        const uint32_t s = bf_scheme_size_for(scheme, p->all_sizes.sizes[v]);
        p->price[v] = s < scheme->size_count ? mpz_get_d(packing.price[s]) : 0;
    }
    bf_packing_clear(&packing);
    bf_pool_clear(&pool);
    return ok;
}

static bool packs(bool *holds, void *context, uint64_t memory, bf_error *error)
{
    packer *p = context;
    bf_scheme_spec spec = p->config->spec;
    spec.memory = memory;
    bf_scheme scheme;
    bool ok = bf_scheme_init_up_to(&scheme, &spec, p->config->largest, error);
    if (ok && bf_scheme_largest(&scheme) >= p->largest_block) {
        ok = packs_in(holds, p, &scheme, error);
    }
    bf_scheme_clear(&scheme);
    return ok;
}

static bool holds_peak_counts(bool *holds, void *context, uint64_t memory, bf_error *error)
{
    const packer *p = context;
    bf_allocator_config config = *p->config;
    config.spec.memory = memory;
    uint64_t events = 0;
    return bf_peak_counts_fit(holds, &events, &p->peak_counts, &config, error);
}

/* An arena that passes, and is `least` or else one grain more than one that fails; or 0. */
static uint64_t first_to_pass(packer *p, bf_memory_test test, uint64_t least)
{
    p->probe.test = test;
    if (p->config->spec.one_root) {
        return bf_one_root_least_passing(&p->probe, &p->config->spec, p->config->largest, least, 0);
    }
    /* The answer is mostly within a few per cent, so the steps start at a 64th and double. */
    const bf_bracket start = {p->grain, least / p->grain - 1, least / p->grain};
    return bf_least_passing(&p->probe, start, (bf_stride){64, 0});
}

/* 0 if that is none, or too many. */
static uint64_t worst_words(const packer *p)
{
    bf_uint128 words = 0;
    for (uint32_t v = 0; v < p->all_sizes.size_count; v++) {
        words += (bf_uint128)p->worst[v] * p->all_sizes.sizes[v];
    }
    return words <= BF_MAX_SIZE ? (uint64_t)words : 0;
}

/*
 * Whether an arena's roots yield those of every smaller one. A double's do not: one more word can
 * turn several roots of one series into a root of the other. Nor need those of custom rules.
 */
static bool roots_nest(const bf_scheme_spec *spec)
{
    return bf_arena_keeps_sizes(spec) && spec->family != BF_DOUBLE;
}

/* `packed` is the next arena after one that cannot hold the blocks. */
static uint64_t proven_bound(const packer *p, uint64_t words, uint64_t packed)
{
    const bf_scheme_spec *spec = &p->config->spec;
    if (!bf_arena_keeps_sizes(spec)) {
        return 0;
    }
    if (roots_nest(spec)) {
        return bf_spec_is_plain(spec) || spec->one_root ? packed
                                                        : bf_max(words, packed - p->grain + 1);
    }
    /* An arena smaller than a top block of 3q may have a block of 2q, which that one lacks. */
    const uint64_t top = bf_scheme_largest(&p->all_sizes);
    if (p->config->largest > top / 2 && p->stored->peak_live < top) {
        return bf_min(words, bf_round_to(bf_max(p->stored->peak_live, top / 2), p->grain));
    }
    return words;
}

/* The first moment has the most words. Each next one has the most of what the last ran out of. */
static bool measure(bf_packing_arena *found, packer *p, uint64_t budget, bf_error *error)
{
    if (!find_worst(p)) {
        return false;
    }
    const uint64_t words = worst_words(p);
    uint64_t last = words;
    uint64_t packed = words == 0 ? 0 : first_to_pass(p, packs, words);
    for (int moment = 1; packed > last && moment < MAX_MOMENTS; moment++) {
        if (!find_worst(p)) {
            return false;
        }
        last = packed;
        if (worst_words(p) > 0) {
            packed = first_to_pass(p, packs, last);
        }
    }
    const uint64_t filled = packed == 0 ? 0 : first_to_pass(p, holds_peak_counts, packed);
    *found = (bf_packing_arena){filled > 0 ? proven_bound(p, words, packed) : 0, filled};
    const bf_scheme_spec *spec = &p->config->spec;
    if (found->bound > 0 && spec->one_root) { /* no memory short of the next root does better */
        found->bound--;
        p->probe.broken |= !bf_one_root_next(&found->bound, spec, p->config->largest, error);
    }
    if (p->probe.broken || filled == 0 || budget == 0 || roots_nest(spec)) {
        return !p->probe.broken;
    }
    /* Bisection has found the edge of some range of arenas that fit, but not of the lowest. */
    bf_scan scan = {budget, bf_max(found->bound, words), filled};
    return bf_find_smallest_for_peak_counts(&found->filled, &p->peak_counts, p->config, p->stored,
                                            &scan, error);
}

static bool prepare(packer *p, bf_error *error)
{
    const uint32_t sizes = p->all_sizes.size_count;
    p->price = BF_POOL_NEW(&p->pool, double, sizes);
    p->counts = BF_POOL_NEW(&p->pool, uint64_t, sizes);
    p->worst = BF_POOL_NEW(&p->pool, uint64_t, sizes);
    if (p->pool.failed) {
        return BF_NO_MEMORY(error);
    }
    for (uint32_t v = 0; v < sizes; v++) {
        p->price[v] = (double)p->all_sizes.sizes[v];
    }
    p->grain = bf_arena_grain(&p->all_sizes);
    p->largest_block = p->all_sizes.sizes[bf_scheme_size_for(&p->all_sizes, p->config->largest)];
    return bf_peak_counts_init(&p->peak_counts, &p->all_sizes, p->config->header, p->stored, error);
}

bool bf_packing_arena_find(bf_packing_arena *found, const bf_allocator_config *config,
                           const bf_stored_trace *stored, uint64_t budget, bf_error *error)
{
    *found = (bf_packing_arena){0, 0};
    packer p = {.config = config, .stored = stored, .probe = {.context = &p, .error = error}};
    const bf_scheme_spec spec = bf_arena_scheme_spec(config);
    bool ok = bf_scheme_init_up_to(&p.all_sizes, &spec, config->largest, error);
    if (ok && bf_scheme_largest(&p.all_sizes) >= config->largest) {
        ok = prepare(&p, error) && measure(found, &p, budget, error);
    }
    bf_peak_counts_clear(&p.peak_counts);
    bf_scheme_clear(&p.all_sizes);
    bf_pool_clear(&p.pool);
    return ok;
}
