/* Numbers as text, the same in every locale. */
#ifndef BFRAG_WRITE_NUMBERS_H
#define BFRAG_WRITE_NUMBERS_H

#include <gmp.h>

#include "base/buffer.h"

/* Returned by value, so that `.text` can be passed straight to bf_printf. */
typedef struct {
    char text[64];
} bf_digits;

bf_digits bf_plain(uint64_t count);              /* 131072 */
bf_digits bf_grouped(uint64_t count);            /* 131,072 */
bf_digits bf_abbreviated(uint64_t size);         /* 128K, where that is exact; otherwise 131073 */
bf_digits bf_shortest(double number);            /* enough digits to read back the same double */
bf_digits bf_fixed(double number, int decimals); /* "-" if it is not a number */
bf_digits bf_percent(double share);              /* 7.16% */

/* value * multiplier, rounded exactly, halves away from zero. */
bf_digits bf_decimal(const mpq_t value, unsigned multiplier, unsigned decimals);
bf_digits bf_exact_percent(const mpq_t share);

void bf_put_fraction(bf_buffer *out, const mpq_t value);

#endif
