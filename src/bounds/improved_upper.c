/*
 * The bound for requests in random order. Most fragments left by a split are soon used. The
 * exceptions are made by the trailing requests: those that come after the last request that could
 * use them.
 *
 * Cutting the memory for size s leaves g(s, f) fragments of size f. Their consumer c(f) is the
 * largest requested size that f yields, and m(s) = n p(s) requests are for s. The m(c) requests for
 * c divide the sequence into m(c) + 1 stretches, and the last has on average an equal share of
 * those for s. So:
 *
 *     extra = the sum over s and f of  m(s) / (m(c(f)) + 1) * f * g(s, f) / y(s)
 *     improved upper = min(lower + extra / M, upper)
 *
 * The terms are gathered by c, so that each divisor m(c) + 1 is used once.
 */
#include "base/integer.h"
#include "base/verify.h"
#include "bounds/bounds.h"
#include "bounds/cutting.h"

enum {
    FIXED_POINT_BITS = 384, /* whole limbs, and far more than the 40 decimals promised */
    MAX_EXACT_BITS = 8 * BF_MAX_EXACT_DIGITS, /* well past the longest fraction printed */
    MAX_EXACT_WORK = 1 << 30                  /* in multiplications of one limb */
};

uint32_t *bf_consumers(const bf_scheme *scheme, const bf_demand *demand, bf_pool *pool)
{
    uint32_t *consumer = BF_POOL_NEW(pool, uint32_t, scheme->size_count);
    for (uint32_t f = 0; consumer != NULL && f < scheme->size_count; f++) {
        consumer[f] = bf_demand_requests(demand, f) ? f : BF_NONE;
        for (uint32_t r = scheme->first_rule[f]; r < scheme->first_rule[f + 1]; r++) {
            for (uint32_t i = 0; i < scheme->rules[r].part_count; i++) {
                const uint32_t offered = consumer[scheme->rules[r].parts[i]];
                if (offered != BF_NONE && (consumer[f] == BF_NONE || offered > consumer[f])) {
                    consumer[f] = offered;
                }
            }
        }
    }
    return consumer;
}

/* A multiple of every y(s) or, where that is too long to work with, a power of two. */
static bool choose_unit(mpz_t unit, const bf_bounds *bounds)
{
    const bf_demand *demand = &bounds->demand;
    mpz_set_ui(unit, 1);
    for (uint32_t s = 0; s <= demand->largest; s++) {
        mpz_lcm_ui(unit, unit, bf_max(bounds->most[s], 1));
    }
    const size_t pairs = (size_t)demand->requested * demand->largest;
    if (mpz_size(unit) * 64 <= FIXED_POINT_BITS ||
        (mpz_size(unit) + mpz_size(demand->total)) * pairs <= MAX_EXACT_WORK) {
        return true;
    }
    mpz_set_ui(unit, 0);
    mpz_setbit(unit, FIXED_POINT_BITS);
    return false;
}

/* gathered[c] = unit * the sum, over s and the f with c(f) = c, of weight[s] f g(s, f) / y(s) */
static bool gather(mpz_t *gathered, const mpz_t unit, const bf_bounds *bounds,
                   const bf_scheme *scheme, bf_pool *pool)
{
    const bf_demand *demand = &bounds->demand;
    const uint32_t *consumer = bf_consumers(scheme, demand, pool);
    mpz_t *rate = bf_pool_integers(pool, 1);
    bf_cutting cutting;
    if (!bf_cutting_init(&cutting, scheme, pool)) {
        return false;
    }
    for (uint32_t s = 0; s <= demand->largest; s++) {
        if (!bf_demand_requests(demand, s)) {
            continue;
        }
        bf_cutting_solve(&cutting, scheme, s);
        mpz_mul(*rate, unit, demand->weight[s]);
        mpz_tdiv_q_ui(*rate, *rate, cutting.blocks);
        for (uint32_t f = 0; f < scheme->size_count; f++) {
            if (cutting.fragments[f] > 0 && consumer[f] != BF_NONE) {
                mpz_addmul_ui(gathered[consumer[f]], *rate,
                              scheme->sizes[f] * cutting.fragments[f]);
            }
        }
    }
    return true;
}

