/* Figures known from elsewhere: Bromley (1980), an independent prototype, and Russell (1977). */
#include "support/test.h"
#include "write/numbers.h"

TEST(the_papers_eight_cases)
{
    static const char *const rows[][5] = {
        {"binary-lin", "25.8693", "0.0000", "0.0000", "0.0000"},
        {"binary-inv", "28.2063", "0.0000", "0.0000", "0.0000"},
        {"fibonacci-lin", "20.0437", "0.4709", "2.3214", "27.5122"},
        {"fibonacci-inv", "21.5615", "0.7863", "2.0044", "27.0078"},
        {"weighted-lin", "14.8606", "21.2765", "28.2642", "41.6571"},
        {"weighted-inv", "15.8211", "2.2356", "6.4304", "42.9613"},
        {"variant-lin", "14.8606", "7.1573", "9.3804", "12.9302"},
        {"variant-inv", "15.8211", "2.0081", "2.9350", "14.7130"}};
    for (size_t i = 0; i < BF_COUNT(rows); i++) {
        solved it;
        solve_file(&it, rows[i][0]);
        for (int f = 0; f < 4; f++) {
            const bf_figure *figure = f == 0 ? &it.bounds.internal : &it.bounds.external[f - 1];
            const bf_digits percent = bf_decimal(figure->value, 100, 4);
            ck_assert_str_eq(percent.text, rows[i][f + 1]);
            ck_assert(bf_figure_has_fraction(figure));
        }
        solved_clear(&it);
    }
}

TEST(the_exact_fractions)
{
    static const char *const rows[][6] = {
        {"variant-lin", "174199/1172224", "353/4932", "2811615846937/29973366036900", "680/5259"},
        {"custom-one-rule", "0", "1/16", "13/96", "23/68", "1/16"},
        {"custom-two-rules", "1/10", "1/6", "55/312", "3/13", "1/4"}};
    for (size_t i = 0; i < BF_COUNT(rows); i++) {
        solved it;
        solve_file(&it, rows[i][0]);
        expect_fraction(&it.bounds.internal, rows[i][1]);
        for (int b = 0; b < BF_BOUND_COUNT; b++) {
            expect_fraction(&it.bounds.external[b], rows[i][b + 2]);
        }
        if (i == 0) {
            ck_assert_uint_eq(it.subject.scheme.sizes[it.bounds.limiting], 768);
        } else {
            expect_fraction(&it.bounds.total[BF_LOWER], rows[i][5]);
        }
        solved_clear(&it);
    }
}

TEST(one_weighted_root_gives_43_blocks_of_2048)
{
    solved it;
    solve_file(&it, "weighted-lin");
    ck_assert_uint_eq(it.bounds.most[bf_scheme_size_for(&it.subject.scheme, 2048)], 43);
    solved_clear(&it);
}

static double binary_overhead(const char *kind, uint64_t min, uint64_t max)
{
    solved it;
    solve(&it,
          "{'scheme': {'family': 'binary', 'min_block': 1}, 'memory': '2^50',"
          " 'requests': {'kind': '%s', 'min': %lu, 'max': %lu}}",
          kind, min, max);
    const double ratio = 1 / (1 - value_of(&it.bounds.internal));
    expect_fraction(&it.bounds.external[BF_LOWER], "0");
    expect_fraction(&it.bounds.external[BF_IMPROVED_UPPER], "0");
    solved_clear(&it);
    return ratio;
}

/* With max = x 2^k and 1 <= x <= 2, allocated / requested tends to 4 / x - 8 / (3 x^2). */
TEST(russells_ratio_for_uniform_requests)
{
    for (uint64_t twelfths = 12; twelfths <= 24; twelfths++) {
        const double x = (double)twelfths / 12;
        const double ratio = binary_overhead("uniform", 1, (twelfths << 40) / 12);
        ck_assert_double_eq_tol(ratio, 4 / x - 8 / (3 * x * x), 1e-10);
        ck_assert(ratio > 4.0 / 3 - 1e-10 && ratio < 1.5 + 1e-10);
    }
}

/* Here the ratio tends to 2 ln(2x) / x, and 1 / ln 2 is its mean over a doubling of max. */
TEST(russells_ratio_for_inverse_requests)
{
    enum { STEPS = 8 };
    double mean = 0;
    for (int i = 0; i <= STEPS; i++) {
        const double x = exp2((double)i / STEPS);
        const double ratio = binary_overhead("inverse", 1, (uint64_t)(x * 0x1p40));
        ck_assert_double_eq_tol(ratio, 2 * log(2 * x) / x, 1e-10);
        const int simpson = i % STEPS == 0 ? 1 : 2 + 2 * (i % 2);
        mean += simpson * ratio / (3 * STEPS);
    }
    ck_assert_double_eq_tol(mean, 1 / log(2), 2e-6); /* the error of Simpson's rule */
}
