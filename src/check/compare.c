#include "check/compare.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "check/verdict.h"

/* Round budgets: more reference runs narrow the accepted range, and take longer. */
enum {
    TICKS = 30000000,
    MIN_RUNS = 200,   /* made whatever they cost, since resampling needs a pool to draw from */
    MAX_RUNS = 10000, /* the pool's own error is then a hundredth of one run's spread */
    CAUSE_SHARE = 5   /* each suspected cause gets a fifth of the runs, as there are several */
};

/* Kept apart from the user's seed, so that the reference never holds the very runs it tests. */
#define REFERENCE_SEED UINT64_C(0x5EED0B5E12FED)

/* A way to turn a run into the two figures. */
typedef enum {
    AS_DEFINED,
    HEADER_AS_DATA,
    OVER_REQUESTED,
    BY_LARGEST_BLOCK,
    BY_LONGEST_RUN
} definition;

typedef struct {
    const bf_case *subject;
    bf_schedule schedule;
    bf_run *runs;
    double *values;
    bf_pool pool;
} reference;

static double measure(const bf_run *run, bf_measure which, definition how, uint64_t header)
{
    if (which == BF_EXTERNAL) {
        const double largest = how == BY_LARGEST_BLOCK ? run->largest_block : run->longest_run;
        return how == BY_LARGEST_BLOCK || how == BY_LONGEST_RUN ? 1 - largest : run->external;
    }
    if (how == HEADER_AS_DATA) {
        return run->internal - (double)header * run->blocks_per_word;
    }
    return how == OVER_REQUESTED && run->internal < 1 ? run->internal / (1 - run->internal)
                                                      : run->internal;
}

static bool reference_init(reference *ref, const bf_case *subject, const bf_schedule *schedule,
                           const bf_job *job, bf_error *error)
{
    *ref = (reference){.subject = subject, .schedule = *schedule};
    ref->runs = BF_POOL_NEW(&ref->pool, bf_run, schedule->runs);
    ref->values = BF_POOL_NEW(&ref->pool, double, schedule->runs);
    bf_simulation unused;
    if (ref->pool.failed) {
        return BF_NO_MEMORY(error);
    }
    return bf_simulate(&unused, ref->runs, subject, schedule, job, error);
}

/* Tests result->observed, and fills in the rest of its verdict. The figures share the level. */
static bool test_observed(bf_comparison *result, reference *ref, definition how, bf_error *error)
{
    const bf_observation *seen = result->observed.of;
    const double level =
        BF_OBSERVED_LEVEL / (seen[BF_INTERNAL].present + seen[BF_EXTERNAL].present);
    result->consistent = true;
    for (int m = 0; m < BF_TESTED_MEASURES; m++) {
        if (!seen[m].present) {
            continue;
        }
        for (size_t i = 0; i < ref->schedule.runs; i++) {
            ref->values[i] = measure(&ref->runs[i], (bf_measure)m, how, ref->subject->header);
        }
        if (!bf_acceptance_init(&result->acceptance[m], ref->values, ref->schedule.runs,
                                bf_max(seen[m].runs, 1), level)) {
            return BF_NO_MEMORY(error);
        }
        result->passed[m] = bf_accepts(&result->acceptance[m], &seen[m]);
        const bf_acceptance *range = &result->acceptance[m];
        result->conclusive[m] =
            !result->passed[m] ||
            bf_range_is_narrow(range->low - seen[m].rounding, range->high + seen[m].rounding,
                               m == BF_INTERNAL ? BF_WIDEST_INTERNAL : BF_WIDEST_EXTERNAL);
        result->consistent &= result->passed[m];
    }
    return true;
}

static bool would_pass_as_percentages(const bf_comparison *comparison)
{
    bool passes = !comparison->consistent;
    for (int m = 0; m < BF_TESTED_MEASURES; m++) {
        bf_observation seen = comparison->observed.of[m];
        if (seen.unmarked) {
            seen.mean /= 100;
        }
        passes &= !seen.present || bf_accepts(&comparison->acceptance[m], &seen);
    }
    return passes;
}

bool bf_compare(bf_comparison *comparison, const bf_case *subject, const bf_bounds *bounds,
                const bf_observed *observed, const bf_job *job, bf_error *error)
{
    *comparison = (bf_comparison){.observed = *observed};
    bf_schedule *schedule = &comparison->schedule;
    if (!bf_schedule_init(schedule, subject, bounds, TICKS, error)) {
        return false;
    }
    const uint64_t affordable = TICKS / (schedule->warmup + bf_whole_capacity(bounds));
    schedule->runs = bf_max(bf_min(affordable, MAX_RUNS), MIN_RUNS);
    schedule->seed ^= REFERENCE_SEED;
    reference ref;
    const bool ok = reference_init(&ref, subject, schedule, job, error) &&
                    test_observed(comparison, &ref, AS_DEFINED, error);
    bf_pool_clear(&ref.pool);
    if (ok && would_pass_as_percentages(comparison)) {
        return BF_REJECT(error,
                         "%s: the figures fail as fractions of 1 but pass as percentages; write a "
                         "%% sign, or pass `observed_unit` percent or `observed_unit` fraction",
                         observed->source);
    }
    return ok;
}

