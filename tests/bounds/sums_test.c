/* The sums of weights, against term-by-term addition and against special functions. */
#include "bounds/sums.h"

#include "support/test.h"

enum { BITS = 400 };

typedef void (*weigher)(mpfr_t weight, unsigned long r);

static void power(mpfr_t w, unsigned long r)
{
    mpfr_set_ui(w, r, MPFR_RNDN);
    mpfr_sqrt(w, w, MPFR_RNDN);
    mpfr_pow_si(w, w, -3, MPFR_RNDN);
}

static void cube(mpfr_t w, unsigned long r)
{
    mpfr_ui_pow_ui(w, r, 3, MPFR_RNDN);
}

static void inverse_square(mpfr_t w, unsigned long r)
{
    mpfr_set_ui(w, r * r, MPFR_RNDN);
    mpfr_ui_div(w, 1, w, MPFR_RNDN);
}

static void exponential(mpfr_t w, unsigned long r)
{
    mpfr_set_si(w, -(long)r, MPFR_RNDN);
    mpfr_div_ui(w, w, 700, MPFR_RNDN);
    mpfr_exp(w, w, MPFR_RNDN);
}

static void normal(mpfr_t w, unsigned long r)
{
    mpfr_set_si(w, -((long)r - 3000) * ((long)r - 3000), MPFR_RNDN);
    mpfr_div_ui(w, w, 2UL * 150 * 150, MPFR_RNDN);
    mpfr_exp(w, w, MPFR_RNDN);
}

static void lognormal(mpfr_t w, unsigned long r)
{
    mpfr_log_ui(w, r, MPFR_RNDN);
    mpfr_sub_ui(w, w, 7, MPFR_RNDN);
    mpfr_sqr(w, w, MPFR_RNDN);
    mpfr_mul_si(w, w, -2, MPFR_RNDN);
    mpfr_exp(w, w, MPFR_RNDN);
    mpfr_div_ui(w, w, r, MPFR_RNDN);
}

static void expect_internal(const solved *it, mpfr_t requested, const mpfr_t allocated)
{
    mpfr_div(requested, requested, allocated, MPFR_RNDN);
    mpfr_ui_sub(requested, 1, requested, MPFR_RNDN);
    mpfr_sub_q(requested, requested, it->bounds.internal.value, MPFR_RNDN);
    ck_assert_double_le(fabs(mpfr_get_d(requested, MPFR_RNDN)), 1e-40);
}

TEST(every_kind_equals_its_terms_added_up)
{
    static const struct {
        const char *fields;
        weigher weigh;
        bool exact;
    } kinds[] = {{"'power', 'exponent': -1.5", power, false},
                 {"'power', 'exponent': 3", cube, true},
                 {"'power', 'exponent': -2", inverse_square, true},
                 {"'exponential', 'mean': 700", exponential, false},
                 {"'exponential', 'rate': '1/700'", exponential, false},
                 {"'normal', 'mean': 3000, 'sd': 150", normal, false},
                 {"'lognormal', 'mu': 7, 'sigma': 0.5", lognormal, false}};
    mpfr_t weight;
    mpfr_t term;
    mpfr_t requested;
    mpfr_t allocated;
    mpfr_inits2(BITS, weight, term, requested, allocated, (mpfr_ptr)NULL);
    for (size_t k = 0; k < BF_COUNT(kinds); k++) {
        solved it;
        solve(&it,
              "{'scheme': 'fibonacci', 'memory': '1M', 'header': 3,"
              " 'requests': {'kind': %s, 'min': 5, 'max': 9000}}",
              kinds[k].fields);
        const bf_scheme *scheme = &it.subject.scheme;
        mpfr_set_zero(requested, 1);
        mpfr_set_zero(allocated, 1);
        for (unsigned long r = 5; r <= 9000; r++) {
            kinds[k].weigh(weight, r);
            mpfr_mul_ui(term, weight, r, MPFR_RNDN);
            mpfr_add(requested, requested, term, MPFR_RNDN);
            mpfr_mul_ui(term, weight, scheme->sizes[bf_scheme_size_for(scheme, r + 3)], MPFR_RNDN);
            mpfr_add(allocated, allocated, term, MPFR_RNDN);
        }
        expect_internal(&it, requested, allocated);
        ck_assert(it.bounds.internal.exact == kinds[k].exact);
        solved_clear(&it);
    }
    mpfr_clears(weight, term, requested, allocated, (mpfr_ptr)NULL);
    mpfr_free_cache();
}

