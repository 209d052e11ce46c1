/* One row of a table, computed. */
#ifndef BFRAG_TABLE_ROW_RESULT_H
#define BFRAG_TABLE_ROW_RESULT_H

#include "check/compare.h"
#include "estimate/estimate.h"
#include "model/table.h"

typedef struct {
    bf_partial_case partial;
    bf_error error; /* unless its status is BFRAG_OK, only `partial` holds */
    bf_case subject;
    bf_bounds bounds;
    bool estimated;
    bf_estimate estimate;
    bool simulated;
    bf_simulation simulation;
    bool compared;
    bf_comparison comparison;
} bf_row_result;

/* What to compute besides the bounds. */
typedef struct {
    bool estimate;
    bool simulate;
} bf_extras;

/* A case that cannot be computed gives a result that says why. */
void bf_row_result_init(bf_row_result *result, const bf_table *table, uint64_t row,
                        bf_extras extras, const bf_job *job);
void bf_row_result_clear(bf_row_result *result);

/* These add an extra that was left out. If one fails, `error` says why, and the bounds still hold.
 */
bool bf_row_result_estimate(bf_row_result *result, const bf_job *job);
void bf_row_result_simulate(bf_row_result *result, const bf_job *job);

#endif
