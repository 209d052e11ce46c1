/* A memory cut into roots as a replay cuts it, with the load that the limits allow on it. */
#ifndef BFRAG_GUARANTEE_CUT_H
#define BFRAG_GUARANTEE_CUT_H

#include "guarantee/question.h"

/* It must not be moved. */
typedef struct {
    bf_scheme scheme;
    bf_load load;
    uint64_t request; /* the largest, which the roots are fitted to */
} bf_cut;

/*
 * The cut that a trace gets if its largest request is `request`; the load has no larger block.
 * Binary roots are cut down to the block for that request. Clear the cut even if this fails.
 */
bool bf_cut_init(bf_cut *cut, const bf_question *question, const bf_scheme_spec *spec,
                 uint64_t request, bf_error *error);
void bf_cut_clear(bf_cut *cut);

typedef bool (*bf_cut_visitor)(void *context, const bf_cut *cut, bf_error *error);

/* Visits each cut that some allowed trace gets, from that of the largest request down. */
bool bf_each_cut(const bf_question *question, const bf_scheme_spec *spec, bf_cut_visitor visit,
                 void *context, bf_error *error);

static inline uint64_t bf_cut_top_roots(const bf_cut *cut)
{
    return cut->scheme.roots[cut->scheme.size_count - 1];
}

static inline bool bf_cut_has_leftovers(const bf_cut *cut)
{
    return cut->scheme.memory > bf_cut_top_roots(cut) * bf_scheme_largest(&cut->scheme);
}

#endif
