/* Running means, and Student's t distribution. */
#ifndef BFRAG_BASE_STATISTICS_H
#define BFRAG_BASE_STATISTICS_H

#include <stdint.h>

typedef struct {
    uint64_t count;
    double mean;
    double squares; /* the sum of squared deviations from the mean */
} bf_statistic;

void bf_statistic_add(bf_statistic *statistic, double value);

/* Each of these is NaN with fewer than two values. */
double bf_statistic_sd(const bf_statistic *statistic);
double bf_statistic_error(const bf_statistic *statistic);  /* the standard error of the mean */
double bf_statistic_margin(const bf_statistic *statistic); /* half the 95% interval */

/* P(|T| > t) */
double bf_student_tails(double t, double freedom);

/* The t for which P(|T| > t) = tails. */
double bf_student_quantile(double tails, double freedom);

#endif
