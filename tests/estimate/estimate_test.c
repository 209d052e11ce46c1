#include "estimate/estimate.h"
#include "estimate/memory_needed.h"
#include "estimate/reduced_case.h"
#include "sim/schedule.h"
#include "support/naive_buddy.h"
#include "support/test.h"

/* Over every sequence of requests: the free share at the first failure, and the data then held. */
typedef struct {
    mpq_t external;
    mpq_t data;
} means;

// NOLINTNEXTLINE(misc-no-recursion): it goes as deep as a tiny memory has blocks
static void enumerate(means *sum, const solved *s, const naive_buddy *memory, uint64_t used,
                      uint64_t data, const mpq_t chance)
{
    const bf_scheme *scheme = &s->subject.scheme;
    const bf_component *mix = &s->subject.requests->components[0];
    naive_buddy *next = malloc(sizeof *next);
    EXPECT(next != NULL, "no memory");
    mpq_t total;
    mpq_t branch;
    mpq_t term;
    mpq_inits(total, branch, term, NULL);
    for (size_t i = 0; i < mix->bin_count; i++) {
        mpq_add(total, total, mix->bins[i].weight);
    }
    for (size_t i = 0; i < mix->bin_count; i++) {
        const uint32_t size = bf_scheme_size_for(scheme, mix->bins[i].min);
        mpq_div(branch, mix->bins[i].weight, total);
        mpq_mul(branch, branch, chance);
        *next = *memory;
        if (naive_buddy_allocate(next, size) >= 0) {
            enumerate(sum, s, next, used + scheme->sizes[size], data + mix->bins[i].min, branch);
            continue;
        }
        mpq_set_ui(term, scheme->memory - used, scheme->memory);
        mpq_canonicalize(term);
        mpq_mul(term, term, branch);
        mpq_add(sum->external, sum->external, term);
        mpq_set_ui(term, data, scheme->memory);
        mpq_canonicalize(term);
        mpq_mul(term, term, branch);
        mpq_add(sum->data, sum->data, term);
    }
    mpq_clears(total, branch, term, NULL);
    free(next);
}

TEST(a_tiny_fill_agrees_with_every_sequence_through_a_naive_allocator)
{
    static const char *const schemes[] = {
        "{'family': 'binary', 'min_block': 1}",
        "{'family': 'fibonacci', 'min_block': 1}",
        "{'family': 'weighted', 'min_block': 1}",
        "{'family': 'variant', 'min_block': 1}",
        "{'family': 'double', 'min_block': 1}",
        ("{'splits': [{'size': 9, 'into': [3, 3, 3]}, {'size': 9, "
         "'into': [7, 2]}, {'size': 3, 'into': [2, 1]}]}")};
    static naive_buddy empty;
    bf_random random = bf_random_stream(1, 0);
    for (int trial = 0; trial < 30; trial++) {
        solved s;
        solve(&s,
              "{'scheme': %s, 'memory': %d, 'simulation': {'split': '%s', 'warmup': 0},"
              " 'requests': {'kind': 'table', 'sizes': [[2, %d], [3, %d], [%d, 1]]}}",
              schemes[trial % 6], (int)between(&random, 9, 17),
              bf_split_names[between(&random, 0, 1)], (int)between(&random, 1, 5),
              (int)between(&random, 1, 5), (int)between(&random, 1, 3) + (trial % 6 == 4 ? 0 : 3));
        bf_estimate estimate;
        MUST(bf_estimate_init(&estimate, &s.subject, &s.bounds, &(bf_job){0}, &error));
        means sum;
        mpq_t certain;
        mpq_inits(sum.external, sum.data, certain, NULL);
        mpq_set_ui(certain, 1, 1);
        naive_buddy_init(&empty, &s.subject.scheme, BF_QUEUE, s.subject.protocol.split);
        enumerate(&sum, &s, &empty, 0, 0, certain);
        bf_complement(sum.data, sum.data);
        if (s.subject.scheme.several_rules) {
            EXPECT(fabs(mpq_get_d(sum.external) - value_of(&estimate.external)) <=
                           4 * estimate.stats.error &&
                       fabs(mpq_get_d(sum.data) - value_of(&estimate.total)) <=
                           4 * estimate.total_error,
                   "trial %d: %g, not %g", trial, value_of(&estimate.external),
                   mpq_get_d(sum.external));
        } else {
            EXPECT(estimate.method == BF_EXACT &&
                       mpq_equal(sum.external, estimate.external.value) &&
                       mpq_equal(sum.data, estimate.total.value),
                   "trial %d: %g, not %g", trial, value_of(&estimate.external),
                   mpq_get_d(sum.external));
        }
        mpq_clears(sum.external, sum.data, certain, NULL);
        bf_estimate_clear(&estimate);
        solved_clear(&s);
    }
}

