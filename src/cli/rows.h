/* Sends a table's rows on as they are made. */
#ifndef BFRAG_CLI_ROWS_H
#define BFRAG_CLI_ROWS_H

#include "cli/cli.h"
#include "write/table.h"

typedef struct {
    cli_run *run;
    bf_table_writer writer;
} cli_rows;

/* An estimate costs a hundred times what the bounds do, so a long table has it only on request. */
bf_extras cli_extras(const cli_run *run, const bf_table *table);

/* Loads the table that the operand and the flags give. Clear it even if this fails. */
bool cli_load_table(cli_run *run, bf_table *table);

/* Records the trace of a table of arenas, and says in the caption what its figures are. */
bool cli_record_trace(cli_run *run, bf_stored_trace *stored, const bf_table *table,
                      bf_layout *layout);

/* Computes a row. `stored` is read only for a table of arenas. NULL is no memory. */
bf_row *cli_make_row(const bf_table *table, const bf_layout *layout, const bf_stored_trace *stored,
                     uint64_t index, bool with_json, const bf_job *job);

/* Applies the options that change a table's look. */
bool cli_adjust_layout(cli_run *run, bf_layout *layout);

cli_rows cli_rows_begin(cli_run *run, const bf_layout *layout);

/* Finishes the table if `ok`, and sets the exit status by the rows that failed. */
bool cli_rows_end(cli_rows *rows, bool ok);

/* Says on standard error that some rows failed, and sets the exit status. */
void cli_report_failures(cli_run *run, const bf_table_writer *writer);

#endif
