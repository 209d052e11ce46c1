/* How a scheme fares when the memory or the requests drift from those it was designed for. */
#ifndef BFRAG_SEARCH_DRIFT_H
#define BFRAG_SEARCH_DRIFT_H

#include "search/contender.h"

typedef enum { BF_LESS_MEMORY, BF_MORE_MEMORY, BF_LARGER_SIZES, BF_DRIFT_COUNT } bf_drift_kind;

/* Total fragmentation as a contender has it: NaN where there is no figure. */
typedef struct {
    uint64_t memory;
    uint64_t largest; /* request, without its header */
    bool served;      /* every request has a block */
    double total;
    double margin;
} bf_drift;

/* The requests with every size a tenth larger, rounded up. The pool owns them. */
bool bf_grow_requests(const bf_requests **grown, const bf_requests *requests, bf_pool *pool,
                      bf_error *error);

/* Simulates the contender's rules under each drift. `grown` comes from bf_grow_requests. */
bool bf_drifts_measure(bf_drift drifts[BF_DRIFT_COUNT], const bf_contender *c,
                       const bf_search_trial *trial, const bf_requests *grown, bf_look look,
                       bf_error *error);

#endif
