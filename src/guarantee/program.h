/*
 * The linear inequalities that every state of the heap obeys, A z <= b with z >= 0
 * (docs/proof.md, "The program"). A column of A counts blocks of some sort, and a row is one fact
 * about those counts. The scheme fixes A, while b changes with the bounds and with the request.
 */
#ifndef BFRAG_GUARANTEE_PROGRAM_H
#define BFRAG_GUARANTEE_PROGRAM_H

#include "guarantee/potentials.h"

typedef struct {
    uint32_t row;
    uint32_t column;
    int64_t value;
} bf_coefficient;

/* The first rows are the potentials', in order. The caller sets their limits, and those of the rows
 * that are named here. */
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
    uint32_t *source_row; /* likewise: -(free blocks) <= b, where -1 says that there is one */
    uint32_t *freed_size; /* by column: the size whose free blocks it counts, or BF_NONE */
    bool failed;
} bf_program;

/* Clear the program even if this fails, which means no memory. */
bool bf_program_init(bf_program *program, const bf_potentials *potentials, bf_pool *pool);
void bf_program_clear(bf_program *program);

#endif
