/*
 * Sums a curve over any number of sizes. The range is cut into pieces on which the weight is its
 * Taylor polynomial to 2^-160, and a polynomial sums in closed form. docs/method.md ("Irrational
 * weights") bounds the error.
 */
#include <math.h>
#include <stdlib.h>

#include "base/integer.h"
#include "base/verify.h"
#include "bounds/sums.h"

enum {
    PRECISION = 512, /* log weights reach 2^190 before the peak's is taken off */
    SUM_BITS = 256,  /* the 160 promised, and room for rounding in long sums */
    DEGREE = 60,     /* each term gains a factor of REACH, so 180 bits in all */
    REACH = 8,       /* the log weight moves by at most this on a disc of this many half-widths */
    FLOOR = 400,     /* weights below 2^-FLOOR count as that */
    WINDOW = 330,    /* sizes whose log weight is further below the peak add up to less */
    SHORT_PIECE = 24 /* shorter ones are added point by point; this affects only the speed */
};

struct bf_curve_summer {
    bool logarithmic;
    mpfr_t slope, curvature, centre;
    mpfr_t peak;          /* the largest log weight */
    uint64_t first, last; /* the window */
    mpfr_t log_weight;    /* at the point last visited, less the peak */
    mpfr_t gradient;      /* its derivative by v */
    mpfr_t weight, words, a, b;
    mpfr_t derivative[DEGREE + 1]; /* k times the log weight's k-th Taylor coefficient */
    mpfr_t series[DEGREE + 1];
    mpz_t sums[DEGREE + 2];
};

static void visit(bf_curve_summer *s, uint64_t r)
{
    mpfr_set_ui(s->a, r, MPFR_RNDN);
    if (s->logarithmic) {
        mpfr_log(s->a, s->a, MPFR_RNDN);
    }
    mpfr_fms(s->log_weight, s->slope, s->a, s->peak, MPFR_RNDN);
    mpfr_sub(s->a, s->a, s->centre, MPFR_RNDN);
    mpfr_mul(s->b, s->curvature, s->a, MPFR_RNDN);
    mpfr_fma(s->log_weight, s->b, s->a, s->log_weight, MPFR_RNDN);
    mpfr_mul_2ui(s->b, s->b, 1, MPFR_RNDN);
    mpfr_add(s->gradient, s->slope, s->b, MPFR_RNDN);
}

/* The size of greatest weight, whose log weight becomes the peak. */
static uint64_t find_peak(bf_curve_summer *s, uint64_t min, uint64_t max)
{
    uint64_t low = min;
    while (max - low > 1) {
        const uint64_t middle = low + (max - low) / 2;
        visit(s, middle);
        if (mpfr_sgn(s->gradient) > 0) {
            low = middle;
        } else {
            max = middle;
        }
    }
    visit(s, low);
    mpfr_set(s->peak, s->log_weight, MPFR_RNDN);
    visit(s, max);
    if (mpfr_sgn(s->log_weight) <= 0) {
        return low;
    }
    mpfr_add(s->peak, s->peak, s->log_weight, MPFR_RNDN);
    return max;
}

/* The last size in the window on the way from `inside` to `end`. */
static uint64_t find_edge(bf_curve_summer *s, uint64_t inside, uint64_t end)
{
    uint64_t probe = end;
    for (;;) {
        visit(s, probe);
        if (mpfr_cmp_si(s->log_weight, -WINDOW) >= 0) {
            inside = probe;
        } else {
            end = probe;
        }
        probe = (inside + end) / 2;
        if (probe == inside || probe == end) {
            return inside;
        }
    }
}

bf_curve_summer *bf_curve_summer_new(const bf_component *component)
{
    bf_curve_summer *s = malloc(sizeof *s);
    if (s == NULL) {
        return NULL;
    }
    mpfr_inits2(PRECISION, s->slope, s->curvature, s->centre, s->peak, s->log_weight, s->gradient,
                s->a, s->b, (mpfr_ptr)NULL);
    mpfr_inits2(SUM_BITS, s->weight, s->words, (mpfr_ptr)NULL);
    for (int k = 0; k <= DEGREE; k++) {
        mpfr_inits2(SUM_BITS, s->derivative[k], s->series[k], (mpfr_ptr)NULL);
        mpz_init(s->sums[k]);
    }
    mpz_init(s->sums[DEGREE + 1]);
    s->logarithmic = component->curve.logarithmic;
    mpfr_set_q(s->slope, component->curve.slope, MPFR_RNDN);
    mpfr_set_q(s->curvature, component->curve.curvature, MPFR_RNDN);
    mpfr_set_q(s->centre, component->curve.centre, MPFR_RNDN);
    mpfr_set_zero(s->peak, 1);
    const uint64_t mode = find_peak(s, component->min, component->max);
    s->first = find_edge(s, mode, component->min);
    s->last = find_edge(s, mode, component->max);
    BF_ASSERT(s->first <= mode && mode <= s->last);
    return s;
}

void bf_curve_summer_free(bf_curve_summer *s)
{
    if (s == NULL) {
        return;
    }
    mpfr_clears(s->slope, s->curvature, s->centre, s->peak, s->log_weight, s->gradient, s->a, s->b,
                s->weight, s->words, (mpfr_ptr)NULL);
    for (int k = 0; k <= DEGREE; k++) {
        mpfr_clears(s->derivative[k], s->series[k], (mpfr_ptr)NULL);
        mpz_clear(s->sums[k]);
    }
    mpz_clear(s->sums[DEGREE + 1]);
    free(s);
    mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE);
}

