/*
 * Draws requests. It works from the distribution as stated, in floating point, and shares nothing
 * with the exact sums that it is checked against.
 */
#ifndef BFRAG_SIM_SAMPLER_H
#define BFRAG_SIM_SAMPLER_H

#include "base/alias.h"
#include "model/case.h"

/* Under 1 in 100,000 geometric lifetimes is longer than this many times their mean. */
enum { BF_MEANS_TO_SETTLE = 12 };

typedef struct {
    bool logarithmic;
    long double slope, curvature, centre;
} bf_sampler_shape;

/* A run of request sizes from one component, all of which take one block size. */
typedef struct {
    uint64_t first;
    uint64_t width;
    double weight; /* within its component */
    uint32_t size;
    uint16_t component;
    bool curved; /* drawn by rejection under its component's shape; otherwise uniformly */
} bf_cell;

typedef struct {
    bf_cell *cells;
    size_t cell_count;
    bf_alias arriving;
    bf_alias stored;
    double *stored_share;   /* of each cell; they sum to 1 */
    bf_lifetime *lifetimes; /* of each component */
    bf_sampler_shape *shapes;
    bf_pool pool;
} bf_sampler;

/*
 * If `common` is not the default kind, every request has that lifetime and arrives at its stored
 * share. Clear the sampler even if this fails.
 */
bool bf_sampler_init(bf_sampler *sampler, const bf_case *subject, bf_lifetime common,
                     bf_error *error);
void bf_sampler_clear(bf_sampler *sampler);

/* No lifetime drawn is longer than this. */
uint64_t bf_lifetime_longest(bf_lifetime lifetime);

uint64_t bf_draw_curved(const bf_sampler *sampler, const bf_cell *cell, bf_random *random);
uint64_t bf_draw_geometric(uint64_t mean, bf_random *random);

static inline uint64_t bf_draw_words(const bf_sampler *sampler, const bf_cell *cell,
                                     bf_random *random)
{
    return cell->curved ? bf_draw_curved(sampler, cell, random)
                        : cell->first + bf_random_below(random, cell->width);
}

static inline uint64_t bf_draw_lifetime(const bf_lifetime *lifetime, bf_random *random)
{
    return lifetime->kind == BF_LIFETIME_GEOMETRIC
               ? bf_draw_geometric(lifetime->min, random)
               : lifetime->min + bf_random_below(random, lifetime->max - lifetime->min + 1);
}

#endif
