/* The scheme of least total fragmentation for a workload (docs/search.md). */
#ifndef BFRAG_SEARCH_SEARCH_H
#define BFRAG_SEARCH_SEARCH_H

#include "search/anneal.h"
#include "search/classes.h"
#include "sim/simulation.h"

enum {
    BF_DEFAULT_MAX_SIZES = 16,
    BF_FAMILY_FINALISTS = 4,
    BF_MOST_FINALISTS = BF_WALKERS + BF_SPLIT_BANDS + BF_FAMILY_FINALISTS
};

typedef struct {
    uint64_t max_sizes;
    uint64_t max_rules;
    uint64_t alignment;
    uint64_t effort; /* in percent */
    bool classes_only;
} bf_search_limits;

/* Each total counts unusable memory as lost. A figure that could not be had is NaN. */
typedef struct {
    bf_case subject;
    bool built;
    double internal;
    double estimated_total;
    double simulated_total;
    double margin; /* half its 95% interval */
    double splits;
    uint64_t runs;
} bf_contender;

/* It must not be moved. */
typedef struct {
    bf_search_limits limits;
    bf_spectrum spectrum;
    bool has_classes;
    bf_classes classes;
    bf_contender families[BF_FAMILY_COUNT]; /* as they are built in, whatever the limits */
    bf_contender finalists[BF_MOST_FINALISTS];
    size_t finalist_count;
    const bf_contender *front[BF_MOST_FINALISTS]; /* the winner, and then each with fewer splits */
    size_t front_count;
    uint64_t tried;
    bool interrupted;
} bf_search;

/* The scheme of `wanted` is unbuilt, and its recipe gives the memory. Clear the search even if this
 * fails. */
bool bf_search_init(bf_search *search, const bf_case *wanted, const bf_search_limits *limits,
                    const bf_job *job, bf_error *error);
void bf_search_clear(bf_search *search);

#endif