typedef struct {
    bf_comparison *comparison;
    const bf_job *job;
    bf_error *error;
} cause_search;

/* Notes the cause if the runs, so measured, agree with what was observed. */
static bool try_definition(const cause_search *search, reference *ref, definition how,
                           const char *name, const char *text)
{
    bf_comparison *found = search->comparison;
    bf_comparison tried = {.observed = found->observed};
    if (!test_observed(&tried, ref, how, search->error)) {
        return false;
    }
    if (tried.consistent && found->cause_count < BF_MAX_CAUSES) {
        bf_cause *cause = &found->causes[found->cause_count++];
        cause->name = name;
        (void)snprintf(cause->text, sizeof cause->text, "%s", text);
    }
    return true;
}

/* The same, for runs of another case under the same protocol. */
static bool try_case(const cause_search *search, const bf_case *other, const char *name,
                     const char *text)
{
    bf_schedule schedule = search->comparison->schedule;
    schedule.runs = bf_max(schedule.runs / CAUSE_SHARE, MIN_RUNS);
    reference ref;
    const bool ok = reference_init(&ref, other, &schedule, search->job, search->error) &&
                    try_definition(search, &ref, AS_DEFINED, name, text);
    bf_pool_clear(&ref.pool);
    return ok;
}

static bool try_definitions(const cause_search *search, const bf_case *subject)
{
    reference ref;
    const bool ok =
        reference_init(&ref, subject, &search->comparison->schedule, search->job, search->error) &&
        try_definition(search, &ref, HEADER_AS_DATA, "header_not_counted",
                       "the header takes space, but is not counted as waste") &&
        try_definition(search, &ref, OVER_REQUESTED, "divided_by_requested",
                       "waste is divided by the requested space, not the allocated space") &&
        try_definition(search, &ref, BY_LARGEST_BLOCK, "largest_free",
                       "external is measured as 1 - largest free block / all free") &&
        try_definition(search, &ref, BY_LONGEST_RUN, "largest_free",
                       "external is measured as 1 - largest free run / all free");
    bf_pool_clear(&ref.pool);
    return ok;
}

static bool try_min_block(const cause_search *search, const bf_case *subject, uint64_t min_block)
{
    bf_scheme_spec spec = subject->spec;
    spec.min_block = min_block;
    char text[64];
    (void)snprintf(text, sizeof text, "the minimum block is %" PRIu64, min_block);
    bf_case other;
    const bool ok = bf_case_vary(&other, subject, &spec, subject->header, search->error)
                        ? try_case(search, &other, "min_block", text)
                        : bf_can_skip(search->error);
    bf_case_clear(&other);
    return ok;
}

/* Up to four halvings of the minimum block, and every doubling that leaves two sizes in use. */
static bool try_min_blocks(const cause_search *search, const bf_case *subject,
                           const bf_bounds *bounds)
{
    const uint64_t own = subject->spec.min_block;
    if (subject->spec.kind != BF_SPEC_FAMILY || subject->spec.size_count > 0) {
        return true;
    }
    for (uint64_t size = own / bf_gcd(own, 16);
         size < subject->scheme.sizes[bounds->demand.largest]; size *= 2) {
        if (size != own && !try_min_block(search, subject, size)) {
            return false;
        }
    }
    return true;
}

bool bf_find_causes(bf_comparison *comparison, const bf_case *subject, const bf_bounds *bounds,
                    const bf_job *job, bf_error *error)
{
    if (comparison->consistent) {
        return true;
    }
    const cause_search search = {comparison, job, error};
    bf_case headless = *subject; /* these two borrow everything, and are not cleared */
    bf_case unmerged = *subject;
    headless.header = 0;
    unmerged.protocol.never_merge = true;
    if (!try_definitions(&search, subject)) {
        return false;
    }
    if (subject->header > 0 &&
        !try_case(&search, &headless, "header_not_counted", "the header is not counted at all")) {
        return false;
    }
    if (!try_case(&search, &unmerged, "no_merging", "there is no merging of free blocks")) {
        return false;
    }
    return try_min_blocks(&search, subject, bounds);
}
