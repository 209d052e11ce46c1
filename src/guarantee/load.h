/* Which traces are allowed: the sizes that may be requested, and how much may be live at once. */
#ifndef BFRAG_GUARANTEE_LOAD_H
#define BFRAG_GUARANTEE_LOAD_H

#include "base/integer.h"
#include "model/scheme.h"

#define BF_UNLIMITED UINT64_MAX

typedef struct {
    bool requested;   /* if not, nothing below applies */
    uint64_t request; /* the least request that takes this size, without the header */
    uint64_t cost;    /* what one live block adds to the peak; at least 1 */
    uint64_t count;   /* the most that are live at once, at least 1; or BF_UNLIMITED */
} bf_size_load;

/* Either there is a peak, or every requested size has a count. */
typedef struct {
    const bf_scheme *scheme; /* its top size is the root; any smaller roots are leftovers */
    const bf_size_load *sizes;
    uint64_t peak; /* the most live cost, at most 2^62; or BF_UNLIMITED */
} bf_load;

/*
 * The words in some blocks that may all be live at once. With no peak, that is all of them.
 * `counts` is NULL, or starts zeroed and gets their number by size.
 */
bf_uint128 bf_load_fill(uint64_t *counts, const bf_load *load);

#endif
