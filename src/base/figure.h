/* An analytic figure: a rational that is the true value, or within 10^-40 of it. */
#ifndef BFRAG_BASE_FIGURE_H
#define BFRAG_BASE_FIGURE_H

#include <gmp.h>
#include <stdbool.h>

enum { BF_MAX_EXACT_DIGITS = 100000 };

typedef struct {
    mpq_t value;
    bool exact;
} bf_figure;

void bf_figure_init(bf_figure *figure);
void bf_figure_clear(bf_figure *figure);
void bf_figure_set(bf_figure *figure, const bf_figure *source);

/* Records whether the value is the true one. If not, rounds away the digits that mean nothing. */
void bf_figure_settle(bf_figure *figure, bool exact);

/* Whether the fraction is both the true value and short enough to print. */
bool bf_figure_has_fraction(const bf_figure *figure);

/* total = internal + external - internal * external */
void bf_figure_total(bf_figure *total, const bf_figure *internal, const bf_figure *external);

/* result = 1 - value */
void bf_complement(mpq_t result, const mpq_t value);
void bf_set_ratio(mpq_t result, const mpz_t numerator, const mpz_t denominator);
double bf_nearest_double(const mpq_t value);

/* Rounds a value to its leading 256 bits. */
void bf_shorten(mpq_t value);

#endif
