/* The flags of `table` and `report` that would have no effect on what was asked for. */
#ifndef BFRAG_CLI_TABLE_FLAGS_H
#define BFRAG_CLI_TABLE_FLAGS_H

#include "cli/cli.h"

/* Warns of each that was given, in a list that ends with NULL. */
void cli_warn_each(const cli_run *run, const char *const *flags, const char *why);

/* Fails on a flag that asks a table of arenas for what it lacks, and warns of other idle ones. */
bool cli_check_table_flags(cli_run *run, const bf_table *table, bf_extras extras);

#endif
