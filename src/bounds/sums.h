/* The weight, and the weighted words, of a run of request sizes under a curve. */
#ifndef BFRAG_BOUNDS_SUMS_H
#define BFRAG_BOUNDS_SUMS_H

#include <mpfr.h>

#include "model/requests.h"

/* 1/r^k is summed exactly while k times the number of sizes is at most this. */
enum { BF_MAX_EXACT_TERMS = 20000 };

/* sums[k] = the sum of r^k over first..last, for k = 0..degree. */
void bf_power_sums(mpz_t *sums, unsigned degree, int64_t first, int64_t last);

/* Whether the component's weights are r^k for a whole k, and few enough to sum exactly. */
bool bf_curve_is_exact(const bf_component *component);

/* For such a curve: weight = the sum of w(r), and words = that of r w(r), over first..last. */
void bf_curve_sum_exactly(mpq_t weight, mpq_t words, const bf_curve *curve, uint64_t first,
                          uint64_t last);

/* Sums any curve to a relative 2^-160, on a scale where its largest weight is 1. */
typedef struct bf_curve_summer bf_curve_summer;

/* NULL means no memory. */
bf_curve_summer *bf_curve_summer_new(const bf_component *component);
void bf_curve_summer_free(bf_curve_summer *summer);

/* A weight below 2^-400 is raised to that: it changes no figure, but its size stays requested. */
void bf_curve_sum(mpq_t weight, mpq_t words, bf_curve_summer *summer, uint64_t first,
                  uint64_t last);

#endif
