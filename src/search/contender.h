/* One scheme in a search, judged by simulation in a given memory or by replaying a trace. */
#ifndef BFRAG_SEARCH_CONTENDER_H
#define BFRAG_SEARCH_CONTENDER_H

#include "base/job.h"
#include "replay/replay.h"
#include "search/design.h"

/* What every scheme is judged on. */
typedef struct {
    const bf_case *wanted;         /* its requests, header, protocol and, with no trace, memory */
    const bf_stored_trace *stored; /* the trace whose smallest arena is sought, or NULL */
    uint64_t allocations;          /* in that trace */
    uint64_t effort;               /* in percent */
    const bf_job *job;
} bf_search_trial;

/* The settings under which the trial's trace is replayed. */
bf_allocator_config bf_search_trial_config(const bf_search_trial *trial,
                                           const bf_scheme_spec *spec);

/* Each total counts unusable memory as lost. A figure that could not be had is NaN, or 0 words. */
typedef struct {
    bf_case subject; /* for a trace, its memory is the arena */
    bool built;      /* it has a block for every request */
    bool confirmed;
    double score; /* what it is chosen by: the lower, the better */
    double internal;
    double estimated_total;
    double simulated_total;
    double margin; /* half its 95% interval */
    double splits;
    uint64_t runs;
    uint64_t arena; /* the smallest found that the trace fits in */
    uint64_t predicted_arena;
    double replayed_total; /* the share of that arena that holds no data at the peak */
} bf_contender;

/*
 * Builds a zeroed contender, which borrows the arrays of `spec`, and for a trace takes a first
 * look, by bisection on the arena. A scheme that cannot serve the requests is left unbuilt,
 * and is no failure. Clear its subject in any case.
 */
bool bf_contender_init(bf_contender *c, const bf_search_trial *trial, const bf_scheme_spec *spec,
                       bf_error *error);

/* The same for a design in this memory, with the metadata and one root of the trial's case. */
bool bf_contender_init_design(bf_contender *c, const bf_search_trial *trial,
                              const bf_design *design, uint64_t memory, bf_error *error);

/* The same for a family, with the top block that suits the workload, up to `max_block`. */
bool bf_contender_init_family(bf_contender *c, const bf_search_trial *trial, bf_scheme_spec spec,
                              uint64_t max_block, bf_error *error);

/* How long a simulation is. The first two share their seeds, and the last two have others. */
typedef enum { BF_GLANCE, BF_CHOOSING, BF_SHOWN_ASIDE, BF_SHOWN } bf_look;

/* Scores it by a simulation. For a trace, the first look has scored it already. */
bool bf_contender_score(bf_contender *c, const bf_search_trial *trial, bf_look look,
                        bf_error *error);

/* Finds the figures to show: on fresh seeds, or by a scan for a smaller arena, which may lower the
 * score. */
bool bf_contender_confirm(bf_contender *c, const bf_search_trial *trial, bf_look look,
                          bf_error *error);

/* Takes `arena` for its own, if that is smaller and the trace fits in it. */
bool bf_contender_try_arena(bf_contender *c, const bf_search_trial *trial, uint64_t arena,
                            bf_error *error);

/* The total fragmentation that was measured, by simulation or by replay; NaN if none was. */
double bf_contender_total(const bf_contender *c);

#endif
