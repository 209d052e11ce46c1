#include "table/row_result.h"

bool bf_row_result_estimate(bf_row_result *result, const bf_job *job)
{
    result->estimated = bf_can_estimate(&result->subject);
    if (!result->estimated) {
        return true;
    }
    return bf_estimate_init(&result->estimate, &result->subject, &result->bounds, job,
                            &result->error);
}

static bool simulate(bf_row_result *result, const bf_job *job)
{
    const bf_case *subject = &result->subject;
    bf_error *error = &result->error;
    result->simulated = true;
    result->compared = subject->observed != NULL;
    if (!bf_simulate_case(&result->simulation, subject, &result->bounds, job, error)) {
        return false;
    }
    if (!result->compared) {
        return true;
    }
    return bf_compare(&result->comparison, subject, &result->bounds, subject->observed, job, error);
}

void bf_row_result_simulate(bf_row_result *result, const bf_job *job)
{
    if (result->error.status != BFRAG_OK || !result->bounds.has_external) {
        return;
    }
    if (simulate(result, job)) {
        result->error.status = BFRAG_OK;
    }
}

void bf_row_result_init(bf_row_result *result, const bf_table *table, uint64_t row,
                        bf_extras extras, const bf_job *job)
{
    result->subject = (bf_case){0};
    result->bounds = (bf_bounds){0};
    result->estimated = result->simulated = result->compared = false;
    const char *problem = bf_table_partial_case(&result->partial, table, row);
    if (problem != NULL) {
        bf_error_set(&result->error, BFRAG_BAD_INPUT, "%s", problem);
        return;
    }
    if (!bf_case_from_partial_case(&result->subject, &result->partial, &result->error) ||
        !bf_bounds_init(&result->bounds, &result->subject, &result->error)) {
        return;
    }
    if (extras.estimate && !bf_row_result_estimate(result, job)) {
        return;
    }
    result->error.status = BFRAG_OK;
    if (extras.simulate) {
        bf_row_result_simulate(result, job);
    }
}

void bf_row_result_clear(bf_row_result *result)
{
    if (result->estimated) {
        bf_estimate_clear(&result->estimate);
    }
    bf_bounds_clear(&result->bounds);
    bf_case_clear(&result->subject);
}
