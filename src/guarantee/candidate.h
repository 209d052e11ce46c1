/* The guarantee under one top block. */
#ifndef BFRAG_GUARANTEE_CANDIDATE_H
#define BFRAG_GUARANTEE_CANDIDATE_H

#include "alloc/arena.h"
#include "guarantee/cut.h"

/* One top block, and what is proven of it. */
typedef struct {
    uint64_t top;
    uint64_t work; /* for each proof */
    bf_cut whole;  /* an arena of top blocks alone, with no base and no metadata */
    bf_cut given;  /* the memory to judge, if that holds a top block */
    bf_proof proof;
    uint64_t safe; /* UINT64_MAX past the limit on sizes */
    bool holds_top;
    bool proven; /* the given memory is safe */
    bool ok;
    bf_error error;
    bf_pool pool;
} bf_candidate;

/* The case with no base and no metadata. It borrows everything. */
bf_case bf_plain_case(const bf_case *subject);

/* Finds the safe arena, and judges any given memory. `top` and `work` are set, and the rest is
 * zeroed. */
bool bf_candidate_prove(bf_candidate *c, const bf_case *subject,
                        const bf_guarantee_options *options);

/* Sets the adversary on it. A failure in an arena that was proven is BFRAG_FAILED. */
bool bf_candidate_attack(bf_guarantee *result, const bf_candidate *c, const bf_case *subject,
                         const bf_guarantee_options *options, const bf_job *job, bf_error *error);

#endif
