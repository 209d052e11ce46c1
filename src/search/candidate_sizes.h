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
} bf_spectrum;

/* It takes the requests, header and protocol of `subject`. Clear it even if this fails. */
bool bf_spectrum_init(bf_spectrum *spectrum, const bf_case *subject, uint64_t alignment,
                      size_t most, bf_error *error);
void bf_spectrum_clear(bf_spectrum *spectrum);

static inline uint64_t bf_align(uint64_t words, uint64_t alignment)
{
    return words == 0 ? alignment : (words + alignment - 1) / alignment * alignment;
}

#endif
