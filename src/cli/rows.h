/* Sends a table's rows on as they are made. */
#ifndef BFRAG_CLI_ROWS_H
#define BFRAG_CLI_ROWS_H

#include "cli/cli.h"
#include "write/table.h"

typedef struct {
    cli_run *run;
    bf_table_writer writer;
} cli_rows;

/* What to compute besides the bounds. A long table has the estimate only on request. */
bf_extras cli_extras(const cli_run *run, const bf_table *table);

/*
 * Loads the table that the operand and the flags give. `opened` is the operand if it is open
 * already, or NULL. Clear the table even if this fails.
 */
bool cli_load_table(cli_run *run, bf_table *table, bf_input *opened);

/* Reads the trace of a table of arenas into memory. */
bool cli_store_trace(cli_run *run, bf_stored_trace *stored, const bf_table *table);

/* Applies the options that change a table's look. */
bool cli_adjust_layout(cli_run *run, bf_layout *layout);

cli_rows cli_rows_begin(cli_run *run, const bf_layout *layout);

/* Finishes the table if `ok`, and sets the exit status by the rows that failed. */
bool cli_rows_end(cli_rows *rows, bool ok);

/* Says on standard error that some rows failed, and sets the exit status. */
void cli_report_failures(cli_run *run, const bf_row_tally *tally);

#endif
