/* The requests, rounded up to an alignment: every size at which a class could usefully end. */
#ifndef BFRAG_SEARCH_CANDIDATE_SIZES_H
#define BFRAG_SEARCH_CANDIDATE_SIZES_H

#include "bounds/demand.h"

typedef struct {
    bf_case fine;     /* the case, with those sizes as its classes */
    bf_demand demand; /* every size in it is requested */
    bool thinned;     /* there were too many, so only some are kept */
    uint64_t alignment;
    double *below; /* below[i] is the share of the requests that take one of the first i sizes */
    double mean_request;
} bf_candidate_sizes;

/* It takes the requests, header and protocol of `subject`. Clear it even if this fails. */
bool bf_candidate_sizes_init(bf_candidate_sizes *candidates, const bf_case *subject,
                             uint64_t alignment, size_t max_count, bf_error *error);
void bf_candidate_sizes_clear(bf_candidate_sizes *candidates);

#endif
