#include "check/acceptance.h"

#include <math.h>
#include <stdlib.h>

enum {
    RESAMPLES = 20000, /* leaves 50 or more in each tail at the levels used */
    MAX_DRAWS = 100,   /* a mean of more runs is taken to be as skewed as a mean of this many */
    POOL_ERRORS = 3,   /* standard errors of the pool's mean: the usual three-sigma margin */
    TAIL_ERRORS = 2    /* and of the count in a tail; both make a false alarm rarer than `level` */
};

static int compare_doubles(const void *a, const void *b)
{
    const double left = *(const double *)a;
    const double right = *(const double *)b;
    return (left > right) - (left < right);
}

bool bf_acceptance_init(bf_acceptance *acceptance, const double *values, size_t count,
                        uint64_t runs, double level)
{
    double *means = malloc(RESAMPLES * sizeof *means);
    if (means == NULL) {
        return false;
    }
    bf_statistic pool = {0};
    for (size_t i = 0; i < count; i++) {
        bf_statistic_add(&pool, values[i]);
    }
    const uint64_t draws = bf_min(runs, MAX_DRAWS);
    bf_random random = bf_random_stream(count, runs);
    for (size_t i = 0; i < RESAMPLES; i++) {
        double sum = 0;
        for (uint64_t d = 0; d < draws; d++) {
            sum += values[bf_random_below(&random, count)] - pool.mean;
        }
        means[i] = pool.mean + sum / sqrt((double)draws * (double)runs);
    }
    qsort(means, RESAMPLES, sizeof *means, compare_doubles);
    /* Both the resampling and the pool are samples, so each end is moved out by their errors. */
    const double expected = RESAMPLES * level / 2;
    const size_t tail = (size_t)fmax(expected - TAIL_ERRORS * sqrt(expected), 0);
    const double margin = POOL_ERRORS * bf_statistic_error(&pool);
    *acceptance = (bf_acceptance){pool.mean, bf_statistic_sd(&pool), means[tail] - margin,
                                  means[RESAMPLES - 1 - tail] + margin};
    free(means);
    return true;
}
