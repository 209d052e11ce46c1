#include "sim/simulation.h"

#include <math.h>

#include "sim/map.h"

enum { BATCH = 4096 };

typedef struct {
    const bf_case *subject;
    const bf_job *job;
    bf_sampler sampler;
    bf_simulation *simulation;
    bf_run *batch;
    bf_run *kept;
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
    if (all->kept != NULL) {
        all->kept[simulation->internal.count] = *run;
    }
    simulation->early_overflows += run->early;
    bf_statistic_add(&simulation->internal, run->internal);
    bf_statistic_add(&simulation->external, run->external);
    bf_statistic_add(&simulation->total, bf_total_of(run->internal, run->external));
    bf_statistic_add(&simulation->splits_per_request, run->splits_per_request);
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

/* What each thread does. Runs are made in any order, and recorded in the order of their numbers. */
static void work(series *all, bool reporter)
{
    const bf_schedule *schedule = &all->simulation->schedule;
    bf_runner runner;
    bf_error error;
    bool ok = bf_runner_init(&runner, all->subject, &all->sampler, schedule->warmup, &error);
    for (uint64_t first = 0; first < schedule->runs; first += BATCH) {
        const uint64_t count = bf_min(BATCH, schedule->runs - first);
#pragma omp for schedule(dynamic)
        for (uint64_t i = 0; i < count; i++) {
            if (ok) {
                all->batch[i] = bf_runner_run(&runner, bf_random_stream(schedule->seed, first + i));
                ok = bf_buddy_is_sound(&runner.buddy, &error);
                if (ok && all->kept != NULL) {
                    measure_free_space(&all->batch[i], &runner.buddy);
                }
                report(all, reporter);
            }
        }
#pragma omp single
        for (uint64_t i = 0; i < count; i++) {
            record(all, &all->batch[i]);
        }
    }
    if (!ok) {
        fail(all, &error);
    }
    bf_runner_clear(&runner);
}

bool bf_simulate(bf_simulation *simulation, bf_run *kept, const bf_case *subject,
                 const bf_schedule *schedule, const bf_job *job, bf_error *error)
{
    *simulation = (bf_simulation){.schedule = *schedule};
    series all = {
        .subject = subject, .job = job, .simulation = simulation, .kept = kept, .error = error};
    bool ok = bf_sampler_init(&all.sampler, subject, schedule->lifetime, error);
    all.batch = BF_POOL_NEW(&all.sampler.pool, bf_run, bf_min(BATCH, schedule->runs));
    ok = ok && (all.batch != NULL || BF_NO_MEMORY(error));
    if (ok) {
#pragma omp parallel num_threads(bf_job_threads(job))
        work(&all, bf_job_is_reporter());
        ok = !all.failed;
    }
    if (ok) {
        pool_runs(&all);
    }
    bf_sampler_clear(&all.sampler);
    return ok;
}
