/* An order gives each request a uniform time from 0 to 1. */
#include "check/trailing.h"

#include <math.h>

/* Makers looked at for a stake of the whole memory. The standard error is then under 0.1 points. */
#define LOOKS 0x1p20

/* Makers followed in one order. They stand for the rest, which fall alike. */
#define MAX_FOLLOWED 32

/* So that the least stake, too, sees the last user both early and late. */
#define MIN_ORDERS 16

double bf_trailing_share(double makers, double users, double stake, bf_random *random)
{
    const uint64_t followed = (uint64_t)fmin(floor(makers) + 1, MAX_FOLLOWED);
    const uint64_t orders = MIN_ORDERS + (uint64_t)(stake * LOOKS) / followed;
    uint64_t trailing = 0;
    for (uint64_t order = 0; order < orders; order++) {
        /*
         * The latest of k times is below t with chance t^k, which also gives a part of a request
         * its meaning. Each order draws that chance from a stratum of its own, to cut the noise.
         */
        const double chance = ((double)order + bf_random_unit(random)) / (double)orders;
        const double last_user = users > 0 ? pow(chance, 1 / users) : 0;
        for (uint64_t i = 0; i < followed; i++) {
            trailing += bf_random_unit(random) > last_user;
        }
    }
    return (double)trailing / (double)(orders * followed);
}