TEST(inverse_over_a_vast_range_equals_the_digamma_function)
{
    solved it;
    solve(&it, "{'scheme': 'binary', 'memory': '2^62',"
               " 'requests': {'kind': 'inverse', 'min': 1, 'max': '2^60'}}");
    mpfr_t harmonic;
    mpfr_t previous;
    mpfr_t requested;
    mpfr_t allocated;
    mpfr_inits2(BITS, harmonic, previous, requested, allocated, (mpfr_ptr)NULL);
    mpfr_set_ui(previous, 1, MPFR_RNDN);
    mpfr_digamma(previous, previous, MPFR_RNDN);
    mpfr_set_zero(allocated, 1);
    for (int k = 4; k <= 60; k++) {
        mpfr_set_ui(harmonic, (1UL << k) + 1, MPFR_RNDN);
        mpfr_digamma(harmonic, harmonic, MPFR_RNDN);
        mpfr_sub(previous, harmonic, previous, MPFR_RNDN);
        mpfr_mul_2si(previous, previous, k, MPFR_RNDN);
        mpfr_add(allocated, allocated, previous, MPFR_RNDN);
        mpfr_swap(previous, harmonic);
    }
    mpfr_set_ui_2exp(requested, 1, 60, MPFR_RNDN);
    expect_internal(&it, requested, allocated);
    ck_assert(!it.bounds.internal.exact);
    mpfr_clears(harmonic, previous, requested, allocated, (mpfr_ptr)NULL);
    mpfr_free_cache();
    solved_clear(&it);
}

TEST(a_needle_in_a_vast_range_is_found)
{
    solved it;
    solve(&it, "{'scheme': 'binary', 'memory': '2^62', 'requests': {'kind': 'normal', 'min': 0,"
               " 'max': '2^61', 'mean': 864691128455135232, 'sd': 0.01}}");
    ck_assert_double_eq(value_of(&it.bounds.internal), 0.25);
    solved_clear(&it);
}

TEST(a_figure_that_ignores_irrational_weights_stays_exact)
{
    solved it;
    solve(&it, "{'scheme': 'variant', 'memory': '1M',"
               " 'requests': {'kind': 'power', 'min': 1, 'max': 256, 'exponent': -2.5}}");
    expect_fraction(&it.bounds.external[BF_LOWER], "0");
    ck_assert(!it.bounds.external[BF_UPPER].exact && !it.bounds.total[BF_LOWER].exact);
    solved_clear(&it);
}

TEST(a_mixture_is_weighted_by_rate_times_lifetime)
{
    solved mixture;
    solved table;
    solve(
        &mixture,
        "{'scheme': 'weighted', 'memory': 4096, 'simulation': {'lifetime': 10}, 'requests':"
        " {'kind': 'mixture', 'parts': [{'weight': 0.1, 'lifetime': {'kind': 'uniform', 'max': 99},"
        " 'requests': {'kind': 'bins', 'bins': [[47, 50, 7]]}}, {'weight': '3/10', 'requests':"
        " {'kind': 'inverse', 'min': 200, 'max': 201}}, {'weight': 0, 'requests':"
        " {'kind': 'uniform', 'min': 1, 'max': '1G'}}]}}");
    solve(&table, "{'scheme': 'weighted', 'memory': 4096, 'requests': {'kind': 'table', 'sizes':"
                  " [[47, 1.25], [48, 1.25], [49, 1.25], [50, 1.25], [200, '603/401'],"
                  " [201, '600/401']]}}");
    for (int b = 0; b < BF_BOUND_COUNT; b++) {
        ck_assert(mpq_equal(mixture.bounds.total[b].value, table.bounds.total[b].value));
    }
    solved_clear(&mixture);
    solved_clear(&table);
}
