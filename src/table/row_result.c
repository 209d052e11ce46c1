#include "table/row_result.h"

static bool estimate_entry(bf_entry *entry, const bf_job *job)
{
    entry->estimated = bf_can_estimate(&entry->subject);
    return !entry->estimated ||
           bf_estimate_init(&entry->estimate, &entry->subject, &entry->bounds, job, &entry->error);
}

static bool simulate_entry(bf_entry *entry, const bf_job *job)
{
    const bf_case *subject = &entry->subject;
    bf_error *error = &entry->error;
    entry->simulated = true;
    entry->compared = subject->observed != NULL;
    return bf_simulate_case(&entry->simulation, subject, &entry->bounds, job, error) &&
           (!entry->compared ||
            bf_compare(&entry->comparison, subject, &entry->bounds, subject->observed, job, error));
}

void bf_entry_init(bf_entry *entry, const bf_table *table, uint64_t row, bf_extras extras,
                   const bf_job *job)
{
    entry->subject = (bf_case){0};
    entry->has_bounds = entry->estimated = entry->simulated = entry->compared = false;
    const char *problem = bf_table_draft(&entry->draft, table, row);
    if (problem != NULL) {
        bf_error_set(&entry->error, BFRAG_BAD_INPUT, "%s", problem);
        return;
    }
    entry->has_bounds = bf_case_from_draft(&entry->subject, &entry->draft, &entry->error);
    if (entry->has_bounds && bf_bounds_init(&entry->bounds, &entry->subject, &entry->error) &&
        (!extras.estimate || estimate_entry(entry, job)) &&
        (!extras.simulate || !entry->bounds.has_external || simulate_entry(entry, job))) {
        entry->error.status = BFRAG_OK;
    }
}

void bf_entry_clear(bf_entry *entry)
{
    if (entry->estimated) {
        bf_estimate_clear(&entry->estimate);
    }
    if (entry->has_bounds) {
        bf_bounds_clear(&entry->bounds);
    }
    bf_case_clear(&entry->subject);
}
