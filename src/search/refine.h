/* Improves a design against a trace itself, which has phases that no one mix of requests shows. */
#ifndef BFRAG_SEARCH_REFINE_H
#define BFRAG_SEARCH_REFINE_H

#include "search/contender.h"

/* A design, and an arena in which the trial's trace fits under it. */
typedef struct {
    bf_design design;
    uint64_t arena;
    uint64_t tried;
} bf_fitted;

/* Tries random changes to each, and keeps those that need less. */
void bf_refine(bf_fitted *fitted, size_t count, const bf_search_constraints *constraints,
               const bf_search_trial *trial);

#endif