/*
 * sum = the sum over c of gathered[c] / (m(c) + 1), where m(c) = x * weight[c]. Returns whether
 * it is exact: a sum that grows too long goes on in fixed point.
 */
static bool add_terms(mpq_t sum, mpz_t *gathered, const mpq_t x, const bf_demand *demand,
                      bool exact)
{
    size_t bits = 0;
    for (uint32_t c = 0; c <= demand->largest; c++) {
        if (mpz_sgn(gathered[c]) != 0) {
            bits += bf_max(mpz_sizeinbase(mpq_numref(x), 2) + mpz_sizeinbase(demand->weight[c], 2),
                           mpz_sizeinbase(mpq_denref(x), 2));
        }
    }
    exact = bits == 0 || (exact && bits <= MAX_EXACT_BITS);
    mpq_t term;
    mpq_init(term);
    for (uint32_t c = 0; c <= demand->largest; c++) {
        if (mpz_sgn(gathered[c]) == 0) {
            continue;
        }
        mpz_mul(mpq_numref(term), gathered[c], mpq_denref(x));
        mpz_set(mpq_denref(term), mpq_denref(x));
        mpz_addmul(mpq_denref(term), mpq_numref(x), demand->weight[c]);
        if (!exact) {
            mpz_mul_2exp(mpq_numref(term), mpq_numref(term), FIXED_POINT_BITS);
            mpz_tdiv_q(mpq_numref(term), mpq_numref(term), mpq_denref(term));
            mpz_set_ui(mpq_denref(term), 0);
            mpz_setbit(mpq_denref(term), FIXED_POINT_BITS);
        }
        mpq_canonicalize(term);
        mpq_add(sum, sum, term);
    }
    mpq_clear(term);
    return exact;
}

bool bf_bounds_improved_upper(bf_bounds *bounds, const bf_scheme *scheme, bf_error *error)
{
    const bf_demand *demand = &bounds->demand;
    bf_pool pool = {0};
    mpz_t *gathered = bf_pool_integers(&pool, scheme->size_count + 1);
    mpq_t *x = bf_pool_rationals(&pool, 1);
    if (pool.failed) {
        bf_pool_clear(&pool);
        return BF_NO_MEMORY(error);
    }
    mpz_ptr unit = gathered[scheme->size_count];
    bool exact = choose_unit(unit, bounds) && bf_demand_shares_exact(demand);
    if (!gather(gathered, unit, bounds, scheme, &pool)) {
        bf_pool_clear(&pool);
        return BF_NO_MEMORY(error);
    }
    const bf_figure *lower = &bounds->external[BF_LOWER];
    const bf_figure *upper = &bounds->external[BF_UPPER];
    bf_figure *improved = &bounds->external[BF_IMPROVED_UPPER];
    bf_set_ratio(*x, bounds->packing.multiple, bounds->packing.scale);
    exact = add_terms(improved->value, gathered, *x, demand, exact) && lower->exact;
    mpz_mul(mpq_denref(*x), mpq_denref(*x), unit);
    mpz_mul_ui(mpq_denref(*x), mpq_denref(*x), scheme->memory);
    mpq_canonicalize(*x);
    mpq_mul(improved->value, improved->value, *x);
    BF_ASSERT(mpq_sgn(improved->value) >= 0); /* so it is never below the lower bound */
    mpq_add(improved->value, improved->value, lower->value);
    if (mpq_cmp(improved->value, upper->value) >= 0) {
        bf_figure_set(improved, upper);
    } else {
        bf_figure_settle(improved, exact);
    }
    bf_pool_clear(&pool);
    return true;
}
