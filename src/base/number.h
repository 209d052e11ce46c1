/* Numbers as people type them, read without rounding. */
#ifndef BFRAG_BASE_NUMBER_H
#define BFRAG_BASE_NUMBER_H

#include <gmp.h>

#include "base/error.h"

enum { BF_MAX_DIGITS = 400 }; /* also the largest decimal exponent */

/* A decimal such as 0.1 or -2e3, or a fraction such as 1/3. Messages call the value `what`. */
bool bf_parse_rational(mpq_t value, const char *text, const char *what, bf_error *error);

/* As bf_parse_rational, but not negative. */
bool bf_parse_weight(mpq_t value, const char *text, const char *what, bf_error *error);

/* A whole number in min..max, such as 4096, 1e6, 2^40, 128K or 1.5GiB. K is 1024. */
bool bf_parse_size(uint64_t *size, const char *text, uint64_t min, uint64_t max, const char *what,
                   bf_error *error);

/* The same from 0 to `max`, but 2.6K is rounded up to 2,663, and that sets *rounded. */
bool bf_parse_size_up(uint64_t *size, bool *rounded, const char *text, uint64_t max,
                      const char *what, bf_error *error);

#endif
