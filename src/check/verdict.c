#include "check/verdict.h"

#include <math.h>

#define WITNESS_TOLERANCE 0.0005 /* a witness places whole blocks, to within 0.0004 */
#define TRAILING_TOLERANCE 0.005 /* five times the most that its standard error can be */
#define STANDARD_ERRORS 4        /* a false alarm in 16,000 tests */
#define ROUNDING 1e-12           /* of doubles, for the cases with no sampling error at all */

const char *const bf_test_names[] = {"lower_witness", "upper_witness", "internal", "external",
                                     "improved_upper_witness"};
const char *const bf_standing_names[] = {"below_lower", "inside", "above_improved_upper",
                                         "above_upper"};
const char *const bf_diagnosis_names[] = {"arithmetic", "short_warmup", "no_warmup",
                                          "overload",   "poor_rule",    "unknown"};

bool bf_range_is_narrow(double low, double high, double widest)
{
    return fmin(high, 1) - fmax(low, 0) <= widest;
}

static bf_test test_of(double observed, double low, double high, double allowance, double widest)
{
    bf_test test = {.observed = observed, .low = low - allowance, .high = high + allowance};
    test.passed = test.low <= observed && observed <= test.high;
    test.conclusive = !test.passed || bf_range_is_narrow(test.low, test.high, widest);
    return test;
}

static bf_test test_witness(const bf_witness *witness, double bound, double tolerance)
{
    return test_of(witness->external, bound, bound, tolerance, BF_WIDEST_EXTERNAL);
}

bf_test bf_test_internal(const bf_claim *claim, const bf_simulation *simulation)
{
    return test_of(simulation->pooled_internal, claim->internal, claim->internal,
                   STANDARD_ERRORS * simulation->pooled_error + ROUNDING, BF_WIDEST_INTERNAL);
}

bf_test bf_test_external(const bf_claim *claim, const bf_simulation *simulation)
{
    const double chance = STANDARD_ERRORS * bf_statistic_error(&simulation->external);
    return test_of(simulation->external.mean, claim->external[BF_LOWER],
                   claim->external[BF_UPPER] + claim->committed_allowance,
                   chance + claim->block_allowance, BF_WIDEST_EXTERNAL);
}

static bf_standing standing_of(double mean, const double *bound)
{
    if (mean < bound[BF_LOWER] - ROUNDING) {
        return BF_BELOW_LOWER;
    }
    if (mean <= bound[BF_IMPROVED_UPPER] + ROUNDING) {
        return BF_INSIDE;
    }
    return mean <= bound[BF_UPPER] + ROUNDING ? BF_ABOVE_IMPROVED_UPPER : BF_ABOVE_UPPER;
}

bf_verdict bf_judge(const bf_claim *claim, const bf_evidence *evidence)
{
    const bf_simulation *simulation = &evidence->simulation;
    const double *bound = claim->external;
    bf_verdict verdict = {
        .tests = {test_witness(&evidence->lower, bound[BF_LOWER], WITNESS_TOLERANCE),
                  test_witness(&evidence->upper, bound[BF_UPPER], WITNESS_TOLERANCE),
                  bf_test_internal(claim, simulation), bf_test_external(claim, simulation),
                  test_witness(&evidence->improved, bound[BF_IMPROVED_UPPER], TRAILING_TOLERANCE)},
        .standing = standing_of(simulation->external.mean, bound),
        .consistent = true};
    for (int t = 0; t < BF_TEST_COUNT; t++) {
        verdict.consistent &= verdict.tests[t].passed;
    }
    return verdict;
}

/* Whether the warm-up ends before the parts of a mixture have reached their stored shares. */
static bool mix_is_unsettled(const bf_case *subject, const bf_schedule *schedule)
{
    if (subject->requests->count == 1 || schedule->lifetime.kind != BF_LIFETIME_DEFAULT) {
        return false;
    }
    for (size_t c = 0; c < subject->requests->count; c++) {
        const bf_lifetime own = bf_case_lifetime(subject, c);
        const uint64_t longest =
            own.max * (own.kind == BF_LIFETIME_GEOMETRIC ? BF_MEANS_TO_SETTLE : 1);
        if (schedule->warmup > 0 && schedule->warmup < longest) {
            return true;
        }
    }
    return false;
}

bf_check_diagnosis bf_diagnose(bf_test_kind kind, const bf_test *test, const bf_case *subject,
                               const bf_simulation *simulation)
{
    if (kind != BF_TEST_INTERNAL && kind != BF_TEST_EXTERNAL) {
        return BF_CAUSE_ARITHMETIC;
    }
    const bool too_much_free = kind == BF_TEST_EXTERNAL && test->observed > test->high;
    if (too_much_free && simulation->early_overflows > 0) {
        return BF_CAUSE_OVERLOAD;
    }
    if (mix_is_unsettled(subject, &simulation->schedule)) {
        return BF_CAUSE_SHORT_WARMUP;
    }
    if (too_much_free && subject->scheme.several_rules) {
        return BF_CAUSE_POOR_RULE;
    }
    if (kind == BF_TEST_INTERNAL && simulation->schedule.warmup == 0) {
        return BF_CAUSE_NO_WARMUP;
    }
    return BF_CAUSE_UNKNOWN;
}
