#include "base/statistics.h"

#include <math.h>

enum {
    STIRLING_FROM = 20, /* from here on, four terms of the series are right to about 1e-15 */
    MAX_FRACTION_TERMS = 20000, /* only a guard: the loop ends once it has converged */
    BISECTIONS = 50             /* nearly all the bits of a double */
};
#define CONVERGED 1e-15 /* a few units in a double's last place */
#define LOG_ROOT_TWO_PI 0.91893853320467274178

void bf_statistic_add(bf_statistic *statistic, double value)
{
    const double step = value - statistic->mean;
    statistic->count++;
    statistic->mean += step / (double)statistic->count;
    statistic->squares += step * (value - statistic->mean);
}

double bf_statistic_sd(const bf_statistic *statistic)
{
    return statistic->count < 2 ? NAN : sqrt(statistic->squares / (double)(statistic->count - 1));
}

double bf_statistic_error(const bf_statistic *statistic)
{
    return bf_statistic_sd(statistic) / sqrt((double)statistic->count);
}

double bf_statistic_margin(const bf_statistic *statistic)
{
    if (statistic->count < 2) {
        return NAN;
    }
    return bf_student_quantile(0.05, (double)(statistic->count - 1)) *
           bf_statistic_error(statistic);
}

/* Stirling's series. The C library's lgamma writes to a global. */
static double log_gamma(double x)
{
    double shifted = 1;
    while (x < STIRLING_FROM) {
        shifted *= x;
        x += 1;
    }
    const double r = 1 / (x * x);
    const double series = (1.0 / 12 - r * (1.0 / 360 - r * (1.0 / 1260 - r / 1680))) / x;
    return (x - 0.5) * log(x) - x + LOG_ROOT_TWO_PI + series - log(shifted);
}

/* I_x(a, b) by its continued fraction (DLMF 8.17.22), which is quick for x < (a+1)/(a+b+2). */
static double incomplete_beta(double a, double b, double x)
{
    double fraction = 1;
    double upper = 1;
    double lower = 0;
    for (int i = 1; i < MAX_FRACTION_TERMS; i++) {
        const int half = i / 2;
        const double m = half;
        const double top = i % 2 == 0 ? m * (b - m) : -(a + m) * (a + b + m);
        const double term = top * x / ((a + i - 1) * (a + i));
        lower = 1 / (1 + term * lower);
        upper = 1 + term / upper;
        fraction *= upper * lower;
        if (fabs(upper * lower - 1) < CONVERGED) {
            break;
        }
    }
    const double log_beta = log_gamma(a) + log_gamma(b) - log_gamma(a + b);
    return exp(a * log(x) + b * log1p(-x) - log_beta) / (a * fraction);
}

double bf_student_tails(double t, double freedom)
{
    const double a = freedom / 2;
    const double x = freedom / (freedom + t * t);
    if (x < (a + 1) / (a + 2.5)) {
        return incomplete_beta(a, 0.5, x);
    }
    return 1 - incomplete_beta(0.5, a, t * t / (freedom + t * t));
}

double bf_student_quantile(double tails, double freedom)
{
    double low = 0;
    double high = 1;
    while (bf_student_tails(high, freedom) > tails) {
        high *= 2;
    }
    for (int i = 0; i < BISECTIONS; i++) {
        const double middle = (low + high) / 2;
        if (bf_student_tails(middle, freedom) > tails) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return high;
}
