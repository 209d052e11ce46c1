/*
 * Improves the best designs for a trace by hill climbing. The annealer saw only one mix of sizes,
 * but a trace has phases and an order. Here each random change is tested by replaying the trace in
 * the best arena so far. Most changes fail that one replay, so only the few that pass cost a search
 * for less.
 */
#include "search/refine.h"

#include "base/verify.h"

enum {
    EVENTS_A_DESIGN = 40000000, /* at the default effort: a few seconds */
    EVENTS_A_START = 500,       /* building a scheme and its allocator costs about this many */
    FINEST_STEP = 512,          /* a gain of less than one part in this many is not looked for */
    FIRST_STREAM = 1000         /* clear of the annealer's streams */
};

typedef struct {
    const bf_search_constraints *constraints;
    const bf_search_trial *trial;
    uint64_t events;
} fit_test;

/* A design that misses the constraints, or whose top block the arena cannot hold, does not fit. */
static bool fits(fit_test *p, const bf_design *design, uint64_t arena)
{
    bf_case built = {0};
    bool fitted = false;
    p->events += EVENTS_A_START;
    if (bf_design_top(design) <= arena && bf_design_build(&built, design, p->constraints, arena)) {
        const bf_allocator_config config = bf_search_trial_config(p->trial, &built.spec);
        bf_error cause;
        bf_replay replay;
        const bool ran =
            bf_replay_run(&replay, &p->events, &bf_buddy_kind, &config, p->trial->stored,
                          &(bf_watch){.stop_at_failure = true}, &cause);
        if (!ran) {
            bf_search_pass_over(p->constraints, &cause);
        }
        fitted = ran && replay.failures == 0;
    }
    bf_case_clear(&built);
    return fitted;
}

/* Takes ever larger steps down, until one fails. */
static uint64_t shrink(fit_test *p, const bf_design *design, uint64_t arena)
{
    for (uint64_t step = arena / FINEST_STEP + 1; step < arena && fits(p, design, arena - step);
         step *= 2) {
        arena -= step;
    }
    return arena;
}

/* A change that gains nothing is kept too, unless it adds rules: it may open the way to a gain. */
static void climb(bf_fitted *best, fit_test p, bf_random random, uint64_t events)
{
    while (p.events < events && !bf_job_stopped(p.trial->job)) {
        bf_design next = best->design;
        bf_design_mutate(&next, p.constraints, &random);
        bf_design_trim(&next, p.constraints->max_block);
        best->tried++;
        if (!fits(&p, &next, best->arena)) {
            continue;
        }
        const uint64_t arena = shrink(&p, &next, best->arena);
        BF_ASSERT(arena > 0 && arena <= best->arena);
        if (arena < best->arena || next.rule_count <= best->design.rule_count) {
            best->design = next;
            best->arena = arena;
        }
    }
}

void bf_refine(bf_fitted *fitted, size_t count, const bf_search_constraints *constraints,
               const bf_search_trial *trial)
{
    bf_job_report(trial->job, "refining", -1);
#pragma omp parallel for schedule(dynamic) num_threads(bf_job_threads(trial->job))
    for (size_t i = 0; i < count; i++) {
        climb(&fitted[i], (fit_test){constraints, trial, 0},
              bf_random_stream(trial->wanted->protocol.seed, FIRST_STREAM + i),
              EVENTS_A_DESIGN / 100 * trial->effort);
    }
}
