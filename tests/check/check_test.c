#include "check/check.h"

#include <math.h>

#include "support/heap_cases.h"
#include "support/test.h"

static void run_check(bf_check *check, solved *it, uint64_t runs)
{
    it->subject.protocol.runs = runs;
    MUST(bf_check_init(check, &it->subject, &it->bounds, NULL, &(bf_job){.threads = 1}, &error));
}

static void expect_failure(const bf_claim *claim, const bf_evidence *evidence, bf_test_kind test)
{
    const bf_verdict verdict = bf_judge(claim, evidence);
    ck_assert_msg(!verdict.tests[test].passed && !verdict.consistent, "%s", bf_test_names[test]);
}

TEST(each_test_fails_on_a_wrong_figure)
{
    solved it;
    bf_check check;
    solve_file(&it, "variant-lin");
    run_check(&check, &it, 1000);
    ck_assert(check.verdict.consistent);
    ck_assert(check.evidence.lower.placed && check.evidence.upper.placed);
    for (int sign = -1; sign <= 1; sign += 2) {
        bf_claim wrong = check.claim;
        wrong.external[BF_LOWER] += sign * 0.001;
        expect_failure(&wrong, &check.evidence, BF_TEST_LOWER_WITNESS);
        wrong = check.claim;
        wrong.external[BF_UPPER] += sign * 0.001;
        expect_failure(&wrong, &check.evidence, BF_TEST_UPPER_WITNESS);
        wrong = check.claim;
        wrong.external[BF_IMPROVED_UPPER] += sign * 0.006;
        expect_failure(&wrong, &check.evidence, BF_TEST_IMPROVED_WITNESS);
        wrong = check.claim;
        wrong.internal += sign * 0.004;
        expect_failure(&wrong, &check.evidence, BF_TEST_INTERNAL);
        wrong = check.claim;
        wrong.external[sign > 0 ? BF_LOWER : BF_UPPER] = sign > 0 ? 0.12 : 0.04;
        expect_failure(&wrong, &check.evidence, BF_TEST_EXTERNAL);
    }
    bf_check_clear(&check);
    solved_clear(&it);
}

TEST(the_lower_witness_falls_short_with_the_wrong_rules)
{
    solved it;
    bf_check check;
    solve_file(&it, "custom-two-rules");
    const bf_scheme *scheme = &it.subject.scheme;
    mpz_swap(it.bounds.packing.uses[scheme->rule_count - 1],
             it.bounds.packing.uses[scheme->rule_count - 2]);
    run_check(&check, &it, 10);
    ck_assert(!check.verdict.tests[BF_TEST_LOWER_WITNESS].passed);
    bf_check_clear(&check);
    solved_clear(&it);
}

LONG_TEST(random_cases_are_consistent)
{
    bf_buffer text = {0};
    int distinct = 0; /* improved upper bounds that neither of the others could pass for */
    for (uint64_t seed = 0; seed < 300; seed++) {
        solved it;
        bf_check check;
        put_random_case(&text, seed, 1 + seed % 3, 1);
        solve(&it, "%s", text.data);
        run_check(&check, &it, 200);
        for (int t = 0; t < BF_TEST_COUNT; t++) {
            const bool excused = t == BF_TEST_EXTERNAL && it.subject.scheme.several_rules;
            EXPECT(check.verdict.tests[t].passed || excused, "%s fails in %s", bf_test_names[t],
                   text.data);
        }
        EXPECT(check.evidence.lower.placed && check.evidence.upper.placed, "%s", text.data);
        const double *bound = check.claim.external;
        const double seen = check.evidence.improved.external;
        EXPECT(fabs(seen - bound[BF_IMPROVED_UPPER]) < 0.0025, "%g in %s", seen, text.data);
        distinct += seen > bound[BF_LOWER] + 0.01 && seen < bound[BF_UPPER] - 0.01;
        bf_check_clear(&check);
        solved_clear(&it);
    }
    ck_assert_int_ge(distinct, 10);
    bf_buffer_clear(&text);
}

