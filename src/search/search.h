/* The scheme that wastes least of a memory, or needs the least for a trace (docs/search-method.md).
 */
#ifndef BFRAG_SEARCH_SEARCH_H
#define BFRAG_SEARCH_SEARCH_H

#include "search/anneal.h"
#include "search/classes.h"
#include "search/drift.h"

enum {
    BF_DEFAULT_MAX_SIZES = 16,
    BF_RIVAL_COUNT = BF_FAMILY_COUNT + 1, /* the families, and then the scheme that was given */
    BF_FAMILY_FINALISTS = BF_FAMILY_COUNT,
    BF_REFINED = 4, /* for a trace, this many of the best finalists are improved by replaying */
    BF_MAX_FINALISTS =
        BF_ANNEALERS + BF_SPLIT_BANDS + BF_FAMILY_FINALISTS + BF_RIVAL_COUNT + BF_REFINED,
    /* In percent. A scheme is offered for its splits only if it saves at least the first of them,
     * and needs at most the second more memory than the winner for the same data. */
    BF_MIN_SPLITS_SAVED = 15,
    BF_MAX_EXTRA_MEMORY = 10
};

typedef struct {
    uint64_t max_sizes;
    uint64_t max_rules;
    uint64_t alignment;
    bool classes_only;
    bool alignment_assumed;      /* nobody asked for it, so the output says what it is */
    bool robust;                 /* schemes are judged under the drifts too */
    uint64_t max_block;          /* BF_MAX_SIZE for no limit */
    uint64_t min_block;          /* of the families */
    const bf_scheme_spec *given; /* a scheme to beat, or NULL */
} bf_search_limits;

/* It must not be moved. */
typedef struct {
    bf_search_limits limits;
    bool by_replay; /* the smallest arena for a trace was sought */
    uint64_t peak_live;
    bf_candidate_sizes candidates;
    const bf_requests *grown_requests;
    bf_candidate_sizes grown;        /* only in a robust search */
    bf_drift drifts[BF_DRIFT_COUNT]; /* of the winner */
    bool has_classes;
    bf_classes classes;
    bf_contender rivals[BF_RIVAL_COUNT]; /* held to no limit but max_block */
    bf_contender finalists[BF_MAX_FINALISTS];
    size_t finalist_count;
    const bf_contender *front[BF_MAX_FINALISTS]; /* the winner, and then each with fewer splits */
    size_t front_count;
    uint64_t tried;
    bool interrupted;
} bf_search;

/* The scheme of the trial's case is unbuilt. Clear the search even if this fails. */
bool bf_search_init(bf_search *search, const bf_search_trial *trial, const bf_search_limits *limits,
                    bf_error *error);
void bf_search_clear(bf_search *search);

#endif
