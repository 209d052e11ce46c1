/*
 * Sums the weights r^k of a range of request sizes exactly, for a whole k. With k >= 0 there is a
 * closed form, so a range of any width is cheap. With k < 0 there is none, and the denominator
 * grows with every term, so bf_curve_is_exact admits only short ranges. sums_series.c takes the
 * rest.
 */
#include <stdlib.h>

#include "base/verify.h"
#include "bounds/sums.h"

enum {
    MAX_DEGREE = 65, /* the largest exponent of a power law, and one more for the words */
    MAX_DEPTH = 64   /* one partial sum for each bit of a count */
};

/* (last + 1)^(k+1) - first^(k+1) telescopes into the sum over j <= k of C(k+1, j) sums[j]. */
void bf_power_sums(mpz_t *sums, unsigned degree, int64_t first, int64_t last)
{
    mpz_t high;
    mpz_t low;
    mpz_t binomial;
    mpz_init_set_ui(high, 1);
    mpz_init_set_ui(low, 1);
    mpz_init(binomial);
    for (unsigned k = 0; k <= degree; k++) {
        mpz_mul_si(high, high, last + 1);
        mpz_mul_si(low, low, first);
        mpz_sub(sums[k], high, low);
        mpz_set_ui(binomial, 1);
        for (unsigned j = 0; j < k; j++) {
            mpz_submul(sums[k], binomial, sums[j]);
            mpz_mul_ui(binomial, binomial, k + 1 - j);
            mpz_divexact_ui(binomial, binomial, j + 1);
        }
        mpz_divexact_ui(sums[k], sums[k], k + 1);
    }
    mpz_clears(high, low, binomial, NULL);
}

bool bf_curve_is_exact(const bf_component *component)
{
    const bf_curve *curve = &component->curve;
    if (!curve->logarithmic || mpq_sgn(curve->curvature) != 0 ||
        mpz_cmp_ui(mpq_denref(curve->slope), 1) != 0) {
        return false;
    }
    const long exponent = mpz_get_si(mpq_numref(curve->slope));
    return exponent >= 0 ||
           component->max - component->min < (uint64_t)(BF_MAX_EXACT_TERMS / -exponent);
}

/* Adds b to a without reducing. */
static void add_unreduced(mpq_t a, const mpq_t b)
{
    mpz_mul(mpq_numref(a), mpq_numref(a), mpq_denref(b));
    mpz_addmul(mpq_numref(a), mpq_numref(b), mpq_denref(a));
    mpz_mul(mpq_denref(a), mpq_denref(a), mpq_denref(b));
}

/* Binary splitting: partial sums of equal length are joined, like carries in a counter. */
static void sum_reciprocals(mpq_t sum, unsigned long power, uint64_t first, uint64_t last)
{
    mpq_t partial[MAX_DEPTH];
    size_t made = 0;
    size_t depth = 0;
    for (uint64_t r = first; r <= last; r++) {
        BF_ASSERT(depth < MAX_DEPTH);
        if (depth == made) {
            mpq_init(partial[made++]);
        }
        mpz_set_ui(mpq_numref(partial[depth]), 1);
        mpz_ui_pow_ui(mpq_denref(partial[depth]), r, power);
        depth++;
        for (uint64_t done = r - first + 1; depth > 1 && (done % 2 == 0 || r == last); done /= 2) {
            depth--;
            add_unreduced(partial[depth - 1], partial[depth]);
        }
    }
    for (size_t i = 0; i < made; i++) {
        if (i == 0) {
            mpq_swap(sum, partial[0]);
            mpq_canonicalize(sum);
        }
        mpq_clear(partial[i]);
    }
}

static void sum_powers(mpq_t sum, long exponent, uint64_t first, uint64_t last)
{
    if (exponent < 0) {
        sum_reciprocals(sum, (unsigned long)-exponent, first, last);
        return;
    }
    BF_ASSERT(exponent <= MAX_DEGREE);
    mpz_t sums[MAX_DEGREE + 1];
    for (long k = 0; k <= exponent; k++) {
        mpz_init(sums[k]);
    }
    bf_power_sums(sums, (unsigned)exponent, (int64_t)first, (int64_t)last);
    mpq_set_z(sum, sums[exponent]);
    for (long k = 0; k <= exponent; k++) {
        mpz_clear(sums[k]);
    }
}

void bf_curve_sum_exactly(mpq_t weight, mpq_t words, const bf_curve *curve, uint64_t first,
                          uint64_t last)
{
    const long exponent = mpz_get_si(mpq_numref(curve->slope));
    sum_powers(weight, exponent, first, last);
    sum_powers(words, exponent + 1, first, last);
}
