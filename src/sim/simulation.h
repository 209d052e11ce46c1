/* Many runs, summarised. The result is the same for any number of threads. */
#ifndef BFRAG_SIM_SIMULATION_H
#define BFRAG_SIM_SIMULATION_H

#include "base/job.h"
#include "base/statistics.h"
#include "sim/run.h"

/* A protocol with its defaults filled in. */
typedef struct {
    bf_lifetime lifetime; /* the default kind, if each part of a mixture has its own */
    uint64_t warmup;
    uint64_t runs;
    uint64_t seed;
} bf_schedule;

typedef struct bfrag_simulation {
    bf_schedule schedule;
    uint64_t early_overflows;
    bf_statistic internal;
    bf_statistic external;
    bf_statistic total;
    bf_statistic splits_per_request;
    bf_statistic blocks;    /* live at the overflow */
    uint64_t ticks;         /* the requests served in all runs */
    double pooled_internal; /* all waste over all allocated space */
    double pooled_error;    /* its standard error */
} bf_simulation;

/* `kept` is NULL, or has room for every run. */
bool bf_simulate(bf_simulation *simulation, bf_run *kept, const bf_case *subject,
                 const bf_schedule *schedule, const bf_job *job, bf_error *error);

/* Given the runs so far, how many there should be in all. */
typedef uint64_t (*bf_runs_wanted)(const bf_simulation *so_far, const void *context);

/* Makes the schedule's runs, and then more for as long as `wanted` asks. Nothing is pooled. */
bool bf_simulate_until(bf_simulation *simulation, const bf_case *subject,
                       const bf_schedule *schedule, bf_runs_wanted wanted, const void *context,
                       const bf_job *job, bf_error *error);

static inline double bf_total_of(double internal, double external)
{
    return internal + external - internal * external;
}

#endif
