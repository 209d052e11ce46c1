#include "base/figure.h"

#include <mpfr.h>

enum { TRUSTED_DECIMALS = 42 }; /* two more than are promised, so rounding keeps the promise */

void bf_figure_init(bf_figure *figure)
{
    mpq_init(figure->value);
    figure->exact = true;
}

void bf_figure_clear(bf_figure *figure)
{
    mpq_clear(figure->value);
}

void bf_figure_set(bf_figure *figure, const bf_figure *source)
{
    mpq_set(figure->value, source->value);
    figure->exact = source->exact;
}

void bf_figure_settle(bf_figure *figure, bool exact)
{
    figure->exact = exact;
    if (exact) {
        return;
    }
    mpz_ptr numerator = mpq_numref(figure->value);
    mpz_ptr denominator = mpq_denref(figure->value);
    mpz_t scale;
    mpz_init(scale);
    mpz_ui_pow_ui(scale, 10, TRUSTED_DECIMALS);
    mpz_mul(numerator, numerator, scale);
    mpz_mul_2exp(numerator, numerator, 1);
    mpz_add(numerator, numerator, denominator);
    mpz_mul_2exp(denominator, denominator, 1);
    mpz_fdiv_q(numerator, numerator, denominator);
    mpz_swap(denominator, scale);
    mpq_canonicalize(figure->value);
    mpz_clear(scale);
}

bool bf_figure_has_fraction(const bf_figure *figure)
{
    return figure->exact && mpz_sizeinbase(mpq_denref(figure->value), 10) <= BF_MAX_EXACT_DIGITS;
}

void bf_complement(mpq_t result, const mpq_t value)
{
    mpz_sub(mpq_numref(result), mpq_denref(value), mpq_numref(value));
    mpz_set(mpq_denref(result), mpq_denref(value));
}

void bf_set_ratio(mpq_t result, const mpz_t numerator, const mpz_t denominator)
{
    mpq_set_num(result, numerator);
    mpq_set_den(result, denominator);
    mpq_canonicalize(result);
}

void bf_figure_total(bf_figure *total, const bf_figure *internal, const bf_figure *external)
{
    mpq_t kept;
    mpq_init(kept);
    bf_complement(kept, internal->value);
    bf_complement(total->value, external->value);
    mpq_mul(total->value, total->value, kept);
    bf_complement(total->value, total->value);
    bf_figure_settle(total, internal->exact && external->exact);
    mpq_clear(kept);
}

double bf_nearest_double(const mpq_t value)
{
    mpz_srcptr numerator = mpq_numref(value);
    mpz_srcptr denominator = mpq_denref(value);
    if (mpz_sizeinbase(numerator, 2) <= 53 && mpz_sizeinbase(denominator, 2) <= 53) {
        return mpz_get_d(numerator) / mpz_get_d(denominator);
    }
    /* Rounding to odd first keeps the second rounding right, for subnormal results too. */
    mpfr_t wide;
    mpfr_init2(wide, 63);
    const int direction = mpfr_set_q(wide, value, MPFR_RNDZ);
    (void)mpfr_prec_round(wide, 64, MPFR_RNDZ);
    if (direction < 0) {
        mpfr_nextabove(wide);
    } else if (direction > 0) {
        mpfr_nextbelow(wide);
    }
    const double nearest = mpfr_get_d(wide, MPFR_RNDN);
    mpfr_clear(wide);
    return nearest;
}

void bf_shorten(mpq_t value)
{
    mpfr_t rounded;
    mpfr_init2(rounded, 256);
    mpfr_set_q(rounded, value, MPFR_RNDN);
    mpfr_get_q(value, rounded);
    mpfr_clear(rounded);
}
