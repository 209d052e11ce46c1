/*
 * Finds a memory in which so many random requests all succeed, at each level of assurance. Each
 * memory that the search tries is cut into roots afresh, and is judged by many trials
 * (fill_trial.h). It passes only if it fails clearly less often than the level allows, so that the
 * answer is not too small by luck. A larger memory has other roots and may do worse, so the answer
 * is one that passed, and need not be the least.
 */
#include "estimate/memory_needed.h"

#include <math.h>

#include "alloc/arena.h"
#include "base/verify.h"
#include "estimate/estimate.h"
#include "estimate/fill_trial.h"
#include "estimate/reduced_case.h"
#include "model/one_root.h"

enum {
    /* Trials at each memory, in failures that the level allows. With 50, the margin of two
     * standard deviations asks for under 0.72 of the allowed rate. */
    FAILURES_ALLOWED = 50,
    ALL_PLACED_BLOCKS = 400, /* 50,000 fills of so many take a third of a second */
    LARGE_PARTS = 64,        /* a block is large from this fraction of the expected memory on */
    PRECISION = 500,         /* the memory is found to one part in this many */
    BATCH_GROWTH = 3,        /* few batches, yet a memory that fails is soon given up */
    FIRST_CLIMB_PARTS = 8,   /* steps of an eighth: larger ones leave more to bisect */
    NEXT_CLIMB_PARTS = 64,   /* a higher assurance usually needs only a little more */
    FIRST_BATCH = 500        /* most memories that are too small show it within so many trials */
};

/* Just under 1, since costs are divided by the share that is not stranded. */
#define MAX_STRANDED (1 - 0x1p-30)

const double bf_assurances[] = {0.99, 0.999};

typedef struct {
    const bf_case *subject;
    uint64_t blocks;
    uint64_t small_below; /* in words; 0 if every block is placed */
    bf_stranded stranded; /* as last measured */
    double assurance;
    bool measures; /* `stranded` afresh, in each memory that is tried */
    const bf_job *job;
    bf_error *error;
} sizing;

/* Runs of the real allocator on the small sizes alone. Their mean is raised by two errors. */
static bool measure_stranded(sizing *task, const bf_case *resized, const bf_demand *demand)
{
    uint32_t end = (uint32_t)bf_min(bf_scheme_size_for(&resized->scheme, task->small_below),
                                    demand->largest + 1);
    while (end > 0 && !bf_demand_requests(demand, end - 1)) {
        end--;
    }
    if (end == 0) {
        task->stranded = (bf_stranded){0, 0};
        return true;
    }
    bf_reduced_case small;
    bool ok = bf_reduced_case_init(&small, resized, demand, (bf_reduction){.largest = end - 1},
                                   task->error);
    if (ok) {
        small.subject.protocol.has_warmup = true;
        small.subject.protocol.warmup = 0;
        bf_estimate estimate;
        ok = bf_estimate_init(&estimate, &small.subject, &small.bounds, task->job, task->error);
        const bf_fill_stats *seen = &estimate.stats;
        task->stranded =
            (bf_stranded){fmin(seen->external + 2 * seen->error, MAX_STRANDED), seen->sd};
        bf_estimate_clear(&estimate);
    }
    bf_reduced_case_clear(&small);
    return ok;
}

/* Adds the failures among one batch of trials. */
static bool try_batch(uint64_t *failures, const sizing *task, const bf_case *resized,
                      const bf_fill_plan *plan, uint64_t first, uint64_t end)
{
    const bf_protocol *protocol = &resized->protocol;
    uint64_t failed = 0;
    bool all_ok = true;
#pragma omp parallel reduction(+ : failed) num_threads(bf_job_threads(task->job))
    {
        bf_buddy buddy;
        bf_error error;
        bool ok =
            bf_buddy_init(&buddy, &resized->scheme, protocol->free_list, protocol->split, &error);
#pragma omp for
        for (uint64_t trial = first; trial < end; trial++) {
            if (ok) {
                failed += !bf_fill_fits(plan, &buddy, bf_random_stream(protocol->seed, trial));
                ok = bf_buddy_is_sound(&buddy, &error);
            }
        }
        if (!ok) {
#pragma omp critical(bf_memory_needed_failure)
            {
                *task->error = error;
                all_ok = false;
            }
        }
        bf_buddy_clear(&buddy);
    }
    *failures += failed;
    return all_ok;
}

