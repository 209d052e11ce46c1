#include "model/table.h"

uint64_t bf_table_first_row(const bf_table *table, size_t axis, size_t choice)
{
    uint64_t row = choice;
    while (++axis < table->axis_count) {
        row *= table->axes[axis].count;
    }
    return row;
}

const char *bf_table_partial_case(bf_partial_case *partial, const bf_table *table, uint64_t row)
{
    const char *problem = NULL;
    const bf_partial_case *min_block = NULL;
    *partial = table->defaults;
    for (size_t a = 0; a < table->axis_count; a++) {
        const bf_axis *axis = &table->axes[a];
        const bf_choice *choice =
            &axis->choices[row / bf_table_first_row(table, a, 1) % axis->count];
        bf_partial_case_overlay(partial, &choice->partial);
        if (bf_partial_case_has(&choice->partial, BF_FIELD_MIN_BLOCK)) {
            min_block = &choice->partial;
        }
        problem = problem != NULL ? problem : choice->problem;
    }
    bf_partial_case_overlay(partial, &table->flags);
    if (min_block != NULL) { /* it holds for a scheme that a later sweep or a flag gives, too */
        bf_partial_case_overlay(partial, min_block);
    }
    return problem;
}

bool bf_table_any(const bf_table *table, bool (*test)(const bf_partial_case *partial))
{
    bf_partial_case partial;
    (void)bf_table_partial_case(&partial, table, 0);
    bool found = test(&partial);
    for (size_t a = 0; a < table->axis_count; a++) {
        for (size_t i = 1; !found && i < table->axes[a].count; i++) {
            (void)bf_table_partial_case(&partial, table, bf_table_first_row(table, a, i));
            found = test(&partial);
        }
    }
    return found;
}

const bf_requests *bf_table_shared_requests(const bf_table *table)
{
    if (bf_partial_case_has(&table->flags, BF_FIELD_REQUESTS)) {
        return table->flags.requests;
    }
    for (size_t a = 0; a < table->axis_count; a++) {
        for (size_t i = 0; i < table->axes[a].count; i++) {
            if (bf_partial_case_has(&table->axes[a].choices[i].partial, BF_FIELD_REQUESTS)) {
                return NULL;
            }
        }
    }
    return table->defaults.requests;
}

void bf_table_clear(bf_table *table)
{
    bf_pool_clear(&table->pool);
}
