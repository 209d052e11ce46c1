#include "sim/schedule.h"
#include "support/naive_buddy.h"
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

/*
 * A second simulator, written from docs/simulation.md on the naive allocator. It shares only the
 * scheme and the random generator with the one under test, and has streams of its own.
 */
enum { SMALLEST = 3, LARGEST = 30, HEADER = 1, LONGEST_LIFE = 12, WARMUP = 40, NAIVE_RUNS = 300 };

typedef struct {
    long address; /* -1 if it was refused */
    uint32_t size;
    uint64_t words;
    uint64_t due;
} naive_block;

/* With `inverse`, a size is kept with a chance in inverse proportion to it. */
static naive_block allocate_one(naive_buddy *naive, bf_random *random, bool inverse)
{
    naive_block block = {0};
    do {
        block.words = between(random, SMALLEST, LARGEST);
    } while (inverse && between(random, 1, block.words) > SMALLEST);
    while (naive->scheme->sizes[block.size] < block.words + HEADER) {
        block.size++;
    }
    block.address = naive_buddy_allocate(naive, block.size);
    return block;
}

static void run_naively(bf_simulation *sum, const bf_case *subject, bool inverse, bf_random random)
{
    static naive_buddy naive;
    const uint64_t *sizes = subject->scheme.sizes;
    naive_buddy_init(&naive, &subject->scheme, BF_QUEUE, BF_SPLIT_SMALLER);
    naive_block blocks[WARMUP];
    uint64_t used = 0;
    uint64_t stored = 0;
    for (uint64_t tick = 0; tick < WARMUP; tick++) {
        for (uint64_t i = tick; i-- > 0;) {
            if (blocks[i].due == tick) {
                naive_buddy_free(&naive, blocks[i].address, blocks[i].size);
                used -= sizes[blocks[i].size];
                stored -= blocks[i].words;
            }
        }
        blocks[tick] = allocate_one(&naive, &random, inverse);
        EXPECT(blocks[tick].address >= 0, "the memory should outlast the warm-up");
        blocks[tick].due = tick + between(&random, 1, LONGEST_LIFE);
        used += sizes[blocks[tick].size];
        stored += blocks[tick].words;
    }
    const double internal = 1 - (double)stored / (double)used;
    for (naive_block block; block = allocate_one(&naive, &random, inverse), block.address >= 0;) {
        used += sizes[block.size];
    }
    const double external = 1 - (double)used / (double)subject->scheme.memory;
    bf_statistic_add(&sum->internal, internal);
    bf_statistic_add(&sum->external, external);
    bf_statistic_add(&sum->total, 1 - (1 - internal) * (1 - external));
}

static void expect_alike(const bf_statistic *ours, const bf_statistic *naive)
{
    const double error = hypot(bf_statistic_error(ours), bf_statistic_error(naive));
    ck_assert_double_eq_tol(ours->mean, naive->mean, 4 * error);
    ck_assert_double_eq_tol(bf_statistic_sd(ours), bf_statistic_sd(naive),
                            bf_statistic_sd(naive) / 4);
}

TEST(means_are_within_sampling_error_of_a_naive_simulator)
{
    static const char *const families[] = {"binary", "fibonacci", "weighted", "variant"};
    for (size_t i = 0; i < 2 * BF_COUNT(families); i++) {
        const bool inverse = i % 2 == 1;
        solved it;
        solve(&it,
              "{'scheme': {'family': '%s', 'min_block': 4, 'max_block': 128}, 'memory': 640,"
              " 'header': %d, 'requests': {'kind': '%s', 'min': %d, 'max': %d}, 'simulation':"
              " {'lifetime': {'kind': 'uniform', 'min': 1, 'max': %d}, 'warmup': %d}}",
              families[i / 2], HEADER, inverse ? "inverse" : "uniform", SMALLEST, LARGEST,
              LONGEST_LIFE, WARMUP);
        bf_simulation naive = {0};
        for (uint64_t run = 0; run < NAIVE_RUNS; run++) {
            run_naively(&naive, &it.subject, inverse, bf_random_stream(100 + i, run));
        }
        const bf_simulation ours = simulate(&it, 5000, 0);
        expect_alike(&ours.internal, &naive.internal);
        expect_alike(&ours.external, &naive.external);
        expect_alike(&ours.total, &naive.total);
        solved_clear(&it);
    }
}

/*
 * Each block is freed before the next request, and merges back into the root of 16 words. So a
 * request of 16, 8 or 2 words takes 0, 1 or 3 splits, whose mean by weight is 7/4.
 */
TEST(splits_per_request_have_their_closed_form)
{
    solved it;
    solve(&it, "{'scheme': {'family': 'binary', 'min_block': 2}, 'memory': 16, 'requests':"
               " {'kind': 'table', 'sizes': [[16, 1], [8, 1], [2, 2]]},"
               " 'simulation': {'lifetime': 1, 'warmup': 200}}");
    const bf_simulation result = simulate(&it, 1000, 0);
    ck_assert_double_eq_tol(result.splits_per_request.mean, 1.75,
                            4 * bf_statistic_error(&result.splits_per_request));
    solved_clear(&it);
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
