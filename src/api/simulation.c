#include <math.h>
#include <stdlib.h>

#include "api/call.h"
#include "sim/schedule.h"

static bool simulate(bf_simulation *simulation, const bf_case *subject, const bf_job *job,
                     bf_error *error)
{
    bf_bounds bounds;
    const bool ok = bf_bounds_init(&bounds, subject, error) &&
                    bf_simulate_case(simulation, subject, &bounds, job, error);
    bf_bounds_clear(&bounds);
    return ok;
}

bfrag_simulation *bfrag_simulation_new(const bfrag_case *subject, uint64_t runs, uint64_t seed,
                                       unsigned threads, bfrag_error *error)
{
    bf_case borrowed = *subject;
    borrowed.protocol.runs = runs == BFRAG_AS_IN_CASE ? subject->protocol.runs : runs;
    borrowed.protocol.seed = seed == BFRAG_AS_IN_CASE ? subject->protocol.seed : seed;
    bf_call call;
    bf_job job;
    bfrag_simulation *simulation = bf_call_begin_new(&call, sizeof *simulation);
    const bool ok = simulation != NULL && bf_call_job(&job, threads, &call.error) &&
                    (runs == BFRAG_AS_IN_CASE || bf_call_check_runs(runs, &call.error)) &&
                    simulate(simulation, &borrowed, &job, &call.error);
    if (bf_call_end(&call, ok, error) != BFRAG_OK) {
        free(simulation);
        return NULL;
    }
    return simulation;
}

void bfrag_simulation_free(bfrag_simulation *simulation)
{
    free(simulation);
}

bfrag_statistic bfrag_simulation_statistic(const bfrag_simulation *simulation,
                                           bfrag_measure measure)
{
    const bf_statistic *const all[] = {&simulation->internal, &simulation->external,
                                       &simulation->total, &simulation->splits_per_request};
    if ((size_t)measure >= BF_COUNT(all)) {
        return (bfrag_statistic){NAN, NAN, NAN, 0};
    }
    const bf_statistic *found = all[measure];
    return (bfrag_statistic){found->mean, bf_statistic_sd(found), bf_statistic_margin(found),
                             found->count};
}

uint64_t bfrag_simulation_early_overflows(const bfrag_simulation *simulation)
{
    return simulation->early_overflows;
}
