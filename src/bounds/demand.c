/*
 * Sorts the requests by the block size that they take, which is all that the bounds need of them. A
 * range of requests is summed a block size at a time, so the cost does not depend on its width.
 * Each part of a mixture counts by its rate times its mean lifetime, since that is its share of the
 * live blocks. The weights end as whole numbers, so that the packing can be solved in integers.
 */
#include "bounds/demand.h"

#include "base/integer.h"
#include "base/verify.h"
#include "bounds/sums.h"

enum {
    /* Weights are rounded once their bits pass these: alone, times the sizes, and times the rules
     * squared where the simplex is needed. They are round budgets that trade exactness for time. */
    MAX_WEIGHT_BITS = 1 << 18,
    MAX_BITS_BY_SIZES = 1 << 25,
    MAX_BITS_BY_RULES = 1 << 28
};

/* Sums by block size. */
typedef struct {
    mpq_t *weight;
    mpq_t *words;
} tally;

typedef struct {
    const bf_case *subject;
    bf_demand *demand;
    mpq_t *scratch;
} context;

/* The last request in first..last that takes the same block size as `first`. */
static uint64_t class_end(uint32_t *size, const context *c, uint64_t first, uint64_t last)
{
    const bf_scheme *scheme = &c->subject->scheme;
    *size = bf_scheme_size_for(scheme, first + c->subject->header);
    BF_ASSERT(*size < scheme->size_count); /* a case has a block for every request */
    c->demand->smallest[*size] = bf_min(c->demand->smallest[*size], first);
    return bf_min(last, scheme->sizes[*size] - c->subject->header);
}

void bf_scale_by(mpq_t result, const mpq_t value, uint64_t times, uint64_t over)
{
    mpz_mul_ui(mpq_numref(result), mpq_numref(value), times);
    mpz_mul_ui(mpq_denref(result), mpq_denref(value), over);
    if (mpz_cmp_ui(mpq_denref(result), 1) != 0) {
        mpq_canonicalize(result);
    }
}

static void tally_bin(tally *sums, const context *c, const bf_bin *bin)
{
    mpq_ptr part = c->scratch[0];
    for (uint64_t first = bin->min; first <= bin->max;) {
        uint32_t s;
        const uint64_t last = class_end(&s, c, first, bin->max);
        bf_scale_by(part, bin->weight, last - first + 1, bin->max - bin->min + 1);
        mpq_add(sums->weight[s], sums->weight[s], part);
        const uint64_t twice_mean = first + last;
        bf_scale_by(part, part, twice_mean % 2 == 0 ? twice_mean / 2 : twice_mean,
                    1 + twice_mean % 2);
        mpq_add(sums->words[s], sums->words[s], part);
        first = last + 1;
    }
}

static bool tally_component(tally *sums, const context *c, const bf_component *component)
{
    for (size_t i = 0; i < component->bin_count; i++) {
        tally_bin(sums, c, &component->bins[i]);
    }
    if (component->bin_count > 0) {
        return true;
    }
    bf_curve_summer *summer = NULL;
    if (!bf_curve_is_exact(component)) {
        c->demand->exact = false;
        summer = bf_curve_summer_new(component);
        if (summer == NULL) {
            return false;
        }
    }
    for (uint64_t first = component->min; first <= component->max;) {
        uint32_t s;
        const uint64_t last = class_end(&s, c, first, component->max);
        if (summer != NULL) {
            bf_curve_sum(sums->weight[s], sums->words[s], summer, first, last);
        } else {
            bf_curve_sum_exactly(sums->weight[s], sums->words[s], &component->curve, first, last);
        }
        first = last + 1;
    }
    bf_curve_summer_free(summer);
    return true;
}

static size_t affordable_bits(const bf_scheme *scheme)
{
    size_t bits = bf_min(MAX_WEIGHT_BITS, MAX_BITS_BY_SIZES / bf_max(scheme->size_count, 1));
    if (scheme->several_rules) {
        bits = bf_min(bits, MAX_BITS_BY_RULES / scheme->rule_count / scheme->rule_count);
    }
    return bits;
}

