#include "sim/simulation.h"

#include <math.h>

#include "base/verify.h"
#include "sim/map.h"

/* Runs held at once. Threads wait for each other after each batch, so it is not small. */
enum { BATCH = 4096 };

typedef struct {
    const bf_case *subject;
    const bf_job *job;
    bf_sampler sampler;
    bf_simulation *simulation;
    bf_run *batch;
    bf_run *kept;
    bf_runs_wanted wanted; /* or NULL */
    const void *context;
    bf_statistic waste; /* of the runs' steady blocks */
    bf_statistic words;
    double covariation;
    uint64_t finished;
    bf_error *error;
    bool failed;
} series;

static void record(series *all, const bf_run *run)
{
    bf_simulation *simulation = all->simulation;
    BF_ASSERT(simulation->internal.count < simulation->schedule.runs);
    if (all->kept != NULL) {
        all->kept[simulation->internal.count] = *run;
    }
    simulation->early_overflows += run->early;
    bf_statistic_add(&simulation->internal, run->internal);
    bf_statistic_add(&simulation->external, run->external);
    bf_statistic_add(&simulation->total, bf_total_of(run->internal, run->external));
    bf_statistic_add(&simulation->splits_per_request, run->splits_per_request);
    bf_statistic_add(&simulation->blocks, (double)run->blocks);
    simulation->ticks += run->ticks;
    const double waste_step = run->steady_waste - all->waste.mean;
    bf_statistic_add(&all->waste, run->steady_waste);
    bf_statistic_add(&all->words, run->steady_words);
    all->covariation += waste_step * (run->steady_words - all->words.mean);
}

/*
 * The standard error of a ratio of sums, from the spread of the runs or from the distribution
 * itself, whichever is larger: the runs know nothing of a rare size that they never drew.
 */
static void pool_runs(series *all)
{
    const double ratio = all->waste.mean / all->words.mean;
    const double runs = (double)all->words.count;
    const double squares =
        all->waste.squares - 2 * ratio * all->covariation + ratio * ratio * all->words.squares;
    const double observed = runs < 2 ? 0 : fmax(squares, 0) / (runs - 1);
    double variance = 0;
    double mean_block = 0;
    for (size_t i = 0; i < all->sampler.cell_count; i++) {
        const bf_cell *cell = &all->sampler.cells[i];
        const double block = (double)all->subject->scheme.sizes[cell->size];
        const double width = (double)cell->width;
        const double excess = block * (1 - ratio) - ((double)cell->first + (width - 1) / 2);
        variance += all->sampler.stored_share[i] * (excess * excess + (width * width - 1) / 12);
        mean_block += all->sampler.stored_share[i] * block;
    }
    const double expected = variance * all->words.mean / mean_block;
    all->simulation->pooled_internal = ratio;
    all->simulation->pooled_error = sqrt(fmax(observed, expected) / runs) / all->words.mean;
}

static void fail(series *all, const bf_error *error)
{
#pragma omp critical(bf_simulation_failure)
    {
        *all->error = *error;
        all->failed = true;
    }
}

static void report(series *all, bool reporter)
{
    uint64_t finished;
#pragma omp atomic capture
    finished = ++all->finished;
    if (reporter) {
        bf_job_report(all->job, "simulating",
                      (double)finished / (double)all->simulation->schedule.runs);
    }
}

static void measure_free_space(bf_run *run, const bf_buddy *buddy)
{
    const double free_words = (double)(buddy->grammar.scheme->memory - buddy->used_words);
    run->largest_block = free_words > 0 ? (double)bf_largest_free_block(buddy) / free_words : 1;
    run->longest_run = free_words > 0 ? (double)bf_longest_free_run(buddy) / free_words : 1;
}

static void record_batch(series *all, uint64_t count)
{
    bf_simulation *simulation = all->simulation;
    for (uint64_t i = 0; i < count; i++) {
        record(all, &all->batch[i]);
    }
    if (all->wanted != NULL && !all->failed &&
        simulation->external.count == simulation->schedule.runs) {
        simulation->schedule.runs =
            bf_max(simulation->schedule.runs, all->wanted(simulation, all->context));
    }
}

static bool make_run(series *all, bf_runner *runner, bf_run *run, uint64_t number)
{
    bf_error error;
    *run = bf_runner_run(runner, bf_random_stream(all->simulation->schedule.seed, number));
    if (!bf_buddy_is_sound(&runner->buddy, &error)) {
        fail(all, &error);
        return false;
    }
    if (all->kept != NULL) {
        measure_free_space(run, &runner->buddy);
    }
    return true;
}

/* What each thread does. Runs are made in any order, and recorded in the order of their numbers. */
static void work(series *all, bool reporter)
{
    const bf_schedule *schedule = &all->simulation->schedule;
    bf_runner runner;
    bf_error error;
    bool ok = bf_runner_init(&runner, all->subject, &all->sampler, schedule->warmup, &error);
    if (!ok) {
        fail(all, &error);
    }
    runner.skips_steady = all->wanted != NULL;
    for (uint64_t first = 0; first < schedule->runs;) {
        const uint64_t count = bf_min(BATCH, schedule->runs - first);
#pragma omp for schedule(dynamic)
        for (uint64_t i = 0; i < count; i++) {
            if (ok) {
                ok = make_run(all, &runner, &all->batch[i], first + i);
                report(all, reporter);
            }
        }
#pragma omp single
        record_batch(all, count);
        first += count;
    }
    bf_runner_clear(&runner);
}

static bool run_series(series *all, const bf_schedule *schedule)
{
    *all->simulation = (bf_simulation){.schedule = *schedule};
    bool ok = bf_sampler_init(&all->sampler, all->subject, schedule->lifetime, all->error);
    const uint64_t room = all->wanted != NULL ? BATCH : bf_min(BATCH, schedule->runs);
    all->batch = BF_POOL_NEW(&all->sampler.pool, bf_run, room);
    ok = ok && (all->batch != NULL || BF_NO_MEMORY(all->error));
    if (ok) {
#pragma omp parallel num_threads(bf_job_threads(all->job))
        work(all, bf_job_is_reporter());
        ok = !all->failed;
    }
    if (ok && all->wanted == NULL) {
        pool_runs(all);
    }
    bf_sampler_clear(&all->sampler);
    return ok;
}

bool bf_simulate(bf_simulation *simulation, bf_run *kept, const bf_case *subject,
                 const bf_schedule *schedule, const bf_job *job, bf_error *error)
{
    series all = {
        .subject = subject, .job = job, .simulation = simulation, .kept = kept, .error = error};
    return run_series(&all, schedule);
}

bool bf_simulate_until(bf_simulation *simulation, const bf_case *subject,
                       const bf_schedule *schedule, bf_runs_wanted wanted, const void *context,
                       const bf_job *job, bf_error *error)
{
    series all = {.subject = subject,
                  .job = job,
                  .simulation = simulation,
                  .wanted = wanted,
                  .context = context,
                  .error = error};
    return run_series(&all, schedule);
}
