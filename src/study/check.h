/* The cross-check of the bounds against the reference allocator (docs/check.md). */
#ifndef BFRAG_STUDY_CHECK_H
#define BFRAG_STUDY_CHECK_H

#include "sim/witness.h"
#include "study/compare.h"
#include "study/estimate.h"
#include "study/scale.h"

#define BF_CHECK_TICKS UINT64_C(24000000)

typedef enum {
    BF_TEST_LOWER_WITNESS,
    BF_TEST_UPPER_WITNESS,
    BF_TEST_INTERNAL,
    BF_TEST_EXTERNAL,
    BF_TEST_COUNT
} bf_test_kind;
extern const char *const bf_test_names[];

typedef enum { BF_BELOW_LOWER, BF_INSIDE, BF_ABOVE_IMPROVED_UPPER, BF_ABOVE_UPPER } bf_standing;
extern const char *const bf_standing_names[];

/* What the analysis says. */
typedef struct {
    double internal;
    double external[BF_BOUND_COUNT];
    double block_allowance;     /* two of the largest requested blocks, as a share of the memory */
    double committed_allowance; /* a larger block that goes whole to some of the sizes */
} bf_claim;

/* What the allocator did. */
typedef struct {
    bf_witness lower;
    bf_witness upper;
    bf_simulation simulation;
} bf_evidence;

/* A test passes if low <= observed <= high. */
typedef struct {
    double observed;
    double low;
    double high;
    bool passed;
} bf_test;

typedef struct {
    bf_test tests[BF_TEST_COUNT];
    bf_standing standing; /* of the simulated mean, among the bounds */
    bool consistent;
} bf_verdict;

/* It must not be moved. The claim, the evidence and the verdict are about `model`. */
typedef struct {
    bf_model model;
    bf_claim claim;
    bf_evidence evidence;
    bf_verdict verdict;
    bool estimated; /* for the memory as stated */
    bf_estimate estimate;
    bool compared; /* with observed results, in the memory as stated */
    bf_comparison comparison;
} bf_check;

/* `observed` may be NULL. Clear the check even if this fails. */
bool bf_check_init(bf_check *check, const bf_case *subject, const bf_bounds *bounds,
                   const bf_observed *observed, const bf_job *job, bf_error *error);
void bf_check_clear(bf_check *check);

bf_verdict bf_judge(const bf_claim *claim, const bf_evidence *evidence);

static inline bool bf_check_is_consistent(const bf_check *check)
{
    return check->verdict.consistent && (!check->compared || check->comparison.consistent);
}

#endif
