/* What `snapshot` and `report` share. */
#ifndef BFRAG_CLI_SNAPSHOT_H
#define BFRAG_CLI_SNAPSHOT_H

#include "cli/cli.h"
#include "model/snapshot.h"

/* Reads every operand. Free the series' items even if this fails. */
bool cli_load_snapshots(cli_run *run, bf_snapshot_series *series);

/* The order to judge, or -1 for the one that a log names. */
static inline int cli_order(const cli_run *run)
{
    return cli_given(run, OPT_ORDER) ? (int)cli_number(run, OPT_ORDER, 0) : -1;
}

#endif