TEST(the_witnesses_land_with_bases_lost_words_and_metadata)
{
    bf_buffer text = {0};
    for (uint64_t seed = 0; seed < 32; seed++) {
        solved it;
        bf_check check;
        if (seed % 4 == 3) {
            put_based_case(&text, seed);
        } else {
            put_losing_case(&text, seed, 1 + seed % 4, seed % 3 == 0 ? "'metadata': 1, " : "");
        }
        solve(&it, "%s", text.data);
        run_check(&check, &it, 100);
        for (int t = 0; t < BF_TEST_COUNT; t++) {
            const bool excused = t == BF_TEST_EXTERNAL && it.subject.scheme.several_rules;
            EXPECT(check.verdict.tests[t].passed || excused, "%s fails in %s", bf_test_names[t],
                   text.data);
        }
        EXPECT(check.evidence.lower.placed && check.evidence.upper.placed, "%s", text.data);
        bf_check_clear(&check);
        solved_clear(&it);
    }
    bf_buffer_clear(&text);
}

TEST(a_test_without_power_is_repeated_in_a_larger_memory)
{
    solved it;
    bf_check check;
    solve(&it, "{'scheme': 'binary', 'memory': '4K',"
               " 'requests': {'kind': 'uniform', 'min': 100, 'max': 2000}}");
    run_check(&check, &it, 100);
    const bf_test *external = &check.verdict.tests[BF_TEST_EXTERNAL];
    ck_assert(external->passed && !external->conclusive);
    ck_assert(check.retested && check.retest.external.conclusive);
    ck_assert(bf_check_is_consistent(&check));
    check.retest.external.passed = false;
    ck_assert(!bf_check_is_consistent(&check));
    bf_check_clear(&check);
    solved_clear(&it);
}

/* The best rule wastes nothing, but the allocator goes for the smallest part. */
TEST(a_scheme_that_misleads_the_allocator_is_inconsistent)
{
    solved it;
    bf_check check;
    solve(&it, "{'scheme': {'splits': [{'size': 12, 'into': [2, 10]}, {'size': 12, 'into': [6, 6]},"
               " {'size': 6, 'into': [2, 2, 2]}]}, 'memory': 1200,"
               " 'requests': {'kind': 'table', 'sizes': [[2, 1]]}, 'simulation': {'warmup': 0}}");
    run_check(&check, &it, 10);
    expect_fraction(&it.bounds.external[BF_UPPER], "0");
    ck_assert_double_eq_tol(check.evidence.simulation.external.mean, 5.0 / 6, 1e-12);
    ck_assert(!check.verdict.consistent && check.verdict.standing == BF_ABOVE_UPPER);
    ck_assert_int_eq(bf_diagnose(BF_TEST_EXTERNAL, &check.verdict.tests[BF_TEST_EXTERNAL],
                                 &it.subject, &check.evidence.simulation),
                     BF_CAUSE_POOR_RULE);
    bf_check_clear(&check);
    solved_clear(&it);
}

/* Every bound is 0, yet when one series runs out, the other's last top block is part empty. */
TEST(the_double_family_is_allowed_its_last_top_block)
{
    solved it;
    bf_check check;
    solve(&it, "{'scheme': 'double', 'memory': '192K',"
               " 'requests': {'kind': 'table', 'sizes': [[32, 3], [48, 1]]}}");
    run_check(&check, &it, 100);
    expect_fraction(&it.bounds.external[BF_UPPER], "0");
    ck_assert(check.verdict.consistent);
    ck_assert_double_eq(check.claim.committed_allowance, 1.0 / 16);
    check.claim.committed_allowance = 0;
    expect_failure(&check.claim, &check.evidence, BF_TEST_EXTERNAL);
    bf_check_clear(&check);
    solved_clear(&it);
}

TEST(a_vast_memory_is_scaled_down)
{
    static const char *const memories[] = {"'2^50'", "[{'size': 4096, 'count': '2^30'}]",
                                           "[{'size': '1T'}]"};
    for (size_t i = 0; i < BF_COUNT(memories); i++) {
        solved it;
        bf_check check;
        solve(&it,
              "{'scheme': 'variant', 'memory': %s,"
              " 'requests': {'kind': 'uniform', 'min': 100, 'max': 2000}}",
              memories[i]);
        run_check(&check, &it, 4);
        ck_assert(check.scaled.is_scaled && check.verdict.consistent);
        ck_assert_uint_lt(check.scaled.subject->scheme.memory, 1 << 27);
        bf_check_clear(&check);
        solved_clear(&it);
    }
}
