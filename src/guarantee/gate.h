/* The verdict on a given memory. */
#ifndef BFRAG_GUARANTEE_GATE_H
#define BFRAG_GUARANTEE_GATE_H

#include "guarantee/candidate.h"

/*
 * The candidate has the memory's own top block if that serves every request, and the result has
 * the candidate's safe arena. With no limit, this sets the candidate's peak.
 */
bool bf_gate_judge(bf_guarantee *result, bf_candidate *c, const bf_job *job, bf_error *error);

#endif