/* The failures must be two standard deviations fewer than the level allows. */
static bool holds_in_trials(bool *held, const sizing *task, const bf_case *resized,
                            const bf_bounds *bounds)
{
    const uint64_t trials = (uint64_t)round(FAILURES_ALLOWED / (1 - task->assurance));
    const uint64_t allowed = (uint64_t)(FAILURES_ALLOWED - 2 * sqrt(FAILURES_ALLOWED));
    uint64_t failures = 0;
    bf_fill_plan plan;
    bool ok = bf_fill_plan_init(&plan, &resized->scheme, bounds, task->blocks, task->small_below,
                                task->stranded, task->error);
    for (uint64_t first = 0; ok && first < trials && failures <= allowed;) {
        const uint64_t end = bf_min(bf_max(BATCH_GROWTH * first, FIRST_BATCH), trials);
        ok = try_batch(&failures, task, resized, &plan, first, end);
        first = end;
    }
    bf_pool_clear(&plan.pool);
    *held = failures <= allowed;
    return ok;
}

/* Listed roots cannot be resized, so only their largest size is kept. */
static bf_scheme_spec spec_in(const bf_case *subject, uint64_t memory)
{
    bf_scheme_spec spec = subject->spec;
    if (spec.root_count > 0) {
        spec.max_block = bf_scheme_largest(&subject->scheme);
    }
    spec.root_count = 0;
    spec.memory = memory;
    return spec;
}

/* What lies outside the one root holds nothing, so it is no part of the answer. */
static bool trim(uint64_t *memory, const bf_case *subject, bf_error *error)
{
    const bf_scheme_spec spec = spec_in(subject, *memory);
    const uint64_t largest = bf_requests_largest(subject->requests) + subject->header;
    return !spec.one_root || bf_one_root_trim(memory, &spec, largest, error);
}

/* A memory in which some request has no block does not hold them. */
static bool holds(bool *held, void *context, uint64_t memory, bf_error *error)
{
    sizing *task = context;
    bf_job_report(task->job, "sizing", -1);
    const bf_scheme_spec spec = spec_in(task->subject, memory);
    bf_case resized;
    if (!bf_case_vary(&resized, task->subject, &spec, task->subject->header, error)) {
        bf_case_clear(&resized);
        return bf_can_skip(error);
    }
    bf_bounds bounds;
    const bool ok = bf_bounds_init(&bounds, &resized, error) &&
                    (!task->measures || measure_stranded(task, &resized, &bounds.demand)) &&
                    holds_in_trials(held, task, &resized, &bounds);
    bf_bounds_clear(&bounds);
    bf_case_clear(&resized);
    return ok;
}

static bool climb(bf_bracket *bracket, bf_probe *probe, uint64_t parts)
{
    sizing *task = probe->context;
    task->measures = true;
    const bool found = bf_bracket_climb(bracket, probe, (bf_stride){parts, FIRST_CLIMB_PARTS});
    /* The space that the small sizes strand changes slowly, so bisection keeps the last measure. */
    task->measures = false;
    if (!found && !probe->broken) {
        return BF_RULE_OUT(probe->error,
                           "no memory of up to 2^62 holds that many blocks; ask for fewer");
    }
    return found;
}

bool bf_memory_needed_find(bf_memory_needed *result, const bf_case *subject,
                           const bf_bounds *bounds, uint64_t blocks, const bf_job *job,
                           bf_error *error)
{
    const bf_scheme *scheme = &subject->scheme;
    const double mean_block = bf_demand_mean_block(&bounds->demand, scheme);
    /* With a rare, huge size, less than the mean need may do, so the search starts from 0. */
    const double expected = fmin((double)blocks * mean_block, 0x1p63);
    bf_bracket b = {.grain = bf_arena_grain(scheme)};
    b.high = (uint64_t)ceil(expected / (double)b.grain);
    sizing task = {.subject = subject, .blocks = blocks, .job = job, .error = error};
    bf_probe probe = {.test = holds, .context = &task, .error = error, .strict = true};
    *result = (bf_memory_needed){.blocks = blocks, .approximate = blocks > ALL_PLACED_BLOCKS};
    if (result->approximate) {
        task.small_below = (uint64_t)(expected / LARGE_PARTS);
    }
    for (int level = 0; level < BF_ASSURANCES; level++) {
        task.assurance = bf_assurances[level];
        if (!climb(&b, &probe, level == 0 ? FIRST_CLIMB_PARTS : NEXT_CLIMB_PARTS)) {
            return false;
        }
        bf_bracket_bisect(&b, &probe, PRECISION);
        if (probe.broken || (result->approximate && !climb(&b, &probe, PRECISION))) {
            return false;
        }
        BF_ASSERT(b.low < b.high);
        result->memory[level] = b.high * b.grain;
        if (!trim(&result->memory[level], subject, error)) {
            return false;
        }
    }
    const uint64_t largest = scheme->sizes[bounds->demand.largest];
    result->set_by_largest = expected < (double)largest && result->memory[0] / 2 < largest;
    return true;
}
