/*
 * The exact figures of a case, after Bromley. docs/method.md derives them.
 *
 * Internal fragmentation is the share of the allocated words that nobody asked for. External
 * fragmentation is the share of the memory that is still free when a request first fails. That
 * depends on the order of the requests, so it has bounds: lower for the best order, upper for the
 * worst, and improved upper for a random one. The files of this folder use these symbols:
 *
 *     M     the words in all the roots
 *     p(s)  the share of the live blocks that have size s; these shares are the mix
 *     S     the mean block, the sum of s p(s)
 *     n     the most blocks of that mix that the memory can hold
 *     y(s)  the most blocks of size s into which the memory can be cut
 */
#ifndef BFRAG_BOUNDS_BOUNDS_H
#define BFRAG_BOUNDS_BOUNDS_H

#include "bounds/demand.h"
#include "bounds/packing.h"

typedef enum { BF_LOWER, BF_IMPROVED_UPPER, BF_UPPER, BF_BOUND_COUNT } bf_bound;
extern const char *const bf_bound_names[];

typedef struct bfrag_bounds {
    bf_demand demand;
    bf_figure internal;
    bool binned; /* the requests are one histogram with bins */
    bf_figure internal_range[2];
    bool has_external; /* false for size classes, and then nothing below applies */
    bf_figure external[BF_BOUND_COUNT];
    bf_figure total[BF_BOUND_COUNT];
    bf_packing packing;
    bf_figure capacity;  /* n, the blocks stored in the best packing */
    uint32_t limiting;   /* the size that runs out first in it */
    uint64_t *most;      /* y(s), for the requested sizes */
    bf_figure allowance; /* the share of the memory by which whole blocks may move the mean */
    uint64_t committed;  /* the words of it that come of blocks taking one rule each */
    bool initialised;
    bf_pool pool;
} bf_bounds;

/* Clear the bounds even if this fails. Bounds that are zeroed, or cleared already, may be too. */
bool bf_bounds_init(bf_bounds *bounds, const bf_case *subject, bf_error *error);
void bf_bounds_clear(bf_bounds *bounds);

/*
 * Whether the bounds rest on fractions of roots or blocks that this memory is too small to stand
 * for: the allowance is over an eighth. That is half the widest range that `check` calls
 * conclusive.
 */
static inline bool bf_bounds_need_more_roots(const bf_bounds *bounds)
{
    return mpq_cmp_ui(bounds->allowance.value, 1, 8) > 0;
}

/* The steps of bf_bounds_init, in the order that they depend on each other. */
bool bf_bounds_upper(bf_bounds *bounds, const bf_scheme *scheme, bf_error *error);
bool bf_bounds_lower(bf_bounds *bounds, const bf_scheme *scheme, bf_error *error);
bool bf_bounds_improved_upper(bf_bounds *bounds, const bf_scheme *scheme, bf_error *error);
bool bf_bounds_allowance(bf_bounds *bounds, const bf_scheme *scheme, bf_error *error);

/* c(f) for each size f: the largest requested size that it yields, or BF_NONE. */
uint32_t *bf_consumers(const bf_scheme *scheme, const bf_demand *demand, bf_pool *pool);

/* external = 1 - multiple * (the words in the demand's blocks) / M */
void bf_free_share(mpq_t external, const mpq_t multiple, const bf_demand *demand, uint64_t memory);

#endif
