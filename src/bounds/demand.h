/* The stored distribution, seen through a scheme: how much of it falls to each block size. */
#ifndef BFRAG_BOUNDS_DEMAND_H
#define BFRAG_BOUNDS_DEMAND_H

#include "base/figure.h"
#include "model/case.h"

typedef struct {
    mpz_t *weight;      /* p(s) = weight[s] / total; positive just where s is requested */
    mpq_t *words;       /* the requests' own words, on the same scale */
    uint64_t *smallest; /* the smallest request that takes s */
    mpz_ptr total;
    mpz_ptr block_words; /* S = block_words / total */
    uint32_t largest;    /* the largest requested size */
    uint32_t requested;  /* how many sizes are */
    bool exact;          /* otherwise each weight is right to a relative 2^-160 */
    bf_pool pool;
} bf_demand;

/* Clear the demand even if this fails. */
bool bf_demand_init(bf_demand *demand, const bf_case *subject, bf_error *error);
void bf_demand_clear(bf_demand *demand);

static inline bool bf_demand_requests(const bf_demand *demand, uint32_t size)
{
    return mpz_sgn(demand->weight[size]) > 0;
}

/* With one requested size, p is exact whatever the weights were. */
static inline bool bf_demand_shares_exact(const bf_demand *demand)
{
    return demand->exact || demand->requested == 1;
}

/* p(s) as a double, for the work that is not analytic. */
double bf_demand_share(const bf_demand *demand, uint32_t size);

/* S, the mean block in words, as a double for the same work. */
double bf_demand_mean_block(const bf_demand *demand, const bf_scheme *scheme);

/* result = value * times / over */
void bf_scale_by(mpq_t result, const mpq_t value, uint64_t times, uint64_t over);

#endif
