#include "report/report_data.h"

#include <math.h>

#include "model/misalignment.h"

#include "estimate/estimate.h"

enum {
    TICKS = 20000000,        /* for the histogram of runs: a second or two of simulation */
    TICKS_A_POINT = 3000000, /* all the memories together then cost about as much again */
    MIN_ROOM = 8, /* the smallest memory plotted holds this many of the largest request */
    MAX_POINT_BLOCKS = 50000 /* with more, a point's ticks would pay for very few runs */
};

static bool draw_map(bf_report_data *data, bf_error *error)
{
    const bf_schedule *schedule = &data->scaled.schedule;
    const bf_case *subject = data->scaled.subject;
    const double mean = data->simulation.external.mean;
    uint64_t typical = 0;
    for (uint64_t i = 1; i < schedule->runs; i++) {
        if (fabs(data->runs[i].external - mean) < fabs(data->runs[typical].external - mean)) {
            typical = i;
        }
    }
    bf_sampler sampler;
    bf_runner runner = {0};
    bool ok = bf_sampler_init(&sampler, subject, schedule->lifetime, error);
    if (ok) {
        ok = bf_runner_init(&runner, subject, &sampler, schedule->warmup, error);
    }
    if (ok) {
        data->map_external =
            bf_runner_run(&runner, bf_random_stream(schedule->seed, typical)).external;
        ok = bf_buddy_is_sound(&runner.buddy, error);
    }
    if (ok) {
        ok = bf_map_init(&data->map, &runner.buddy, &data->pool) || BF_NO_MEMORY(error);
    }
    bf_runner_clear(&runner);
    bf_sampler_clear(&sampler);
    return ok;
}

static bool estimate_external(double *external, const bf_case *subject, const bf_bounds *bounds,
                              const bf_job *job, bf_error *error)
{
    *external = NAN;
    if (!bf_can_estimate(subject)) {
        return true;
    }
    bf_estimate estimate;
    const bool ok = bf_estimate_init(&estimate, subject, bounds, job, error);
    *external = estimate.stats.external;
    bf_estimate_clear(&estimate);
    return ok;
}

static bool measure_point(bf_memory_point *point, bf_case *resized, const bf_job *job,
                          bf_error *error)
{
    bf_bounds bounds;
    bool ok = bf_bounds_init(&bounds, resized, error);
    *point = (bf_memory_point){.memory = resized->scheme.memory};
    for (int b = 0; ok && b < BF_BOUND_COUNT; b++) {
        point->external[b] = bf_nearest_double(bounds.external[b].value);
    }
    if (ok) {
        ok = estimate_external(&point->estimate, resized, &bounds, job, error);
    }
    if (ok && bf_whole_capacity(&bounds) <= MAX_POINT_BLOCKS) {
        bf_schedule schedule;
        bf_simulation simulation = {0};
        resized->protocol.runs = 0;
        ok = bf_schedule_rescaled(&schedule, resized, &bounds, TICKS_A_POINT, error);
        if (ok) {
            ok = bf_simulate(&simulation, NULL, resized, &schedule, job, error);
        }
        point->simulated = simulation.external;
    }
    bf_bounds_clear(&bounds);
    return ok;
}

/* From a small memory to four times the case's own, by steps that include the case's own. */
static bool vary_memory(bf_report_data *data, const bf_case *subject, const bf_bounds *bounds,
                        const bf_job *job, bf_error *error)
{
    const uint64_t room = subject->scheme.memory / subject->scheme.sizes[bounds->demand.largest];
    int below = 0;
    while (room >> (below + 1) >= MIN_ROOM) {
        below++;
    }
    const int step = below / (BF_MAX_MEMORY_POINTS - 3) + 1;
    /* A small case looks further up, so that the plot spans at least eight doublings. */
    const int above = below < 7 ? 8 - below : 2;
    bool ok = true;
    for (int shift = -(below / step * step); ok && shift <= above; shift += step) {
        bf_case resized;
        bf_error unfit;
        if (bf_case_resize(&resized, subject, &bounds->demand, shift, &unfit)) {
            ok = measure_point(&data->points[data->point_count++], &resized, job, error);
        } else if (unfit.status == BFRAG_NO_MEMORY) {
            ok = BF_NO_MEMORY(error);
        }
        bf_case_clear(&resized);
    }
    return ok;
}

bool bf_report_data_init(bf_report_data *data, const bf_case *subject, const bf_bounds *bounds,
                         const bf_job *job, bf_error *error)
{
    *data = (bf_report_data){0};
    const bf_scaled_case *scaled = &data->scaled;
    if (!bf_scaled_case_init(&data->scaled, subject, bounds, TICKS, error)) {
        return false;
    }
    data->runs = BF_POOL_NEW(&data->pool, bf_run, scaled->schedule.runs);
    if (data->runs == NULL) {
        return BF_NO_MEMORY(error);
    }
    if (!bf_simulate(&data->simulation, data->runs, scaled->subject, &scaled->schedule, job,
                     error)) {
        return false;
    }
    if (!estimate_external(&data->estimate, scaled->subject, scaled->bounds, job, error)) {
        return false;
    }
    if (!draw_map(data, error)) {
        return false;
    }
    return vary_memory(data, subject, bounds, job, error);
}

void bf_report_data_clear(bf_report_data *data)
{
    bf_scaled_case_clear(&data->scaled);
    bf_pool_clear(&data->pool);
}

bool bf_rivals_init(bf_table *rivals, const bf_partial_case *partial, bf_error *error)
{
    const bf_scheme_spec *own = &partial->spec;
    *rivals = (bf_table){.defaults = *partial, .axis_count = 1};
    rivals->defaults.name = NULL;
    rivals->defaults.observed = NULL;
    rivals->defaults.places[BF_FIELD_MIN_BLOCK].source = NULL;
    bf_axis *axis = &rivals->axes[0];
    *axis = (bf_axis){BF_POOL_NEW(&rivals->pool, bf_choice, BF_FAMILY_COUNT + 1), 1};
    if (axis->choices == NULL) {
        return BF_NO_MEMORY(error);
    }
    const bool is_family = own->kind == BF_SPEC_FAMILY;
    for (int f = 0; bf_partial_case_has(partial, BF_FIELD_MEMORY) && f < BF_FAMILY_COUNT; f++) {
        if (own->has_base && !bf_family_takes_base((bf_family)f)) {
            rivals->omits_families = true;
        } else if (!is_family || own->family != (bf_family)f) {
            bf_partial_case *rival = &axis->choices[axis->count++].partial;
            rival->spec = bf_scheme_spec_of_family(
                (bf_family)f, is_family ? own->min_block : BF_DEFAULT_MIN_BLOCK, own->memory);
            rival->places[BF_FIELD_SCHEME].source = bf_family_names[f];
            rival->places[BF_FIELD_MEMORY].source = bf_family_names[f];
        }
    }
    rivals->rows = axis->count;
    return true;
}
