/*
 * A certificate shows how large the program's inequalities let a potential be. It multiplies each
 * by a price and adds them up, so it can be checked with no knowledge of how it was found.
 */
#ifndef BFRAG_GUARANTEE_CERTIFICATE_H
#define BFRAG_GUARANTEE_CERTIFICATE_H

#include "guarantee/program.h"

/*
 * Prices y >= 0 for some rows, such that y A >= divisor * (the potential's row) in every column.
 * The potential is then at most y b / divisor, whatever b is.
 */
typedef struct {
    size_t count;
    uint32_t *rows;
    mpz_t *prices;
    mpz_ptr divisor;
    bf_size_set needs_empty; /* but not in these sizes' columns, so none of them may be free */
} bf_certificate;

/*
 * The best certificate for the present limits, when no size in `empty` has a free block. It lives
 * in `pool`. The cells that the simplex visited are added to `work`.
 */
bool bf_certificate_find(bf_certificate *certificate, uint64_t *work, const bf_program *program,
                         uint32_t potential, bf_size_set empty, bf_pool *pool, bf_error *error);

/*
 * Checks the prices against the rows alone, and sets `needs_empty`, whatever it held. It knows no
 * simplex. A certificate that does not hold for this potential is BFRAG_FAILED.
 */
bool bf_certificate_verify(bf_certificate *certificate, const bf_program *program,
                           uint32_t potential, bf_error *error);

/* The most that a verified certificate lets its potential be, under the present limits. */
void bf_certificate_value(mpz_ptr value, const bf_certificate *certificate,
                          const bf_program *program);

#endif
