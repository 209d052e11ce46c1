#include "base/number.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/integer.h"

#define DIGITS "0123456789"

typedef enum { SCANNED, MALFORMED, VAST } scan_result;

static scan_result scan_exponent(long *exponent, const char **cursor)
{
    const char *text = *cursor;
    *exponent = 0;
    if (*text != 'e' && *text != 'E') {
        return SCANNED;
    }
    const char *digits = text + 1 + (text[1] == '+' || text[1] == '-');
    const size_t length = strspn(digits, DIGITS);
    if (length == 0) {
        return SCANNED; /* the letter belongs to a unit */
    }
    *exponent = strtol(text + 1, NULL, 10);
    *cursor = digits + length;
    return *exponent > BF_MAX_DIGITS || *exponent < -BF_MAX_DIGITS ? VAST : SCANNED;
}

/* Reads one decimal and moves the cursor past it. */
static scan_result scan_decimal(mpq_t value, const char **cursor)
{
    const bool negative = **cursor == '-';
    const char *text = *cursor + (negative || **cursor == '+');
    const size_t whole = strspn(text, DIGITS);
    const char *after_point = text + whole + (text[whole] == '.');
    const size_t decimals = strspn(after_point, DIGITS);
    if (whole + decimals == 0) {
        return MALFORMED;
    }
    *cursor = after_point + decimals;
    long exponent;
    if (whole + decimals > BF_MAX_DIGITS || scan_exponent(&exponent, cursor) == VAST) {
        return VAST;
    }
    char digits[BF_MAX_DIGITS + 1];
    memcpy(digits, text, whole);
    memcpy(digits + whole, after_point, decimals);
    digits[whole + decimals] = '\0';
    (void)mpz_set_str(mpq_numref(value), digits, 10);
    exponent -= (long)decimals;
    mpz_ui_pow_ui(mpq_denref(value), 10, (unsigned long)labs(exponent));
    if (exponent > 0) {
        mpz_mul(mpq_numref(value), mpq_numref(value), mpq_denref(value));
        mpz_set_ui(mpq_denref(value), 1);
    } else if (exponent < 0) {
        mpq_canonicalize(value);
    }
    if (negative) {
        mpq_neg(value, value);
    }
    return SCANNED;
}

static scan_result scan_divisor(mpq_t value, const char **cursor)
{
    mpq_t divisor;
    mpq_init(divisor);
    scan_result result = scan_decimal(divisor, cursor);
    if (result == SCANNED && mpq_sgn(divisor) <= 0) {
        result = MALFORMED;
    }
    if (result == SCANNED) {
        mpq_div(value, value, divisor);
    }
    mpq_clear(divisor);
    return result;
}

bool bf_parse_rational(mpq_t value, const char *text, const char *what, bf_error *error)
{
    const size_t digits = strspn(text, DIGITS);
    if (digits > 0 && digits < 20 && text[digits] == '\0') {
        mpq_set_ui(value, strtoull(text, NULL, 10), 1);
        return true;
    }
    const char *cursor = text;
    scan_result result = scan_decimal(value, &cursor);
    if (result == SCANNED && *cursor == '/') {
        cursor++;
        result = scan_divisor(value, &cursor);
    }
    if (result == VAST) {
        return BF_REJECT(error,
                         "%s %.40s is too large or too long; write at most %d digits and an "
                         "exponent within +-%d",
                         what, text, BF_MAX_DIGITS, BF_MAX_DIGITS);
    }
    if (result == MALFORMED || *cursor != '\0') {
        return BF_REJECT(error,
                         "%s \"%.40s\" is not a number; write a decimal such as 0.25, or a "
                         "fraction such as 1/3",
                         what, text);
    }
    return true;
}

bool bf_parse_weight(mpq_t value, const char *text, const char *what, bf_error *error)
{
    if (!bf_parse_rational(value, text, what, error)) {
        return false;
    }
    return mpq_sgn(value) >= 0 ||
           BF_REJECT(error, "%s %.40s is negative; write 0 or more", what, text);
}