/* Moves a component's sums into the mixture's, scaled to the component's stored rate. */
static void mix(tally *mixed, tally *own, const context *c, size_t component)
{
    const bf_scheme *scheme = &c->subject->scheme;
    mpq_ptr factor = c->scratch[0];
    mpq_ptr total = c->scratch[1];
    mpq_set_ui(total, 0, 1);
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        mpq_add(total, total, own->weight[s]);
    }
    bf_case_stored_rate(factor, c->subject, component);
    mpq_div(factor, factor, total);
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        mpq_ptr from[] = {own->weight[s], own->words[s]};
        mpq_ptr to[] = {mixed->weight[s], mixed->words[s]};
        for (size_t i = 0; i < 2; i++) {
            mpq_mul(from[i], from[i], factor);
            mpq_add(to[i], to[i], from[i]);
            mpq_set_ui(from[i], 0, 1);
            if (!c->demand->exact || mpz_sizeinbase(mpq_denref(to[i]), 2) > MAX_WEIGHT_BITS) {
                c->demand->exact = false;
                bf_shorten(to[i]);
            }
        }
    }
}

/* The weights' common denominator; false if it passes `max_bits`. */
static bool common_denominator(mpz_t common, const tally *sums, uint32_t count, size_t max_bits)
{
    mpz_set_ui(common, 1);
    for (uint32_t s = 0; s < count && mpz_sizeinbase(common, 2) <= max_bits; s++) {
        mpz_lcm(common, common, mpq_denref(sums->weight[s]));
    }
    return mpz_sizeinbase(common, 2) <= max_bits;
}

/* Rescales the weights to the smallest whole numbers in the same proportions. */
static void make_whole(tally *sums, const context *c)
{
    const bf_scheme *scheme = &c->subject->scheme;
    bf_demand *demand = c->demand;
    mpq_ptr factor = c->scratch[0];
    if (!common_denominator(mpq_numref(factor), sums, scheme->size_count,
                            affordable_bits(scheme))) {
        demand->exact = false;
        for (uint32_t s = 0; s < scheme->size_count; s++) {
            bf_shorten(sums->weight[s]);
            bf_shorten(sums->words[s]);
        }
        (void)common_denominator(mpq_numref(factor), sums, scheme->size_count, SIZE_MAX);
    }
    mpz_set_ui(mpq_denref(factor), 0);
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        mpz_gcd(mpq_denref(factor), mpq_denref(factor), mpq_numref(sums->weight[s]));
    }
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        if (mpq_sgn(sums->weight[s]) > 0) {
            mpq_mul(sums->weight[s], sums->weight[s], factor);
            mpq_mul(sums->words[s], sums->words[s], factor);
            mpz_swap(demand->weight[s], mpq_numref(sums->weight[s]));
            mpz_add(demand->total, demand->total, demand->weight[s]);
            mpz_addmul_ui(demand->block_words, demand->weight[s], scheme->sizes[s]);
            demand->largest = s;
            demand->requested++;
        }
    }
}

bool bf_demand_init(bf_demand *demand, const bf_case *subject, bf_error *error)
{
    const uint32_t count = subject->scheme.size_count;
    const bf_requests *requests = subject->requests;
    *demand = (bf_demand){.exact = true};
    demand->weight = bf_pool_integers(&demand->pool, count + 2);
    demand->words = bf_pool_rationals(&demand->pool, count);
    demand->smallest = BF_POOL_NEW(&demand->pool, uint64_t, count);
    bf_pool pool = {0};
    tally mixed = {bf_pool_rationals(&pool, count), demand->words};
    tally own = mixed;
    if (requests->count > 1) {
        own = (tally){bf_pool_rationals(&pool, count), bf_pool_rationals(&pool, count)};
    }
    const context c = {subject, demand, bf_pool_rationals(&pool, 2)};
    bool ok = !pool.failed && !demand->pool.failed;
    for (uint32_t s = 0; ok && s < count; s++) {
        demand->smallest[s] = UINT64_MAX;
    }
    for (size_t i = 0; ok && i < requests->count; i++) {
        ok = tally_component(&own, &c, &requests->components[i]);
        if (ok && requests->count > 1) {
            mix(&mixed, &own, &c, i);
        }
    }
    if (ok) {
        demand->total = demand->weight[count];
        demand->block_words = demand->weight[count + 1];
        make_whole(&mixed, &c);
    }
    bf_pool_clear(&pool);
    return ok || BF_NO_MEMORY(error);
}

void bf_demand_clear(bf_demand *demand)
{
    bf_pool_clear(&demand->pool);
}

double bf_demand_share(const bf_demand *demand, uint32_t size)
{
    mpq_t share;
    mpq_init(share);
    bf_set_ratio(share, demand->weight[size], demand->total);
    const double nearest = bf_nearest_double(share);
    mpq_clear(share);
    return nearest;
}

double bf_demand_mean_block(const bf_demand *demand, const bf_scheme *scheme)
{
    double mean = 0;
    for (uint32_t s = 0; s <= demand->largest; s++) {
        mean += bf_demand_share(demand, s) * (double)scheme->sizes[s];
    }
    return mean;
}
