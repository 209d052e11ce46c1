/*
 * The working behind the bounds, laid out as in Tables 2 to 5 of Bromley's paper. As there, n is
 * the multiple of the frequencies, which need not sum to 1.
 */
#ifndef BFRAG_BOUNDS_WORKSHEET_H
#define BFRAG_BOUNDS_WORKSHEET_H

#include "bounds/bounds.h"

enum { BF_MAX_WORKSHEET_SIZES = 512 };

/* The requests for one size that trail the last request for the size that uses their fragments. */
typedef struct {
    uint32_t size;
    uint32_t consumer;
    mpq_ptr requests;
    mpq_ptr fragments; /* for each block, in units */
    mpq_ptr waste;     /* in units */
} bf_trailing;

/* Each array has an entry for each size up to the largest requested. */
typedef struct {
    uint64_t unit; /* the largest that divides every size */
    mpq_ptr n;
    mpq_t *frequency;
    mpq_t *mean_request;
    uint64_t *most; /* y(s); the remainder is most - loss * n */
    mpq_t *loss;
    mpq_t *bound;         /* on n; 0 for a size that is not requested */
    mpq_t *proportion;    /* frequency / most */
    mpq_t *stored;        /* frequency * n */
    mpq_ptr units_stored; /* for each n */
    mpq_ptr proportion_sum;
    bf_trailing *trailing;
    size_t trailing_count;
    mpq_ptr waste_sum;
    bf_pool pool;
} bf_worksheet;

/* Clear the worksheet even if this fails. */
bool bf_worksheet_init(bf_worksheet *sheet, const bf_scheme *scheme, const bf_bounds *bounds,
                       bf_error *error);
void bf_worksheet_clear(bf_worksheet *sheet);

#endif
