/* Failing traces for a result. A trace that fails where safety was proven is BFRAG_FAILED. */
#ifndef BFRAG_GUARANTEE_FAILURE_H
#define BFRAG_GUARANTEE_FAILURE_H

#include "guarantee/candidate.h"

/* The given memory's largest block is `top`, or 0, and the largest request needs more. */
bool bf_fail_for_size(bf_guarantee *result, const bf_candidate *c, uint64_t top, bf_error *error);

/* Seeks a trace that fails in the given memory, and if there is one sets the verdict. */
bool bf_fail_in_memory(bf_guarantee *result, const bf_candidate *c, const bf_job *job,
                       bf_error *error);

/* Seeks the largest arena of top blocks that fails, and tries that trace in any given memory. */
bool bf_fail_below_safe(bf_guarantee *result, const bf_candidate *c, const bf_job *job,
                        bf_error *error);

#endif
