/*
 * The linear inequalities that every state of the heap obeys, A z <= b with z >= 0, and
 * certificates of how large they let a potential be (docs/proof.md, "The program").
 */
#ifndef BFRAG_GUARANTEE_PROGRAM_H
#define BFRAG_GUARANTEE_PROGRAM_H

#include "guarantee/potentials.h"

typedef struct {
    uint32_t row;
    uint32_t column;
    int64_t value;
} bf_coefficient;

/* The first rows are the potentials', in order. Their limits, and the load's, are the caller's. */
typedef struct {
    const bf_potentials *potentials;
    bf_coefficient *entries; /* two for one cell add up */
    size_t entry_count;
    size_t entry_capacity;
    uint32_t rows;
    uint32_t columns;
    mpz_t *limits;        /* b */
    uint32_t peak_row;    /* or BF_NONE */
    uint32_t *count_row;  /* by size, or BF_NONE */
    uint32_t *freed_size; /* by column: the size whose free blocks it counts, or BF_NONE */
    bool failed;
} bf_program;

/* Clear the program even if this fails, which means no memory. */
bool bf_program_init(bf_program *program, const bf_potentials *potentials, bf_pool *pool);
void bf_program_clear(bf_program *program);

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

/* Checks the prices against the rows alone, and sets `needs_empty`. It knows no simplex. */
bool bf_certificate_verify(bf_certificate *certificate, const bf_program *program,
                           uint32_t potential, bf_error *error);

#endif