/* Whether the estimate lies within three errors of a simulation, counting that one's own. */
static void expect_covered(solved *s, uint64_t runs, bool reduced, double max_error)
{
    bf_estimate estimate;
    bf_simulation simulation;
    s->subject.protocol.runs = runs;
    MUST(bf_estimate_init(&estimate, &s->subject, &s->bounds, &(bf_job){0}, &error));
    MUST(bf_simulate_case(&simulation, &s->subject, &s->bounds, &(bf_job){0}, &error));
    ck_assert(estimate.reduced == reduced);
    ck_assert_double_le(estimate.stats.error, max_error);
    ck_assert_double_eq_tol(
        value_of(&estimate.external), simulation.external.mean,
        3 * hypot(estimate.stats.error, bf_statistic_error(&simulation.external)));
    ck_assert_double_eq_tol(value_of(&estimate.total), simulation.total.mean,
                            3 * hypot(estimate.total_error, bf_statistic_error(&simulation.total)));
    bf_estimate_clear(&estimate);
    solved_clear(s);
}

TEST(the_error_covers_random_schemes_with_several_rules_under_any_free_list)
{
    bf_random random = bf_random_stream(2, 0);
    for (int trial = 0; trial < 9; trial++) {
        bf_buffer scheme = {0};
        const uint64_t top = between(&random, 8, 64);
        put_random_scheme(&scheme, &random, top, 2, 32);
        solved s;
        solve(&s,
              "{%s, 'memory': %d, 'simulation': {'free_list': '%s'},"
              " 'requests': {'kind': 'inverse', 'min': 8, 'max': %d}}",
              scheme.data, (int)(32 * top * between(&random, 2, 30) + 7),
              bf_free_list_names[trial % 3], (int)(16 * top));
        expect_covered(&s, 500, false, 0.006);
        bf_buffer_clear(&scheme);
    }
}

TEST(the_error_covers_a_reduced_case_with_its_lifetimes)
{
    static const char *const protocols[] = {"{}", "{'lifetime': 10000, 'warmup': 30000}"};
    for (int i = 0; i < 2; i++) {
        solved s;
        solve(&s,
              "{'scheme': '%s', 'memory': 70000033, 'simulation': %s,"
              " 'requests': {'kind': 'uniform', 'min': 100, 'max': 2000}}",
              i == 0 ? "variant" : "weighted", protocols[i]);
        expect_covered(&s, 6, true, 0.006);
    }
}

TEST(pooling_keeps_the_space_that_small_blocks_take)
{
    solved s;
    solve(&s, "{'scheme': 'binary', 'memory': '1M', 'requests':"
              " {'kind': 'table', 'sizes': [[16, 64], [256, 4], [2048, 1], [65536, 1]]}}");
    const bf_scheme *scheme = &s.subject.scheme;
    const bf_reduction reduction = {1, bf_scheme_size_for(scheme, 256),
                                    bf_scheme_size_for(scheme, 2048)};
    bf_reduced_case reduced;
    MUST(bf_reduced_case_init(&reduced, &s.subject, &s.bounds.demand, reduction, &error));
    ck_assert_uint_eq(reduced.subject.scheme.memory, 512 * 1024);
    ck_assert_double_eq_tol(bf_demand_share(&reduced.bounds.demand, reduction.smallest), 8.0 / 9,
                            1e-12);
    ck_assert_double_eq_tol(bf_demand_share(&reduced.bounds.demand, reduction.largest), 1.0 / 9,
                            1e-12);
    ck_assert_double_eq_tol(bf_space_above(scheme, &s.bounds.demand, reduction.largest), 16.0 / 17,
                            1e-12);
    bf_reduced_case_clear(&reduced);
    solved_clear(&s);
}

