/* The cross-check of the bounds against the reference allocator (docs/check.md). */
#ifndef BFRAG_CHECK_CHECK_H
#define BFRAG_CHECK_CHECK_H

#include "check/compare.h"
#include "check/verdict.h"
#include "estimate/estimate.h"
#include "sim/scaled_case.h"

/* A round budget: more ticks would narrow the tests' ranges, and make every check slower. */
#define BF_CHECK_TICKS UINT64_C(24000000)

/* The two simulated tests again, in a larger memory. */
typedef struct {
    bf_case subject;
    bf_bounds bounds;
    bf_simulation simulation;
    bf_test internal;
    bf_test external;
} bf_retest;

/* It must not be moved. The claim, the evidence and the verdict are about `scaled`. */
typedef struct {
    bf_scaled_case scaled;
    bf_claim claim;
    bf_evidence evidence;
    bf_verdict verdict;
    bool retested; /* because a test of `scaled` was inconclusive */
    bf_retest retest;
    bool estimated; /* for the memory as stated */
    bf_estimate estimate;
    bool compared; /* with observed results, in the memory as stated */
    bf_comparison comparison;
} bf_check;

/* `observed` may be NULL. Clear the check even if this fails. */
bool bf_check_init(bf_check *check, const bf_case *subject, const bf_bounds *bounds,
                   const bf_observed *observed, const bf_job *job, bf_error *error);
void bf_check_clear(bf_check *check);

/* Whether no test failed: in either memory, or of the observed results. */
bool bf_check_is_consistent(const bf_check *check);

#endif
