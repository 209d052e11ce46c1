/*
 * Solves the chain for a large memory, where even one random fill would be slow
 * (docs/search-method.md, "Diffusion"). The mean path serves the sizes in their exact proportions,
 * a round at a time and in bulk. The order within a round matters a little, so both orders are
 * followed and averaged. That path wastes too little, since chance leaves spare blocks even where
 * supply and demand balance. So each size's stock of free blocks is then treated as a Brownian
 * motion about the path, reflected at zero.
 */
#include <math.h>
#include <string.h>

#include "base/verify.h"
#include "search/chain_fill.h"

/* More rounds mix the sizes more finely, and take longer. A path gets as many as a round budget
 * buys, within these limits, since a search follows a path for each design that it rates. */
enum { MAX_ROUNDS = 256, MIN_ROUNDS = 16, WORK_A_PATH = 300000 };

/* A path ends when its step is this small a share of the requests: far below a printed digit. */
#define FINEST_STEP 0x1p-24

/* Below this, (1/2 - tail) / z loses its digits, so its limit at 0 is used. */
#define TINY_Z 1e-6

/* By size. */
typedef struct {
    uint64_t *counts;
    double *supplied; /* blocks shed by requests that could not use them */
    double *wanted;   /* requests that would have taken one */
    double splits;
    uint64_t lost; /* words, by those splits */
} stock;

typedef struct {
    const bf_chain *chain;
    uint64_t *yields; /* of one block, by kind and then size, when it is all used for that kind */
    uint64_t *pending;
    stock now;
    stock saved;
    double rounds;
    double served;
    const bf_kind *failed;
    uint64_t work;
} path;

static void find_yields(path *p)
{
    const bf_chain *chain = p->chain;
    const size_t sizes = chain->scheme->size_count;
    for (uint32_t k = 0; k < chain->kind_count; k++) {
        uint64_t *yield = p->yields + k * sizes;
        yield[chain->kinds[k].size] = 1;
        for (uint32_t s = 0; s < sizes; s++) {
            const bf_rule *rule = chain->kinds[k].moves[s].rule;
            for (uint32_t i = 0; rule != NULL && i < rule->part_count; i++) {
                yield[s] += yield[rule->parts[i]];
            }
        }
    }
}

/* Splits `count` blocks once. The parts that the kind can use go to `usable`. */
static void split(path *p, const bf_kind *kind, uint32_t size, uint64_t count, uint64_t *usable)
{
    const bf_rule *rule = kind->moves[size].rule;
    p->now.splits += (double)count;
    p->now.lost += count * rule->lost;
    for (uint32_t i = 0; i < rule->part_count; i++) {
        const uint32_t part = rule->parts[i];
        if (bf_kind_can_use(kind, part)) {
            usable[part] += count;
        } else {
            p->now.counts[part] += count;
            p->now.supplied[part] += (double)count;
        }
    }
}

/* As bf_chain_serve `need` times over, but blocks that will be used up are taken in bulk. */
static bool serve(path *p, uint32_t k, uint64_t need)
{
    const bf_kind *kind = &p->chain->kinds[k];
    const uint32_t sizes = p->chain->scheme->size_count;
    const uint64_t *yield = p->yields + (size_t)k * sizes;
    uint64_t *counts = p->now.counts;
    uint32_t highest = kind->size;
    for (uint32_t s = kind->size; need > 0 && s < sizes; s++, p->work++) {
        if (yield[s] == 0) {
            continue;
        }
        p->now.wanted[s] += (double)need / (double)yield[s];
        const uint64_t whole = counts[s] == 0 ? 0 : bf_min(counts[s], need / yield[s]);
        counts[s] -= whole;
        p->pending[s] += whole;
        need -= whole * yield[s];
        highest = (uint32_t)bf_max(highest, whole > 0 ? s : 0);
        if (need > 0 && counts[s] > 0) { /* one block more than suffices, so look at its parts */
            counts[s]--;
            split(p, kind, s, 1, counts);
            s = bf_chain_source(p->chain, kind, counts) - 1;
        }
    }
    for (uint32_t s = highest; s > kind->size; s--) {
        if (p->pending[s] > 0) {
            split(p, kind, s, p->pending[s], p->pending);
            p->pending[s] = 0;
        }
    }
    p->pending[kind->size] = 0;
    return need == 0;
}

static double due_by(const path *p, uint32_t k, double requests)
{
    const double mean = requests * p->chain->kinds[k].share;
    return floor(fmin(mean, 0x1p63) + 0.5);
}

