#include "base/ordered.h"
#include "cli/rows.h"

typedef struct {
    const bf_table *table;
    cli_rows rows;
} sweep;

static void *make_row(void *context, uint64_t index, const bf_job *job)
{
    const sweep *s = context;
    const bf_layout *layout = s->rows.writer.layout;
    bf_entry entry;
    bf_entry_init(&entry, s->table, index, layout->simulated, job);
    bf_row *row = bf_row_of_entry(&entry, index, layout->format == BF_JSON);
    bf_entry_clear(&entry);
    return row;
}

static bool deliver_row(void *context, void *row, bf_error *error)
{
    return cli_rows_add(&((sweep *)context)->rows, row, error);
}

static bool tabulate(cli_run *run, const bf_table *table, const bf_layout *layout)
{
    sweep s = {table, cli_rows_begin(run, layout)};
    const bf_ordered_work work = {.count = table->rows,
                                  .task = "computing",
                                  .divisible = layout->simulated,
                                  .make = make_row,
                                  .deliver = deliver_row,
                                  .discard = bf_row_free,
                                  .context = &s};
    return cli_rows_end(&s.rows, bf_run_ordered(&work, &run->job, &run->error));
}

static bool run_table(cli_run *run)
{
    bf_table table;
    bf_layout layout = {0};
    const bool ok = bf_table_load(&table, cli_operand(run), &run->options.flags, &run->error) &&
                    bf_layout_init(&layout, &table, run->options.simulate != NULL, &run->error) &&
                    cli_adjust_layout(run, &layout) && tabulate(run, &table, &layout);
    bf_layout_clear(&layout);
    bf_table_clear(&table);
    return ok;
}

const cli_command cli_table = {
    .name = "table",
    .operands = "[TABLE]",
    .summary = "Many cases; with no scheme given, a ranking of the families",
    .example = "buddyfrag table --memory 16M --requests inverse:16..4K --format markdown",
    .groups = FOR_CASE | FOR_SIMULATION | FOR_TABLE | FOR_LAYOUT,
    .run = run_table};
