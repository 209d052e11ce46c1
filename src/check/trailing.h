/* Counts the requests that trail in random orders of a mix (docs/check-method.md). */
#ifndef BFRAG_CHECK_TRAILING_H
#define BFRAG_CHECK_TRAILING_H

#include "base/random.h"

/*
 * Shuffles `makers` requests that leave fragments among `users` requests that could use them, many
 * times, and gives the mean share of the makers that come after the last user. Neither count need
 * be whole. `stake` is the share of the memory that is lost if all of them trail, and sets the
 * effort: a sum of stakes times results that comes to x has a variance of at most x / 2^20.
 */
double bf_trailing_share(double makers, double users, double stake, bf_random *random);

#endif
