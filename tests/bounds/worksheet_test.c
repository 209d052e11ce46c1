#include "bounds/worksheet.h"

#include "support/test.h"

/* The paper rounded as it went, so its last digit may be one off. */
static void expect_cell(const mpq_t ours, double papers, double last_digit)
{
    ck_assert_double_le(fabs(bf_nearest_double(ours) - papers), last_digit);
}

TEST(the_variant_gives_the_papers_tables)
{
    static const struct {
        uint64_t size, frequency, most, loss;
        double bound, proportion, stored;
    } rows[] = {
        {2048, 465, 64, 465, 0.13763, 7.266, 24.136},  {1536, 512, 64, 977, 0.06552, 8, 26.575},
        {1024, 256, 128, 2210, 0.05792, 2, 13.288},    {768, 256, 128, 2466, 0.05191, 2, 13.288},
        {512, 128, 256, 4548, 0.05629, 0.5, 6.644},    {384, 128, 256, 4676, 0.05475, 0.5, 6.644},
        {256, 64, 512, 9160, 0.05590, 0.125, 3.322},   {192, 64, 512, 9224, 0.05551, 0.125, 3.322},
        {128, 28, 1024, 18348, 0.05581, 0.027, 1.453}, {64, 0, 2048, 36632, 0, 0, 0}};
    static const double trailing[][4] = {
        {1536, 3.477, 8, 27.813}, {768, 3.075, 4, 12.298}, {384, 2.709, 2, 5.417}};
    solved it;
    bf_worksheet sheet;
    solve_file(&it, "variant-lin");
    MUST(bf_worksheet_init(&sheet, &it.subject.scheme, &it.bounds, &error));
    for (size_t i = 0; i < BF_COUNT(rows); i++) {
        const uint32_t s = bf_scheme_size_for(&it.subject.scheme, rows[i].size);
        ck_assert_uint_eq(sheet.most[s], rows[i].most);
        expect_cell(sheet.frequency[s], (double)rows[i].frequency, 0);
        expect_cell(sheet.loss[s], (double)rows[i].loss, 0);
        /* 64/977 is 0.065507, which the paper gives as 0.06552. */
        expect_cell(sheet.bound[s], rows[i].size == 1536 ? 64.0 / 977 : rows[i].bound, 0.000005);
        expect_cell(sheet.proportion[s], rows[i].proportion, 0.0005);
        expect_cell(sheet.stored[s], rows[i].stored, 0.001);
    }
    ck_assert_uint_eq(sheet.trailing_count, BF_COUNT(trailing));
    for (size_t i = 0; i < BF_COUNT(trailing); i++) {
        ck_assert_uint_eq(it.subject.scheme.sizes[sheet.trailing[i].size], trailing[i][0]);
        expect_cell(sheet.trailing[i].requests, trailing[i][1], 0.001);
        expect_cell(sheet.trailing[i].fragments, trailing[i][2], 0);
        expect_cell(sheet.trailing[i].waste, trailing[i][3], 0.001);
    }
    expect_cell(sheet.n, 0.05191, 0.000005);
    expect_cell(sheet.proportion_sum, 20.543, 0.0005);
    expect_cell(sheet.waste_sum, 45.528, 0.0005);
    bf_worksheet_clear(&sheet);
    solved_clear(&it);
}

TEST(every_worksheet_adds_up_to_the_figures)
{
    bf_buffer text = {0};
    for (uint64_t seed = 0; seed < 300; seed++) {
        solved it;
        bf_worksheet sheet;
        put_random_case(&text, seed, 1 + seed % 3, 1 + seed % 2);
        solve(&it, "%s", text.data);
        MUST(bf_worksheet_init(&sheet, &it.subject.scheme, &it.bounds, &error));
        const double units = (double)it.subject.scheme.memory / (double)sheet.unit;
        const double stored = bf_nearest_double(sheet.units_stored) / units;
        const double n = bf_nearest_double(sheet.n);
        const double lower = 1 - n * stored;
        const double upper = 1 - stored / bf_nearest_double(sheet.proportion_sum);
        const double by_hand[] = {
            lower, fmin(lower + bf_nearest_double(sheet.waste_sum) / units, upper), upper};
        for (int b = 0; b < BF_BOUND_COUNT; b++) {
            EXPECT(fabs(by_hand[b] - value_of(&it.bounds.external[b])) < 1e-12, "%s", text.data);
        }
        double least = INFINITY;
        for (uint32_t s = 0; s <= it.bounds.demand.largest; s++) {
            least = fmin(least,
                         mpq_sgn(sheet.bound[s]) > 0 ? bf_nearest_double(sheet.bound[s]) : least);
        }
        EXPECT(it.subject.scheme.several_rules ? least >= n : least == n, "%s", text.data);
        bf_worksheet_clear(&sheet);
        solved_clear(&it);
    }
    bf_buffer_clear(&text);
}
