/*
 * How far whole blocks may move the mean from the bounds (docs/method.md, "Too few roots"). The
 * bounds count fractions of blocks and of roots, which is harmless only in a large memory. Two
 * things that they miss are added up: the room that the failing request could not use, and the
 * blocks that are committed to one rule and hardly begun. The result is a guide for warnings, and
 * not a proven bound.
 */
#include "base/integer.h"
#include "base/verify.h"
#include "bounds/bounds.h"
#include "bounds/cutting.h"

/*
 * The share of `whole` that the failing request costs on average: sum(p c^2) / sum(p c) / whole. A
 * request is the one that fails in proportion to its cost, as well as to its frequency.
 */
static void failing_share(mpq_t share, const bf_demand *demand, mpz_t *cost, const mpz_t whole)
{
    mpz_t term;
    mpz_init(term);
    mpz_set_ui(mpq_numref(share), 0);
    mpz_set_ui(mpq_denref(share), 0);
    for (uint32_t s = 0; s <= demand->largest; s++) {
        mpz_mul(term, demand->weight[s], cost[s]);
        mpz_addmul(mpq_numref(share), term, cost[s]);
        mpz_addmul(mpq_denref(share), term, whole);
    }
    mpq_canonicalize(share);
    mpz_clear(term);
}

/* The upper bound charges a block the words M / y(s), and the lower bound charges its price. */
static bool find_last_request(mpq_t share, const bf_bounds *bounds, const bf_scheme *scheme,
                              bf_pool *pool)
{
    mpz_t *words = bf_pool_integers(pool, scheme->size_count + 1);
    mpq_t *by_price = bf_pool_rationals(pool, 1);
    if (pool->failed) {
        return false;
    }
    mpz_ptr whole = words[scheme->size_count];
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        mpz_set_ui(words[s], bounds->most[s] > 0 ? scheme->memory / bounds->most[s] : 0);
        mpz_addmul_ui(whole, bounds->packing.price[s], scheme->roots[s]);
    }
    failing_share(*by_price, &bounds->demand, bounds->packing.price, whole);
    mpz_set_ui(whole, scheme->memory);
    failing_share(share, &bounds->demand, words, whole);
    if (mpq_cmp(*by_price, share) > 0) {
        mpq_set(share, *by_price);
    }
    return true;
}

/* A size of which the packing has under one block is seldom requested, and counts in proportion. */
static uint64_t if_requested(uint64_t words, const bf_bounds *bounds, uint32_t size)
{
    mpz_t blocks;
    mpz_init(blocks);
    mpz_mul(blocks, bounds->packing.multiple, bounds->demand.weight[size]);
    if (mpz_cmp(blocks, bounds->packing.scale) < 0) {
        mpz_mul_ui(blocks, blocks, words);
        mpz_tdiv_q(blocks, blocks, bounds->packing.scale);
        words = mpz_get_ui(blocks);
    }
    mpz_clear(blocks);
    return words;
}

typedef struct {
    uint64_t regret; /* the most words of any one requested size that the rule forgoes */
    bool best;       /* for some requested size */
} rule_rating;

static void rate_rules(rule_rating *ratings, const bf_bounds *bounds, const bf_scheme *scheme,
                       bf_cutting *cutting, uint32_t size)
{
    bf_cutting_solve(cutting, scheme, size);
    for (uint32_t r = scheme->first_rule[size + 1]; r < scheme->rule_count; r++) {
        const bf_rule *rule = &scheme->rules[r];
        uint64_t forgone = cutting->yield[rule->parent];
        for (uint32_t i = 0; i < rule->part_count; i++) {
            BF_ASSERT(cutting->yield[rule->parts[i]] <= forgone); /* no rule beats the best */
            forgone -= cutting->yield[rule->parts[i]];
        }
        ratings[r].best |= cutting->rule[rule->parent] == r;
        if (forgone * scheme->sizes[size] > ratings[r].regret) {
            ratings[r].regret = bf_max(ratings[r].regret,
                                       if_requested(forgone * scheme->sizes[size], bounds, size));
        }
    }
}

/*
 * Where no one rule suits every requested size, the bounds share a block among several rules. A
 * real block takes one. When a request fails for want of one of them, each of the others may have
 * a block that it has hardly begun.
 */
static bool find_committed(bf_bounds *bounds, const bf_scheme *scheme, bf_pool *pool)
{
    rule_rating *ratings = BF_POOL_NEW(pool, rule_rating, scheme->rule_count);
    bf_cutting cutting;
    if (!bf_cutting_init(&cutting, scheme, pool)) {
        return false;
    }
    for (uint32_t s = 0; s <= bounds->demand.largest; s++) {
        if (bf_demand_requests(&bounds->demand, s)) {
            rate_rules(ratings, bounds, scheme, &cutting, s);
        }
    }
    bf_uint128 words = 0;
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        uint64_t least = UINT64_MAX;
        uint32_t wanted = 0;
        for (uint32_t r = scheme->first_rule[s]; r < scheme->first_rule[s + 1]; r++) {
            least = bf_min(least, ratings[r].regret);
            wanted += ratings[r].best;
        }
        words += wanted > 1 ? (bf_uint128)least * (wanted - 1) : 0;
    }
    bounds->committed = words < scheme->memory ? (uint64_t)words : scheme->memory;
    return true;
}

bool bf_bounds_allowance(bf_bounds *bounds, const bf_scheme *scheme, bf_error *error)
{
    bf_pool pool = {0};
    mpq_ptr allowance = bounds->allowance.value;
    const bool ok = find_last_request(allowance, bounds, scheme, &pool) &&
                    (!scheme->several_rules || find_committed(bounds, scheme, &pool));
    bf_pool_clear(&pool);
    if (!ok) {
        return BF_NO_MEMORY(error);
    }
    mpz_mul_ui(mpq_numref(allowance), mpq_numref(allowance), scheme->memory);
    mpz_addmul_ui(mpq_numref(allowance), mpq_denref(allowance), bounds->committed);
    mpz_mul_ui(mpq_denref(allowance), mpq_denref(allowance), scheme->memory);
    mpq_canonicalize(allowance);
    if (mpq_cmp_ui(allowance, 1, 1) > 0) {
        mpq_set_ui(allowance, 1, 1);
    }
    bf_figure_settle(&bounds->allowance, bf_demand_shares_exact(&bounds->demand));
    return true;
}