/*
 * How far a piece that starts at the point last visited may reach on each side of its middle.
 * With U the disc's radius in v, the gradient at the middle is within 2 |curvature| U / REACH of
 * the one here, so |gradient| U + 2 |curvature| U^2 <= REACH is enough.
 */
static uint64_t half_width(const bf_curve_summer *s, uint64_t first)
{
    const double gradient = fabs(mpfr_get_d(s->gradient, MPFR_RNDA));
    const double curvature = fabs(mpfr_get_d(s->curvature, MPFR_RNDA));
    double radius = 2 * REACH / (gradient + sqrt(gradient * gradient + 8 * REACH * curvature));
    if (s->logarithmic) {
        radius = fmin(radius, 1) * (double)first / 2; /* |ln(1 + z)| <= 2 |z| for |z| <= 1/2 */
    }
    return (uint64_t)fmin(radius / REACH, 0x1p62);
}

/* Fills in `derivative` about the point last visited, for the variable z = (r - middle) / scale. */
static int expand_log_weight(bf_curve_summer *s)
{
    if (!s->logarithmic) {
        mpfr_set(s->derivative[1], s->gradient, MPFR_RNDN);
        mpfr_mul_2ui(s->derivative[2], s->curvature, 1, MPFR_RNDN);
        return 2;
    }
    /* ln(1 + z) has the coefficients -(-1)^k / k, and its square (-1)^k 2 H(k-1) / k. */
    mpfr_set(s->a, s->gradient, MPFR_RNDN);
    for (int k = 1; k <= DEGREE; k++) {
        mpfr_mul_si(s->derivative[k], s->a, k % 2 == 1 ? 1 : -1, MPFR_RNDN);
        mpfr_div_ui(s->b, s->curvature, (unsigned long)k, MPFR_RNDN);
        mpfr_mul_2ui(s->b, s->b, 1, MPFR_RNDN);
        mpfr_sub(s->a, s->a, s->b, MPFR_RNDN);
    }
    return DEGREE;
}

/* The Taylor series of w = exp(g), from w' = g' w. */
static void expand_weight(bf_curve_summer *s)
{
    const int terms = expand_log_weight(s);
    mpfr_exp(s->series[0], s->log_weight, MPFR_RNDN);
    for (int k = 1; k <= DEGREE; k++) {
        mpfr_set_zero(s->series[k], 1);
        for (int j = 1; j <= k && j <= terms; j++) {
            mpfr_fma(s->series[k], s->derivative[j], s->series[k - j], s->series[k], MPFR_RNDN);
        }
        mpfr_div_ui(s->series[k], s->series[k], (unsigned long)k, MPFR_RNDN);
    }
}

static void add_piece(bf_curve_summer *s, uint64_t first, uint64_t last)
{
    const uint64_t middle = first + (last - first + 1) / 2;
    visit(s, middle);
    expand_weight(s);
    bf_power_sums(s->sums, DEGREE + 1, -(int64_t)(middle - first), (int64_t)(last - middle));
    mpfr_set_ui(s->a, 1, MPFR_RNDN);
    for (int k = 0; k <= DEGREE; k++) {
        mpfr_mul(s->series[k], s->series[k], s->a, MPFR_RNDN);
        mpfr_div_ui(s->a, s->a, s->logarithmic ? middle : 1, MPFR_RNDN);
        mpfr_mul_z(s->b, s->series[k], s->sums[k], MPFR_RNDN);
        mpfr_add(s->weight, s->weight, s->b, MPFR_RNDN);
        mpfr_mul_ui(s->b, s->b, middle, MPFR_RNDN);
        mpfr_add(s->words, s->words, s->b, MPFR_RNDN);
        mpfr_mul_z(s->b, s->series[k], s->sums[k + 1], MPFR_RNDN);
        mpfr_add(s->words, s->words, s->b, MPFR_RNDN);
    }
}

/* Adds the point last visited. */
static void add_point(bf_curve_summer *s, uint64_t r)
{
    mpfr_exp(s->series[0], s->log_weight, MPFR_RNDN);
    mpfr_add(s->weight, s->weight, s->series[0], MPFR_RNDN);
    mpfr_mul_ui(s->series[0], s->series[0], r, MPFR_RNDN);
    mpfr_add(s->words, s->words, s->series[0], MPFR_RNDN);
}

void bf_curve_sum(mpq_t weight, mpq_t words, bf_curve_summer *s, uint64_t first, uint64_t last)
{
    mpfr_set_zero(s->weight, 1);
    mpfr_set_zero(s->words, 1);
    const uint64_t end = bf_min(last, s->last);
    for (uint64_t r = bf_max(first, s->first); r <= end; r++) {
        visit(s, r);
        const uint64_t span = bf_min(2 * half_width(s, r), end - r);
        if (span < SHORT_PIECE) {
            add_point(s, r);
        } else {
            add_piece(s, r, r + span);
            r += span;
        }
    }
    if (mpfr_cmp_ui_2exp(s->weight, 1, -FLOOR) < 0) {
        mpfr_set_ui_2exp(s->weight, 1, -FLOOR, MPFR_RNDN);
        mpfr_mul_ui(s->words, s->weight, first, MPFR_RNDN);
    }
    mpfr_get_q(weight, s->weight);
    mpfr_get_q(words, s->words);
}
