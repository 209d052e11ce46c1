#include "check/check.h"

#include <float.h>
#include <math.h>

/* A larger memory is sought in which whole blocks widen the external range by no more than this. */
#define SMALL_ALLOWANCE (1.0 / 128)

/* But it holds no more blocks than this, so that ten runs fit in BF_CHECK_TICKS. */
enum { MAX_RETEST_BLOCKS = 400000 };

static bool run_witnesses(bf_evidence *evidence, const bf_scheme *scheme, const bf_bounds *bounds,
                          bf_error *error)
{
    bf_pool pool = {0};
    double *share = BF_POOL_NEW(&pool, double, scheme->size_count);
    double *uses = BF_POOL_NEW(&pool, double, scheme->rule_count);
    mpq_t *ratio = bf_pool_rationals(&pool, 1);
    if (pool.failed) {
        bf_pool_clear(&pool);
        return BF_NO_MEMORY(error);
    }
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        /* A size too rare for a double is still requested, and so still a user of fragments. */
        const double least = bf_demand_requests(&bounds->demand, s) ? DBL_MIN : 0;
        share[s] = fmax(bf_demand_share(&bounds->demand, s), least);
    }
    for (uint32_t r = 0; r < scheme->rule_count; r++) {
        bf_set_ratio(*ratio, bounds->packing.uses[r], bounds->packing.scale);
        uses[r] = bf_nearest_double(*ratio);
    }
    const bool ok = bf_witness_lower(&evidence->lower, scheme, share, uses, error) &&
                    bf_witness_upper(&evidence->upper, &evidence->improved, &evidence->lower,
                                     scheme, share, error);
    bf_pool_clear(&pool);
    return ok;
}

static void make_claim(bf_claim *claim, const bf_scheme *scheme, const bf_bounds *bounds)
{
    const uint64_t committed = bounds->committed;
    const uint64_t two_blocks = 2 * scheme->sizes[bounds->demand.largest];
    claim->internal = bf_nearest_double(bounds->internal.value);
    claim->block_allowance = (double)two_blocks / (double)scheme->memory;
    claim->committed_allowance =
        committed > two_blocks ? (double)committed / (double)scheme->memory : 0;
    for (int b = 0; b < BF_BOUND_COUNT; b++) {
        claim->external[b] = bf_nearest_double(bounds->external[b].value);
    }
}

static int doublings_wanted(const bf_check *check)
{
    const uint64_t blocks = bf_whole_capacity(check->scaled.bounds);
    int doublings = 0;
    while (ldexp(check->claim.block_allowance, -doublings) > SMALL_ALLOWANCE &&
           blocks << (doublings + 1) <= MAX_RETEST_BLOCKS) {
        doublings++;
    }
    return doublings;
}

/* Whether a memory with this claim could settle a test that the verdict leaves open. */
static bool could_settle(const bf_claim *claim, const bf_verdict *verdict)
{
    const bf_test best = bf_test_external(claim, &(bf_simulation){.external.count = 2});
    return !verdict->tests[BF_TEST_INTERNAL].conclusive ||
           bf_range_is_narrow(best.low, best.high, BF_WIDEST_EXTERNAL);
}

static void retest_clear(bf_retest *retest)
{
    bf_bounds_clear(&retest->bounds);
    bf_case_clear(&retest->subject);
}

/* Tests again in the memory doubled so many times, unless that could not settle anything. */
static bool retest_in(bf_check *check, int doublings, const bf_job *job, bf_error *error)
{
    bf_retest *retest = &check->retest;
    bf_case *larger = &retest->subject;
    const bf_scaled_case *own = &check->scaled;
    if (!bf_case_resize(larger, own->subject, &own->bounds->demand, doublings, error) ||
        !bf_bounds_init(&retest->bounds, larger, error)) {
        return false;
    }
    bf_claim claim;
    make_claim(&claim, &larger->scheme, &retest->bounds);
    if (!could_settle(&claim, &check->verdict)) {
        return true;
    }
    bf_schedule schedule;
    if (!bf_schedule_rescaled(&schedule, larger, &retest->bounds, BF_CHECK_TICKS, error) ||
        !bf_simulate(&retest->simulation, NULL, larger, &schedule, job, error)) {
        return false;
    }
    check->retested = true;
    retest->internal = bf_test_internal(&claim, &retest->simulation);
    retest->external = bf_test_external(&claim, &retest->simulation);
    return true;
}

static bool retest_if_open(bf_check *check, const bf_job *job, bf_error *error)
{
    const bf_test *tests = check->verdict.tests;
    if (check->scaled.is_scaled ||
        (tests[BF_TEST_INTERNAL].conclusive && tests[BF_TEST_EXTERNAL].conclusive)) {
        return true;
    }
    for (int doublings = doublings_wanted(check); doublings > 0 && !check->retested; doublings--) {
        retest_clear(&check->retest);
        /*
         * A larger memory may be refused: its requests may take other sizes, or its larger roots
         * may bring rules that the allocator cannot follow. Then the next smaller one is tried.
         */
        if (!retest_in(check, doublings, job, error) && !bf_can_skip(error)) {
            return false;
        }
    }
    return true;
}

bool bf_check_init(bf_check *check, const bf_case *subject, const bf_bounds *bounds,
                   const bf_observed *observed, const bf_job *job, bf_error *error)
{
    *check = (bf_check){0};
    const bf_scaled_case *scaled = &check->scaled;
    if (!bf_scaled_case_init(&check->scaled, subject, bounds, BF_CHECK_TICKS, error)) {
        return false;
    }
    if (scaled->schedule.runs < 2) {
        return BF_REJECT(error, "one run has no standard error to test by; ask for at least 2");
    }
    const bf_scheme *scheme = &scaled->subject->scheme;
    make_claim(&check->claim, scheme, scaled->bounds);
    if (!run_witnesses(&check->evidence, scheme, scaled->bounds, error) ||
        !bf_simulate(&check->evidence.simulation, NULL, scaled->subject, &scaled->schedule, job,
                     error)) {
        return false;
    }

    check->verdict = bf_judge(&check->claim, &check->evidence);
    if (!retest_if_open(check, job, error)) {
        return false;
    }
    check->estimated = bf_can_estimate(subject);
    if (check->estimated && !bf_estimate_init(&check->estimate, subject, bounds, job, error)) {
        return false;
    }
    check->compared = observed != NULL;
    if (observed == NULL) {
        return true;
    }
    if (!bf_compare(&check->comparison, subject, bounds, observed, job, error)) {
        return false;
    }
    return bf_find_causes(&check->comparison, subject, bounds, job, error);
}

void bf_check_clear(bf_check *check)
{
    if (check->estimated) {
        bf_estimate_clear(&check->estimate);
    }
    retest_clear(&check->retest);
    bf_scaled_case_clear(&check->scaled);
}

bool bf_check_is_consistent(const bf_check *check)
{
    const bf_retest *retest = &check->retest;
    return check->verdict.consistent &&
           (!check->retested || (retest->internal.passed && retest->external.passed)) &&
           (!check->compared || check->comparison.consistent);
}