TEST(the_error_allows_for_a_size_that_no_run_drew)
{
    /* One run in about 500 draws the large size, which then finds no block. */
    solved s;
    solve(&s, "{'scheme': 'binary', 'memory': 4096, 'simulation': {'warmup': 0}, 'requests':"
              " {'kind': 'table', 'sizes': [[16, 128000], [4096, 1]]}}");
    bf_estimate estimate;
    MUST(bf_estimate_init_with_runs(&estimate, &s.subject, &s.bounds, 10, &(bf_job){0}, &error));
    const double truth = 255.0 / 128001 / 2; /* it fails as request 2 to 256, half way on average */
    ck_assert_double_eq(estimate.stats.sd, 0);
    ck_assert_double_ge(3 * estimate.stats.error, truth);
    bf_estimate_clear(&estimate);
    solved_clear(&s);
}

TEST(a_huge_memory_tends_to_the_lower_bound_under_one_rule)
{
    for (bf_family f = BF_BINARY; f <= BF_WEIGHTED; f++) {
        solved s;
        solve(&s,
              "{'scheme': {'family': '%s', 'max_block': 4096}, 'memory': '1024G',"
              " 'requests': {'kind': 'uniform', 'min': 100, 'max': 2000}}",
              bf_family_names[f]);
        bf_estimate estimate;
        MUST(bf_estimate_init(&estimate, &s.subject, &s.bounds, &(bf_job){0}, &error));
        ck_assert_double_le(estimate.stats.error, 0.006);
        ck_assert_double_eq_tol(value_of(&estimate.external),
                                value_of(&s.bounds.external[BF_LOWER]), 3 * estimate.stats.error);
        bf_estimate_clear(&estimate);
        solved_clear(&s);
    }
}

/* Of 2,000 plain fills, in which the allocator places every block. */
static int failed_fills(const solved *s, uint64_t blocks, uint64_t memory)
{
    bf_scheme_spec spec = s->subject.spec;
    spec.memory = memory;
    bf_case resized;
    bf_sampler sampler;
    bf_buddy buddy;
    MUST(bf_case_vary(&resized, &s->subject, &spec, 0, &error));
    MUST(bf_sampler_init(&sampler, &resized, (bf_lifetime){BF_LIFETIME_UNIFORM, 1, 1}, &error));
    MUST(bf_buddy_init(&buddy, &resized.scheme, resized.protocol.free_list, BF_SPLIT_SMALLER,
                       &error));
    bf_random random = bf_random_stream(3, 0);
    int failures = 0;
    for (int fill = 0; fill < 2000; fill++) {
        bf_buddy_reset(&buddy, 1);
        uint64_t placed = 0;
        while (placed < blocks &&
               bf_buddy_allocate(&buddy,
                                 sampler.cells[bf_alias_draw(&sampler.stored, &random)].size) !=
                   BF_NONE) {
            placed++;
        }
        failures += placed < blocks;
    }
    bf_buddy_clear(&buddy);
    bf_sampler_clear(&sampler);
    bf_case_clear(&resized);
    return failures;
}

LONG_TEST(the_approximate_memory_for_a_heavy_tail_holds_in_plain_fills)
{
    enum { BLOCKS = 450 };
    static const char *const settings[][2] = {
        {"fibonacci", "queue"}, {"weighted", "lowest"}, {"variant", "stack"}, {"double", "queue"}};
    for (size_t i = 0; i < BF_COUNT(settings); i++) {
        solved s;
        solve(&s,
              "{'scheme': '%s', 'memory': '8M', 'simulation': {'free_list': '%s'}, 'requests':"
              " {'kind': 'table', 'sizes': [[40, 3000], [300, 1000], [900, 200], [20000, 3]]}}",
              settings[i][0], settings[i][1]);
        bf_memory_needed needed;
        MUST(bf_memory_needed_find(&needed, &s.subject, &s.bounds, BLOCKS, &(bf_job){0}, &error));
        ck_assert(needed.approximate);
        const int enough = failed_fills(&s, BLOCKS, needed.memory[0]);
        const int less = failed_fills(&s, BLOCKS, needed.memory[0] / 100 * 85);
        EXPECT(enough <= 30 && less > 20, "%s: %d and %d", settings[i][0], enough, less);
        solved_clear(&s);
    }
}
