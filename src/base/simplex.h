/* An exact simplex: maximise z[0], subject to A z <= b and z >= 0, in integers, with b >= 0. */
#ifndef BFRAG_BASE_SIMPLEX_H
#define BFRAG_BASE_SIMPLEX_H

#include "base/error.h"
#include "base/pool.h"

typedef struct {
    size_t rows;
    size_t columns;
    mpz_t *cells;       /* [A | b], and below it the objective's row */
    mpz_t *denominator; /* of each row */
    size_t *basic;      /* each row's variable: z[j] is j, and row i's slack is columns + i */
    size_t *nonbasic;   /* each column's variable */
    mpz_t *primal;      /* once solved: z, times `scale` */
    mpz_t *dual;        /* once solved: each row's price, times some positive number */
    mpz_ptr scale;
    uint64_t work; /* the cells visited so far */
    bf_pool pool;
} bf_simplex;

/* A and b start at zero. Clear the simplex even if this fails. */
bool bf_simplex_init(bf_simplex *simplex, size_t rows, size_t columns, bf_error *error);
void bf_simplex_clear(bf_simplex *simplex);

/* A[row][column], or b[row] where column is `columns`. */
static inline mpz_ptr bf_simplex_cell(const bf_simplex *simplex, size_t row, size_t column)
{
    return simplex->cells[row * (simplex->columns + 1) + column];
}

/* Overwrites the cells. Fails if z[0] has no maximum. */
bool bf_simplex_solve(bf_simplex *simplex, bf_error *error);

/* Checks that the tableau is a feasible basis (base/verify.h). */
const char *bf_simplex_verify(const bf_simplex *simplex);

#endif
