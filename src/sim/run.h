/* One run of the simulation (docs/simulation.md). */
#ifndef BFRAG_SIM_RUN_H
#define BFRAG_SIM_RUN_H

#include "alloc/buddy/buddy.h"
#include "sim/sampler.h"

typedef struct {
    double internal;
    double external;
    double splits_per_request;
    double blocks_per_word; /* where internal was measured */
    double largest_block;   /* at the overflow, as a share of the free space */
    double longest_run;     /* likewise; bf_simulate fills both in for the runs that it keeps */
    uint64_t blocks;        /* live at the overflow */
    uint64_t ticks;         /* the requests served, as a measure of work */
    bool early;             /* a request failed during the warm-up */
    /* The blocks due to be live at the end of the warm-up, even if it was never reached. */
    double steady_waste;
    double steady_words;
} bf_run;

/* What one thread needs. After a run, `buddy` holds the memory as it was at the overflow. */
typedef struct {
    const bf_sampler *sampler;
    uint64_t warmup;
    bool skips_steady; /* an early overflow leaves its steady figures unfinished, to save time */
    bf_buddy buddy;
    uint32_t *wheel; /* for each tick, modulo wheel_size, the first block that is due then */
    uint64_t wheel_size;
} bf_runner;

/* The runner must not be moved. Clear it even if this fails. */
bool bf_runner_init(bf_runner *runner, const bf_case *subject, const bf_sampler *sampler,
                    uint64_t warmup, bf_error *error);
void bf_runner_clear(bf_runner *runner);

/* The result depends on nothing but the case, the warm-up and `random`. */
bf_run bf_runner_run(bf_runner *runner, bf_random random);

#endif
