#include "sim/schedule.h"
#include "support/test.h"

static bf_simulation simulate(const solved *it, uint64_t runs, int threads)
{
    bf_schedule schedule;
    bf_simulation simulation;
    MUST(bf_schedule_init(&schedule, &it->subject, &it->bounds, BF_SIMULATE_TICKS, &error));
    schedule.runs = runs;
    MUST(bf_simulate(&simulation, NULL, &it->subject, &schedule, &(bf_job){.threads = threads},
                     &error));
    return simulation;
}

/* The prototype made 5,000 runs, and its means are given to 0.01 points. */
TEST(means_are_within_sampling_error_of_the_prototypes)
{
    static const struct {
        const char *name;
        double mean, sd, splits;
    } rows[] = {{"binary-lin", 0.64, 0.46, 0.17},    {"binary-inv", 0.50, 0.43, 0},
                {"fibonacci-lin", 2.40, 1.70, 0},    {"fibonacci-inv", 1.51, 0.73, 0},
                {"weighted-lin", 21.32, 4.90, 0.56}, {"weighted-inv", 8.02, 3.08, 0},
                {"variant-lin", 8.01, 2.03, 0},      {"variant-inv", 3.21, 0.91, 0}};
    for (size_t i = 0; i < BF_COUNT(rows); i++) {
        solved it;
        solve_file(&it, rows[i].name);
        const bf_simulation result = simulate(&it, 5000, 0);
        const double error = rows[i].sd * sqrt(2.0 / 5000);
        ck_assert_double_eq_tol(100 * result.external.mean, rows[i].mean, 4 * error + 0.005);
        ck_assert_double_eq_tol(100 * bf_statistic_sd(&result.external), rows[i].sd,
                                rows[i].sd / 8);
        ck_assert(rows[i].splits == 0 ||
                  fabs(result.splits_per_request.mean - rows[i].splits) < 0.005);
        solved_clear(&it);
    }
}

TEST(a_seed_fixes_the_result_for_any_number_of_threads)
{
    solved it;
    solve_file(&it, "custom-two-rules");
    const bf_simulation one = simulate(&it, 4200, 1);
    const bf_simulation three = simulate(&it, 4200, 3);
    ck_assert(one.external.mean == three.external.mean && one.total.squares == three.total.squares);
    it.subject.protocol.seed++;
    ck_assert(simulate(&it, 4200, 1).external.mean != one.external.mean);
    solved_clear(&it);
}

TEST(an_early_overflow_is_measured_where_it_happens)
{
    solved it;
    solve(&it,
          "{'scheme': {'splits': [{'size': 8, 'into': [5, 3]}]}, 'memory': 80, 'requests':"
          " {'kind': 'table', 'sizes': [[4, 1]]}, 'simulation': {'lifetime': 11, 'warmup': 50}}");
    const bf_simulation early = simulate(&it, 3, 1);
    ck_assert_uint_eq(early.early_overflows, 3);
    ck_assert_double_eq(early.external.mean, 0.375);
    ck_assert_double_eq(early.internal.mean, 0.2);
    it.subject.protocol.lifetime = (bf_lifetime){BF_LIFETIME_UNIFORM, 10, 10};
    ck_assert_uint_eq(simulate(&it, 3, 1).early_overflows, 0);
    solved_clear(&it);
}

TEST(the_sampler_draws_each_kind_as_the_exact_sums_weigh_it)
{
    static const char *const kinds[] = {"'inverse', 'min': 1, 'max': '2^40'",
                                        "'exponential', 'min': 0, 'max': '1G', 'mean': 90000",
                                        "'normal', 'min': 1, 'max': '2^40', 'mean': 1e9, 'sd': 2e8",
                                        "'lognormal', 'min': 1, 'max': 3000, 'mu': 4, 'sigma': 1.5",
                                        "'power', 'min': 7, 'max': '1M', 'exponent': 2.5",
                                        "'bins', 'bins': [[0, 99, 1], [50, 700, 2]]"};
    for (size_t k = 0; k < BF_COUNT(kinds); k++) {
        solved it;
        solve(&it, "{'scheme': 'weighted', 'memory': '2^44', 'requests': {'kind': %s}}", kinds[k]);
        bf_sampler sampler;
        MUST(bf_sampler_init(&sampler, &it.subject, (bf_lifetime){BF_LIFETIME_UNIFORM, 1, 1},
                             &error));
        double shares[128] = {0};
        for (size_t i = 0; i < sampler.cell_count; i++) {
            shares[sampler.cells[i].size] += sampler.stored_share[i];
        }
        for (uint32_t s = 0; s < it.subject.scheme.size_count; s++) {
            ck_assert_double_eq_tol(shares[s], bf_demand_share(&it.bounds.demand, s), 1e-7);
        }
        bf_random random = bf_random_stream(k, 0);
        bf_statistic excess = {0};
        const double kept = 1 - value_of(&it.bounds.internal);
        for (int i = 0; i < 200000; i++) {
            const bf_cell *cell = &sampler.cells[bf_alias_draw(&sampler.stored, &random)];
            bf_statistic_add(&excess, (double)bf_draw_words(&sampler, cell, &random) -
                                          kept * (double)it.subject.scheme.sizes[cell->size]);
        }
        ck_assert_double_le(fabs(excess.mean), 4 * bf_statistic_error(&excess));
        bf_sampler_clear(&sampler);
        solved_clear(&it);
    }
}

TEST(exponential_lifetimes_have_their_mean)
{
    bf_random random = bf_random_stream(1, 0);
    bf_statistic ticks = {0};
    for (int i = 0; i < 200000; i++) {
        bf_statistic_add(&ticks, (double)bf_draw_geometric(5, &random));
    }
    ck_assert_double_eq_tol(ticks.mean, 5, 4 * bf_statistic_error(&ticks));
}
