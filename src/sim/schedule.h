/* The protocol's defaults. They depend on n, which only the bounds know. */
#ifndef BFRAG_SIM_SCHEDULE_H
#define BFRAG_SIM_SCHEDULE_H

#include "bounds/bounds.h"
#include "sim/simulation.h"

enum {
    BF_MAX_SIMULATED_BLOCKS = 20000000, /* a round limit on the memory that each thread takes */
    BF_DEFAULT_RUNS = 1000,  /* the mean is then known to a thirtieth of one run's spread */
    BF_MIN_DEFAULT_RUNS = 10 /* fewer say too little about that spread */
};

/* A round budget: past it, the default number of runs is cut to keep the wait short. */
#define BF_SIMULATE_TICKS UINT64_C(200000000)

/* The whole part of n, and at least 1. */
uint64_t bf_whole_capacity(const bf_bounds *bounds);

/* Unless the case says how many runs to make, they are as many as fit in `ticks`. */
bool bf_schedule_init(bf_schedule *schedule, const bf_case *subject, const bf_bounds *bounds,
                      uint64_t ticks, bf_error *error);

/* Simulates the case under its own protocol, with the defaults of `simulate`. */
bool bf_simulate_case(bf_simulation *simulation, const bf_case *subject, const bf_bounds *bounds,
                      const bf_job *job, bf_error *error);

/* The schedule for a memory that is not the one the case's lifetimes were chosen for. */
bool bf_schedule_rescaled(bf_schedule *schedule, const bf_case *subject, const bf_bounds *bounds,
                          uint64_t ticks, bf_error *error);

#endif
