/* The tests of `check`: what each accepts, and when that proves anything (docs/check-method.md). */
#ifndef BFRAG_CHECK_VERDICT_H
#define BFRAG_CHECK_VERDICT_H

#include "bounds/bounds.h"
#include "check/witness.h"
#include "sim/simulation.h"

/*
 * The widest ranges that a pass is worth anything in. Five points is about what parts one
 * family's internal figure from the next. The external range must also span two bounds, which are
 * often ten points apart or more, so it may take up a quarter of the scale.
 */
#define BF_WIDEST_INTERNAL 0.05
#define BF_WIDEST_EXTERNAL 0.25

typedef enum {
    BF_TEST_LOWER_WITNESS,
    BF_TEST_UPPER_WITNESS,
    BF_TEST_INTERNAL,
    BF_TEST_EXTERNAL,
    BF_TEST_IMPROVED_WITNESS,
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
    bf_witness improved;
    bf_simulation simulation;
} bf_evidence;

/* A test passes if low <= observed <= high. It is conclusive if it fails, or that range is narrow.
 */
typedef struct {
    double observed;
    double low;
    double high;
    bool passed;
    bool conclusive;
} bf_test;

typedef struct {
    bf_test tests[BF_TEST_COUNT];
    bf_standing standing; /* of the simulated mean, among the bounds */
    bool consistent;      /* no test failed */
} bf_verdict;

typedef enum {
    BF_CAUSE_ARITHMETIC,
    BF_CAUSE_SHORT_WARMUP,
    BF_CAUSE_NO_WARMUP,
    BF_CAUSE_OVERLOAD,
    BF_CAUSE_POOR_RULE,
    BF_CAUSE_UNKNOWN
} bf_check_diagnosis;
extern const char *const bf_diagnosis_names[];

/* Whether the part of low..high that a share can reach is at most `widest` wide. */
bool bf_range_is_narrow(double low, double high, double widest);

bf_test bf_test_internal(const bf_claim *claim, const bf_simulation *simulation);
bf_test bf_test_external(const bf_claim *claim, const bf_simulation *simulation);
bf_verdict bf_judge(const bf_claim *claim, const bf_evidence *evidence);

/* The likely cause of a failed test. */
bf_check_diagnosis bf_diagnose(bf_test_kind kind, const bf_test *test, const bf_case *subject,
                               const bf_simulation *simulation);

#endif
