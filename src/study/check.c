#include "study/check.h"

#include <math.h>

#include "bounds/cutting.h"

#define WITNESS_TOLERANCE 0.0005
#define STANDARD_ERRORS 4
#define ROUNDING 1e-12 /* of doubles, for the cases with no sampling error at all */

const char *const bf_test_names[] = {"lower_witness", "upper_witness", "internal", "external"};
const char *const bf_standing_names[] = {"below_lower", "inside", "above_improved_upper",
                                         "above_upper"};

static bf_test test_of(double observed, double low, double high, double allowance)
{
    bf_test test = {observed, low - allowance, high + allowance, false};
    test.passed = test.low <= observed && observed <= test.high;
    return test;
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
    const double lower = claim->external[BF_LOWER];
    const double upper = claim->external[BF_UPPER];
    const double mean = simulation->external.mean;
    bf_verdict verdict = {
        .tests = {test_of(evidence->lower.external, lower, lower, WITNESS_TOLERANCE),
                  test_of(evidence->upper.external, upper, upper, WITNESS_TOLERANCE),
                  test_of(simulation->pooled_internal, claim->internal, claim->internal,
                          STANDARD_ERRORS * simulation->pooled_error + ROUNDING),
                  test_of(mean, lower, upper + claim->committed_allowance,
                          STANDARD_ERRORS * bf_statistic_error(&simulation->external) +
                              claim->block_allowance)},
        .standing = standing_of(mean, claim->external),
        .consistent = true};
    for (int t = 0; t < BF_TEST_COUNT; t++) {
        verdict.consistent &= verdict.tests[t].passed;
    }
    return verdict;
}

typedef struct {
    const bf_scheme *scheme;
    bf_cutting cutting;
} chooser;

static void choose_rules(double *uses, uint32_t size, void *context)
{
    chooser *c = context;
    bf_cutting_solve(&c->cutting, c->scheme, size);
    for (uint32_t s = size + 1; s < c->scheme->size_count; s++) {
        if (c->cutting.rule[s] != BF_NONE) {
            uses[c->cutting.rule[s]] = 1;
        }
    }
}

static bool call_witnesses(bf_evidence *evidence, const bf_scheme *scheme, const bf_bounds *bounds,
                           bf_error *error)
{
    bf_pool pool = {0};
    double *share = BF_POOL_NEW(&pool, double, scheme->size_count);
    double *uses = BF_POOL_NEW(&pool, double, scheme->rule_count);
    mpq_t *ratio = bf_pool_rationals(&pool, 1);
    chooser c = {.scheme = scheme};
    if (!bf_cutting_init(&c.cutting, scheme, &pool)) {
        bf_pool_clear(&pool);
        return BF_NO_MEMORY(error);
    }
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        share[s] = bf_demand_share(&bounds->demand, s);
    }
    for (uint32_t r = 0; r < scheme->rule_count; r++) {
        bf_set_ratio(*ratio, bounds->packing.uses[r], bounds->packing.scale);
        uses[r] = bf_nearest_double(*ratio);
    }
    const bool ok = bf_witness_lower(&evidence->lower, scheme, share, uses, error) &&
                    bf_witness_upper(&evidence->upper, scheme, share, choose_rules, &c, error);
    bf_pool_clear(&pool);
    return ok;
}

/*
 * The largest block that some rule shuts a requested size out of, though another would yield it.
 * Like the top block of `double`, it goes whole to some sizes, and the last one is part empty.
 */
static uint64_t largest_committed(const bf_scheme *scheme, const bf_demand *demand,
                                  bf_cutting *cutting)
{
    uint64_t largest = 0;
    for (uint32_t s = 0; scheme->several_rules && s <= demand->largest; s++) {
        if (!bf_demand_requests(demand, s)) {
            continue;
        }
        bf_cutting_solve(cutting, scheme, s);
        for (uint32_t r = scheme->first_rule[s + 1]; r < scheme->rule_count; r++) {
            const bf_rule *rule = &scheme->rules[r];
            bool shut_out = cutting->yield[rule->parent] > 0;
            for (uint32_t i = 0; i < rule->part_count; i++) {
                shut_out &= cutting->yield[rule->parts[i]] == 0;
            }
            largest = bf_max(largest, shut_out ? scheme->sizes[rule->parent] : 0);
        }
    }
    return largest;
}

static bool make_claim(bf_claim *claim, const bf_scheme *scheme, const bf_bounds *bounds,
                       bf_error *error)
{
    bf_pool pool = {0};
    bf_cutting cutting;
    const bool ok = bf_cutting_init(&cutting, scheme, &pool);
    const uint64_t committed = ok ? largest_committed(scheme, &bounds->demand, &cutting) : 0;
    bf_pool_clear(&pool);
    const uint64_t two_blocks = 2 * scheme->sizes[bounds->demand.largest];
    claim->internal = bf_nearest_double(bounds->internal.value);
    claim->block_allowance = (double)two_blocks / (double)scheme->memory;
    claim->committed_allowance =
        committed > two_blocks ? (double)committed / (double)scheme->memory : 0;
    for (int b = 0; b < BF_BOUND_COUNT; b++) {
        claim->external[b] = bf_nearest_double(bounds->external[b].value);
    }
    return ok || BF_NO_MEMORY(error);
}

bool bf_check_init(bf_check *check, const bf_case *subject, const bf_bounds *bounds,
                   const bf_observed *observed, const bf_job *job, bf_error *error)
{
    *check = (bf_check){0};
    const bf_model *model = &check->model;
    if (!bf_model_init(&check->model, subject, bounds, BF_CHECK_TICKS, error)) {
        return false;
    }
    if (model->schedule.runs < 2) {
        return BF_REJECT(error, "one run has no standard error to test by; ask for at least 2");
    }
    const bf_scheme *scheme = &model->subject->scheme;
    if (!make_claim(&check->claim, scheme, model->bounds, error) ||
        !call_witnesses(&check->evidence, scheme, model->bounds, error) ||
        !bf_simulate(&check->evidence.simulation, NULL, model->subject, &model->schedule, job,
                     error)) {
        return false;
    }

    check->verdict = bf_judge(&check->claim, &check->evidence);
    check->estimated = bf_can_estimate(subject);
    if (check->estimated && !bf_estimate_init(&check->estimate, subject, bounds, job, error)) {
        return false;
    }
    check->compared = observed != NULL;
    return observed == NULL ||
           (bf_compare(&check->comparison, subject, bounds, observed, job, error) &&
            bf_find_causes(&check->comparison, subject, bounds, job, error));
}

void bf_check_clear(bf_check *check)
{
    if (check->estimated) {
        bf_estimate_clear(&check->estimate);
    }
    bf_model_clear(&check->model);
}
