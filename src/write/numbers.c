#include "write/numbers.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bf_digits bf_plain(uint64_t count)
{
    bf_digits digits;
    (void)snprintf(digits.text, sizeof digits.text, "%" PRIu64, count);
    return digits;
}

bf_digits bf_grouped(uint64_t count)
{
    char plain[24];
    const int length = snprintf(plain, sizeof plain, "%" PRIu64, count);
    bf_digits digits = {""};
    char *out = digits.text;
    for (int i = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0) {
            *out++ = ',';
        }
        *out++ = plain[i];
    }
    return digits;
}

bf_digits bf_abbreviated(uint64_t size)
{
    static const char *const units[] = {"", "K", "M", "G", "T", "P", "E"};
    size_t unit = 0;
    for (; size != 0 && size % 1024 == 0; size /= 1024) {
        unit++;
    }
    bf_digits digits;
    (void)snprintf(digits.text, sizeof digits.text, "%" PRIu64 "%s", size, units[unit]);
    return digits;
}

bf_digits bf_shortest(double number)
{
    bf_digits digits;
    int precision = 15;
    do {
        (void)snprintf(digits.text, sizeof digits.text, "%.*g", precision, number);
    } while (++precision <= 17 && strtod(digits.text, NULL) != number);
    return digits;
}

bf_digits bf_fixed(double number, int decimals)
{
    bf_digits digits = {"-"};
    if (!isnan(number)) {
        const bool rounds_to_zero = fabs(number) < 0.5 * pow(10, -decimals);
        (void)snprintf(digits.text, sizeof digits.text, "%.*f", decimals,
                       rounds_to_zero ? 0 : number);
    }
    return digits;
}

static bf_digits with_percent_sign(bf_digits digits)
{
    const size_t length = strlen(digits.text);
    (void)snprintf(digits.text + length, sizeof digits.text - length, "%%");
    return digits;
}

bf_digits bf_percent(double share)
{
    return isnan(share) ? bf_fixed(share, 2) : with_percent_sign(bf_fixed(100 * share, 2));
}

bf_digits bf_decimal(const mpq_t value, unsigned multiplier, unsigned decimals)
{
    mpz_t unit;
    mpz_t whole;
    mpz_t rest;
    mpz_inits(unit, whole, rest, NULL);
    mpz_ui_pow_ui(unit, 10, decimals);
    mpz_mul_ui(whole, unit, 2UL * multiplier);
    mpz_mul(whole, whole, mpq_numref(value));
    mpz_abs(whole, whole);
    mpz_add(whole, whole, mpq_denref(value));
    mpz_tdiv_q(whole, whole, mpq_denref(value));
    mpz_tdiv_q_2exp(whole, whole, 1);
    const char *sign = mpq_sgn(value) < 0 && mpz_sgn(whole) > 0 ? "-" : "";
    mpz_tdiv_qr(whole, rest, whole, unit);
    bf_digits digits;
    (void)gmp_snprintf(digits.text, sizeof digits.text, decimals == 0 ? "%s%Zd" : "%s%Zd.%0*Zd",
                       sign, whole, (int)decimals, rest);
    mpz_clears(unit, whole, rest, NULL);
    return digits;
}

bf_digits bf_exact_percent(const mpq_t share)
{
    return with_percent_sign(bf_decimal(share, 100, 2));
}

void bf_put_fraction(bf_buffer *out, const mpq_t value)
{
    char *room = bf_buffer_room(out, mpz_sizeinbase(mpq_numref(value), 10) +
                                         mpz_sizeinbase(mpq_denref(value), 10) + 2);
    if (room != NULL) {
        out->length += strlen(mpq_get_str(room, 10, value));
    }
}
