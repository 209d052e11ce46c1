/* Someone else's results against the reference simulator, and the usual causes of a difference. */
#ifndef BFRAG_CHECK_COMPARE_H
#define BFRAG_CHECK_COMPARE_H

#include "check/acceptance.h"

enum { BF_MAX_CAUSES = 16 };

typedef struct {
    const char *name; /* for programs */
    char text[128];
} bf_cause;

typedef struct {
    bf_observed observed;
    bf_schedule schedule; /* of the reference runs */
    bf_acceptance acceptance[BF_TESTED_MEASURES];
    bool passed[BF_TESTED_MEASURES];
    bool conclusive[BF_TESTED_MEASURES];
    bool consistent;
    bf_cause causes[BF_MAX_CAUSES]; /* each would explain every observed figure */
    size_t cause_count;
} bf_comparison;

/* Fails if the figures could be percentages and would only pass as such. */
bool bf_compare(bf_comparison *comparison, const bf_case *subject, const bf_bounds *bounds,
                const bf_observed *observed, const bf_job *job, bf_error *error);

/* After a disagreement, fills in `causes`. */
bool bf_find_causes(bf_comparison *comparison, const bf_case *subject, const bf_bounds *bounds,
                    const bf_job *job, bf_error *error);

#endif
