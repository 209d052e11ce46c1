#include "base/number.h"

#include "base/statistics.h"
#include "support/test.h"
#include "write/numbers.h"

TEST(sizes_are_read_exactly)
{
    static const struct {
        const char *text;
        uint64_t size;
    } good[] = {{"9007199254740993", 9007199254740993},
                {"128K", 131072},
                {"1GiB", 1073741824},
                {"1.5 kB", 1536},
                {"2^62", BF_MAX_SIZE},
                {"1e3", 1000},
                {"4E", BF_MAX_SIZE},
                {"64.0", 64}};
    uint64_t size;
    for (size_t i = 0; i < BF_COUNT(good); i++) {
        MUST(bf_parse_size(&size, good[i].text, 1, BF_MAX_SIZE, "size", &error));
        ck_assert_uint_eq(size, good[i].size);
    }
    static const char *const bad[] = {
        "",      "-1",  "0",    "1.5", "4611686018427387905", "1e999999999", "2^63",
        "12 34", "1Kx", "0x10", "K",   "99999999999999999999"};
    for (size_t i = 0; i < BF_COUNT(bad); i++) {
        bf_error error;
        ck_assert_msg(!bf_parse_size(&size, bad[i], 1, BF_MAX_SIZE, "size", &error), "%s", bad[i]);
    }
}

TEST(weights_are_the_decimals_that_were_typed)
{
    static const char *const good[][2] = {
        {"0.1", "1/10"}, {"2/6", "1/3"}, {"1.25e-2", "1/80"}, {"0.5/0.25", "2"}, {"-0", "0"}};
    bf_figure weight;
    bf_figure_init(&weight);
    for (size_t i = 0; i < BF_COUNT(good); i++) {
        MUST(bf_parse_weight(weight.value, good[i][0], "weight", &error));
        expect_fraction(&weight, good[i][1]);
    }
    static const char *const bad[] = {"1/0", "1 2", "-0.1", "1e401", "1/", "nan", "1/-2"};
    for (size_t i = 0; i < BF_COUNT(bad); i++) {
        bf_error error;
        ck_assert_msg(!bf_parse_weight(weight.value, bad[i], "weight", &error), "%s", bad[i]);
    }
    bf_figure_clear(&weight);
}

TEST(rationals_round_to_the_nearest_double_and_decimal)
{
    mpq_t value;
    mpq_init(value);
    static const char *const texts[] = {"0.1000000000000000000000001", "9007199254740993.0000001",
                                        "2.4703282292062328e-324",
                                        "0.299999999999999988897769753748"};
    for (size_t i = 0; i < BF_COUNT(texts); i++) {
        MUST(bf_parse_rational(value, texts[i], "value", &error));
        ck_assert(bf_nearest_double(value) == strtod(texts[i], NULL));
    }
    mpq_set_ui(value, 1, 800);
    const bf_digits tie = bf_exact_percent(value);
    ck_assert_str_eq(tie.text, "0.13%");
    mpq_clear(value);
}

TEST(students_t_matches_its_closed_forms)
{
    for (int i = 1; i < 40; i++) {
        const double t = i * i / 50.0;
        ck_assert_double_eq_tol(bf_student_tails(t, 1), 1 - 2 * atan(t) / M_PI, 1e-12);
        ck_assert_double_eq_tol(bf_student_tails(t, 2), 1 - t / sqrt(2 + t * t), 1e-12);
    }
    ck_assert_double_eq_tol(bf_student_quantile(0.05, 9), 2.262157, 1e-6);
    ck_assert_double_eq_tol(bf_student_quantile(0.05, 1e8), 1.959964, 1e-5);
}