static void copy_stock(stock *to, const stock *from, size_t sizes)
{
    memcpy(to->counts, from->counts, sizes * sizeof *to->counts);
    memcpy(to->supplied, from->supplied, sizes * sizeof *to->supplied);
    memcpy(to->wanted, from->wanted, sizes * sizeof *to->wanted);
    to->splits = from->splits;
    to->lost = from->lost;
}

/* Returns the free share at the end. A round that fails is undone and tried at half the length. */
static double follow(path *p, bool largest_first)
{
    const bf_chain *chain = p->chain;
    const bf_scheme *scheme = chain->scheme;
    p->now.lost = 0;
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        p->now.counts[s] = scheme->roots[s];
        p->now.supplied[s] = p->now.wanted[s] = 0;
    }
    p->now.splits = p->served = 0;
    double step = fmax((double)scheme->memory / chain->mean_block / p->rounds, 1);
    for (p->failed = NULL; p->failed == NULL || step >= fmax(1, p->served * FINEST_STEP);) {
        copy_stock(&p->saved, &p->now, scheme->size_count);
        bool served = true;
        for (uint32_t i = 0; served && i < chain->kind_count; i++) {
            const uint32_t k = largest_first ? chain->kind_count - 1 - i : i;
            served =
                serve(p, k, (uint64_t)(due_by(p, k, p->served + step) - due_by(p, k, p->served)));
            if (!served) {
                p->failed = &chain->kinds[k];
            }
        }
        if (served) {
            p->served += step;
        } else {
            copy_stock(&p->now, &p->saved, scheme->size_count);
            step /= 2;
        }
    }
    uint64_t words = p->now.lost;
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        words += p->now.counts[s] * scheme->sizes[s];
    }
    return (double)words / (double)scheme->memory;
}

/* The mean end of a Brownian motion reflected at 0, less that of its drift alone. */
static double reflection_excess(double drift, double variance)
{
    const double z = fabs(drift) / sqrt(variance);
    const double tail = erfc(z / sqrt(2)) / 2;
    const double boundary = z < TINY_Z ? 1 / sqrt(2 * M_PI) : (0.5 - tail) / z;
    return sqrt(variance) * (exp(-z * z / 2) / sqrt(2 * M_PI) - z * tail + boundary);
}

/* Adds what chance leaves in the stocks that the failing request cannot use. */
static void add_chance(bf_fill_means *means, const path *p)
{
    const bf_scheme *scheme = p->chain->scheme;
    const uint32_t largest = p->chain->kinds[p->chain->kind_count - 1].size;
    BF_ASSERT(p->failed != NULL); /* a path ends only at a request that fails */
    const double kept = 1 - means->external;
    for (uint32_t s = 0; s <= largest; s++) {
        const double supplied = p->now.supplied[s];
        const double wanted = p->now.wanted[s];
        if (wanted > 0 && !bf_kind_can_use(p->failed, s)) {
            const double drift = supplied + (double)scheme->roots[s] - wanted;
            const double blocks = reflection_excess(drift, supplied + wanted);
            const double share = kept * (double)scheme->sizes[s] / (double)scheme->memory;
            means->external += share * fmax(blocks - (drift < 0 ? (double)p->now.counts[s] : 0), 0);
        }
    }
}

static stock new_stock(bf_pool *pool, size_t sizes)
{
    return (stock){BF_POOL_NEW(pool, uint64_t, sizes), BF_POOL_NEW(pool, double, sizes),
                   BF_POOL_NEW(pool, double, sizes), 0, 0};
}

bool bf_chain_diffuse(bf_fill_means *means, const bf_chain *chain, bf_error *error)
{
    const size_t sizes = chain->scheme->size_count;
    const size_t rounds = WORK_A_PATH / (sizes * chain->kind_count);
    bf_pool pool = {0};
    path p = {.chain = chain,
              .yields = BF_POOL_NEW(&pool, uint64_t, sizes * chain->kind_count),
              .pending = BF_POOL_NEW(&pool, uint64_t, sizes),
              .now = new_stock(&pool, sizes),
              .saved = new_stock(&pool, sizes),
              .rounds = (double)bf_max(bf_min(rounds, MAX_ROUNDS), MIN_ROUNDS)};
    if (pool.failed) {
        bf_pool_clear(&pool);
        return BF_NO_MEMORY(error);
    }
    find_yields(&p);
    const double small_first = follow(&p, false);
    const double large_first = follow(&p, true);
    *means = (bf_fill_means){.external = (small_first + large_first) / 2,
                             .splits = p.now.splits / fmax(p.served, 1),
                             .work = p.work};
    add_chance(means, &p);
    means->external = fmin(means->external, 1);
    bf_pool_clear(&pool);
    return true;
}
