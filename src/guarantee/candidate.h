/* The guarantee under one top block. */
#ifndef BFRAG_GUARANTEE_CANDIDATE_H
#define BFRAG_GUARANTEE_CANDIDATE_H

#include "guarantee/cut.h"
#include "guarantee/safe_roots.h"

/* What is proven of one memory, in every way that a replay may cut it. */
typedef struct {
    bool proven;
    size_t cuts;
    uint64_t missing; /* the most words of top roots that a cut lacks; at most 2^63 */
    uint64_t peak;    /* the question's; or if it has no limit, the largest proven, or 0 */
    bf_proof proof;   /* of the first cut */
} bf_judgement;

/* One top block, and what is proven of it. It must not be moved. */
typedef struct {
    bf_question question; /* a peak of blocks depends on the top block */
    uint64_t top;
    bf_proof_means means;
    bf_cut whole;        /* an arena of top blocks alone, with no base and no metadata */
    bf_proof of_whole;   /* this and the next three are set by bf_candidate_size */
    bf_scheme_spec safe; /* its memory is UINT64_MAX if no arena is proven */
    uint64_t safe_roots;
    bf_judgement of_safe;
    bf_pool pool;
} bf_candidate;

/* A larger binary top block is lowered to the largest requested. Clear it even if this fails. */
bool bf_candidate_init(bf_candidate *c, const bf_question *question, uint64_t top, uint64_t work,
                       bf_error *error);
void bf_candidate_clear(bf_candidate *c);

/* Finds the safe arena. The question must have a limit. */
bool bf_candidate_size(bf_candidate *c, bf_error *error);

/* Judges any memory under the candidate's limits. One that the proof cannot take is bad input. */
bool bf_candidate_judge(bf_judgement *judgement, const bf_candidate *c, const bf_scheme_spec *spec,
                        bf_error *error);

#endif
