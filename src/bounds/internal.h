/* Internal fragmentation: the space that rounding up to a block size wastes. */
#ifndef BFRAG_BOUNDS_INTERNAL_H
#define BFRAG_BOUNDS_INTERNAL_H

#include "bounds/demand.h"

/* 1 - (mean stored request) / S, where S = block_words / demand->total. */
void bf_internal_of(bf_figure *internal, const bf_demand *demand, const mpz_t block_words);

/* What one requested size contributes. */
typedef struct {
    bf_figure share;        /* p(s) */
    bf_figure waste;        /* the wasted part of its own blocks */
    bf_figure contribution; /* its waste over all allocated space; these sum to `internal` */
} bf_size_waste;

void bf_size_waste_init(bf_size_waste *row, const bf_scheme *scheme, const bf_demand *demand,
                        uint32_t size);
void bf_size_waste_clear(bf_size_waste *row);

/* The size whose smallest request wastes most, both of its block and against its own length. */
uint32_t bf_worst_size(const bf_scheme *scheme, const bf_demand *demand);

/* The least and the most that it could be, wherever in their bins the requests lie. */
void bf_internal_range(bf_figure range[2], const bf_case *subject);

#endif
