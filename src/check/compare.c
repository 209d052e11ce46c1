#include "check/compare.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "check/verdict.h"

enum { MIN_RUNS = 200, MAX_RUNS = 10000, TICKS = 30000000, CAUSE_SHARE = 5 };

/* Kept apart from the user's seed, so that the reference never holds the very runs it tests. */
#define REFERENCE_SEED UINT64_C(0x5EED0B5E12FED)

/* A way to turn a run into the two figures. */
typedef enum { AS_DEFINED, HEADER_AS_DATA, OVER_REQUESTED, BY_LARGEST_BLOCK, BY_LONGEST_RUN } gauge;

typedef struct {
    const bf_case *subject;
    bf_schedule schedule;
    bf_run *runs;
    double *values;
    bf_pool pool;
} trial;

static double measure(const bf_run *run, bf_measure which, gauge how, uint64_t header)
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

static bool trial_init(trial *t, const bf_case *subject, const bf_schedule *schedule,
                       const bf_job *job, bf_error *error)
{
    *t = (trial){.subject = subject, .schedule = *schedule};
    t->runs = BF_POOL_NEW(&t->pool, bf_run, schedule->runs);
    t->values = BF_POOL_NEW(&t->pool, double, schedule->runs);
    bf_simulation unused;
    return (!t->pool.failed || BF_NO_MEMORY(error)) &&
           bf_simulate(&unused, t->runs, subject, schedule, job, error);
}

/* Tests result->observed, and fills in the rest of its verdict. The figures share the level. */
static bool judge(bf_comparison *result, trial *t, gauge how, bf_error *error)
{
    const bf_observation *seen = result->observed.of;
    const double level =
        BF_OBSERVED_LEVEL / (seen[BF_INTERNAL].present + seen[BF_EXTERNAL].present);
    result->consistent = true;
    for (int m = 0; m < BF_TESTED_MEASURES; m++) {
        if (!seen[m].present) {
            continue;
        }
        for (size_t i = 0; i < t->schedule.runs; i++) {
            t->values[i] = measure(&t->runs[i], (bf_measure)m, how, t->subject->header);
        }
        if (!bf_acceptance_init(&result->acceptance[m], t->values, t->schedule.runs,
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
        seen.mean /= seen.unmarked ? 100 : 1;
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
    trial t;
    const bool ok =
        trial_init(&t, subject, schedule, job, error) && judge(comparison, &t, AS_DEFINED, error);
    bf_pool_clear(&t.pool);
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
} inquiry;

/* Notes the cause if the runs, so measured, agree with what was observed. */
static bool try_gauge(const inquiry *q, trial *t, gauge how, const char *name, const char *text)
{
    bf_comparison *found = q->comparison;
    bf_comparison tried = {.observed = found->observed};
    if (!judge(&tried, t, how, q->error)) {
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
static bool try_case(const inquiry *q, const bf_case *other, const char *name, const char *text)
{
    bf_schedule schedule = q->comparison->schedule;
    schedule.runs = bf_max(schedule.runs / CAUSE_SHARE, MIN_RUNS);
    trial t;
    const bool ok = trial_init(&t, other, &schedule, q->job, q->error) &&
                    try_gauge(q, &t, AS_DEFINED, name, text);
    bf_pool_clear(&t.pool);
    return ok;
}

static bool try_gauges(const inquiry *q, const bf_case *subject)
{
    trial t;
    const bool ok = trial_init(&t, subject, &q->comparison->schedule, q->job, q->error) &&
                    try_gauge(q, &t, HEADER_AS_DATA, "header_not_counted",
                              "the header takes space, but is not counted as waste") &&
                    try_gauge(q, &t, OVER_REQUESTED, "divided_by_requested",
                              "waste is divided by the requested space, not the allocated space") &&
                    try_gauge(q, &t, BY_LARGEST_BLOCK, "largest_free",
                              "external is measured as 1 - largest free block / all free") &&
                    try_gauge(q, &t, BY_LONGEST_RUN, "largest_free",
                              "external is measured as 1 - largest free run / all free");
    bf_pool_clear(&t.pool);
    return ok;
}

static bool try_min_block(const inquiry *q, const bf_case *subject, uint64_t min_block)
{
    bf_scheme_spec spec = subject->spec;
    spec.min_block = min_block;
    char text[64];
    (void)snprintf(text, sizeof text, "the minimum block is %" PRIu64, min_block);
    bf_case other;
    bf_error unfit;
    const bool ok = !bf_case_vary(&other, subject, &spec, subject->header, &unfit) ||
                    try_case(q, &other, "min_block", text);
    bf_case_clear(&other);
    return ok;
}

/* Up to four halvings of the minimum block, and every doubling that leaves two sizes in use. */
static bool try_min_blocks(const inquiry *q, const bf_case *subject, const bf_bounds *bounds)
{
    const uint64_t own = subject->spec.min_block;
    if (subject->spec.kind != BF_SPEC_FAMILY || subject->spec.size_count > 0) {
        return true;
    }
    bool ok = true;
    for (uint64_t size = own / bf_gcd(own, 16);
         ok && size < subject->scheme.sizes[bounds->demand.largest]; size *= 2) {
        ok = size == own || try_min_block(q, subject, size);
    }
    return ok;
}

bool bf_find_causes(bf_comparison *comparison, const bf_case *subject, const bf_bounds *bounds,
                    const bf_job *job, bf_error *error)
{
    if (comparison->consistent) {
        return true;
    }
    const inquiry q = {comparison, job, error};
    bf_case headless = *subject; /* these two borrow everything, and are not cleared */
    bf_case unmerged = *subject;
    headless.header = 0;
    unmerged.protocol.never_merge = true;
    return try_gauges(&q, subject) &&
           (subject->header == 0 ||
            try_case(&q, &headless, "header_not_counted", "the header is not counted at all")) &&
           try_case(&q, &unmerged, "no_merging", "there is no merging of free blocks") &&
           try_min_blocks(&q, subject, bounds);
}
