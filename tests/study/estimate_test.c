#include "support/accuracy.h"
#include "support/naive_buddy.h"
#include "support/test.h"

/* Adds the free share at the first failure, over every sequence of requests that follows. */
// NOLINTNEXTLINE(misc-no-recursion): it goes as deep as a tiny memory has blocks
static void enumerate(mpq_t mean, const solved *s, const naive_buddy *memory, uint64_t used,
                      const mpq_t chance)
{
    const bf_scheme *scheme = &s->subject.scheme;
    naive_buddy *next = malloc(sizeof *next);
    EXPECT(next != NULL, "no memory");
    mpz_t total;
    mpq_t branch;
    mpq_t left;
    mpz_init(total);
    mpq_inits(branch, left, NULL);
    for (uint32_t size = 0; size < scheme->size_count; size++) {
        mpz_add(total, total, s->bounds.demand.weight[size]);
    }
    for (uint32_t size = 0; size < scheme->size_count; size++) {
        if (!bf_demand_requests(&s->bounds.demand, size)) {
            continue;
        }
        bf_set_ratio(branch, s->bounds.demand.weight[size], total);
        mpq_mul(branch, branch, chance);
        *next = *memory;
        if (naive_buddy_allocate(next, size) >= 0) {
            enumerate(mean, s, next, used + scheme->sizes[size], branch);
        } else {
            mpq_set_ui(left, scheme->memory - used, scheme->memory);
            mpq_canonicalize(left);
            mpq_mul(left, left, branch);
            mpq_add(mean, mean, left);
        }
    }
    mpq_clears(branch, left, NULL);
    mpz_clear(total);
    free(next);
}

TEST(the_exact_chain_equals_every_sequence_through_a_naive_allocator)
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
    for (int trial = 0; trial < 60; trial++) {
        solved s;
        solve(&s,
              "{'scheme': %s, 'memory': %d, 'simulation': {'split': '%s'},"
              " 'requests': {'kind': 'table', 'sizes': [[2, %d], [3, %d], [%d, 1]]}}",
              schemes[trial % 6], (int)between(&random, 9, 17),
              bf_split_names[between(&random, 0, 1)], (int)between(&random, 1, 5),
              (int)between(&random, 1, 5), (int)between(&random, 1, 3) + (trial % 6 == 4 ? 0 : 3));
        bf_estimate estimate;
        MUST(bf_estimate_init(&estimate, &s.subject, &s.bounds, &(bf_job){0}, &error));
        mpq_t mean;
        mpq_t certain;
        mpq_inits(mean, certain, NULL);
        mpq_set_ui(certain, 1, 1);
        naive_buddy_init(&empty, &s.subject.scheme, BF_QUEUE, s.subject.protocol.split);
        enumerate(mean, &s, &empty, 0, certain);
        EXPECT(estimate.method == BF_EXACT && mpq_equal(mean, estimate.external.value),
               "trial %d: %g, not %g", trial, value_of(&estimate.external), mpq_get_d(mean));
        mpq_clears(mean, certain, NULL);
        bf_estimate_clear(&estimate);
        solved_clear(&s);
    }
}

TEST(nine_estimates_in_ten_are_within_half_a_point_of_the_simulation)
{
    int near = 0;
#pragma omp parallel for schedule(dynamic) reduction(+ : near)
    for (uint64_t seed = 0; seed < 200; seed++) {
        accuracy_trial trial = {0};
        run_accuracy_trial(&trial, seed, 1, 1000000);
        near += fabs(trial.estimate - trial.simulated) <= 0.005;
        bf_buffer_clear(&trial.json);
    }
    ck_assert_int_ge(near, 180);
}

TEST(a_huge_memory_tends_to_the_lower_bound_under_one_rule)
{
    for (int f = 0; f < BF_FAMILY_COUNT; f++) {
        solved s;
        solve(&s,
              "{'scheme': {'family': '%s', 'max_block': 4096}, 'memory': '1024G',"
              " 'requests': {'kind': 'uniform', 'min': 100, 'max': 2000}}",
              bf_family_names[f]);
        bf_estimate estimate;
        MUST(bf_estimate_init(&estimate, &s.subject, &s.bounds, &(bf_job){0}, &error));
        const double excess = value_of(&estimate.external) - value_of(&s.bounds.external[BF_LOWER]);
        EXPECT(excess > -0.001 && (excess < 0.001 || s.subject.scheme.several_rules), "%s: %g",
               bf_family_names[f], excess);
        bf_estimate_clear(&estimate);
        solved_clear(&s);
    }
}