/* The power of two that a unit stands for, or -1. */
static int unit_shift(const char *unit)
{
    static const char prefixes[] = "KMGTPE";
    unit += *unit == ' ';
    if (*unit == '\0' || strcasecmp(unit, "B") == 0 || strcasecmp(unit, "bytes") == 0) {
        return 0;
    }
    const char *prefix = strchr(prefixes, toupper((unsigned char)*unit));
    const char *rest = unit + 1;
    const bool known = *rest == '\0' || strcasecmp(rest, "B") == 0 || strcasecmp(rest, "iB") == 0 ||
                       strcasecmp(rest, "i") == 0;
    return prefix != NULL && known ? 10 * (int)(prefix - prefixes + 1) : -1;
}

static scan_result scan_size(mpq_t value, const char *text)
{
    if (strncmp(text, "2^", 2) == 0) {
        const size_t length = strspn(text + 2, DIGITS);
        if (length == 0 || text[2 + length] != '\0') {
            return MALFORMED;
        }
        mpq_set_ui(value, 1, 1);
        mpq_mul_2exp(value, value, bf_min(strtoul(text + 2, NULL, 10), 65));
        return SCANNED;
    }
    const scan_result result = scan_decimal(value, &text);
    if (result != SCANNED) {
        return result;
    }
    const int shift = unit_shift(text);
    if (shift < 0) {
        return MALFORMED;
    }
    mpq_mul_2exp(value, value, (mp_bitcnt_t)shift);
    return SCANNED;
}

bool bf_parse_size(uint64_t *size, const char *text, uint64_t min, uint64_t max, const char *what,
                   bf_error *error)
{
    const size_t digits = strspn(text, DIGITS);
    if (digits > 0 && digits < 20 && text[digits] == '\0') { /* the usual form needs no GMP */
        *size = strtoull(text, NULL, 10);
        if (*size >= min && *size <= max) {
            return true;
        }
    }
    mpq_t value;
    mpq_init(value);
    const scan_result result = scan_size(value, text);
    const char *fault = NULL;
    if (result == MALFORMED) {
        fault = "is not a number";
    } else if (result == VAST || mpq_cmp_ui(value, max, 1) > 0) {
        fault = "is too large";
    } else if (mpq_sgn(value) < 0) {
        fault = "is negative";
    } else if (mpz_cmp_ui(mpq_denref(value), 1) != 0) {
        fault = "is fractional";
    } else if (mpq_cmp_ui(value, min, 1) < 0) {
        fault = "is too small";
    }
    *size = mpz_get_ui(mpq_numref(value));
    mpq_clear(value);
    if (fault != NULL && max == BF_MAX_SIZE) {
        return BF_REJECT(error,
                         "%s \"%.40s\" %s; write a whole number from %" PRIu64
                         " to 2^62, such as 4096 or \"128K\"",
                         what, text, fault, min);
    }
    return fault == NULL ||
           BF_REJECT(error, "%s \"%.40s\" %s; write a whole number from %" PRIu64 " to %" PRIu64,
                     what, text, fault, min, max);
}

bool bf_parse_size_up(uint64_t *size, bool *rounded, const char *text, uint64_t max,
                      const char *what, bf_error *error)
{
    mpq_t value;
    mpq_init(value);
    /* With no unit, a fraction is more likely a mean or the wrong column than a size. */
    const bool rounds = strpbrk(text, "KMGkmg") != NULL && scan_size(value, text) == SCANNED &&
                        mpq_sgn(value) > 0 && mpq_cmp_ui(value, max, 1) < 0 &&
                        mpz_cmp_ui(mpq_denref(value), 1) != 0;
    if (rounds) {
        mpz_cdiv_q(mpq_numref(value), mpq_numref(value), mpq_denref(value));
        *size = mpz_get_ui(mpq_numref(value));
        *rounded = true;
    }
    mpq_clear(value);
    return rounds || bf_parse_size(size, text, 0, max, what, error);
}
