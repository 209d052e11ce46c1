/* What `snapshot` and `report` share. */
#ifndef BFRAG_CLI_SNAPSHOT_H
#define BFRAG_CLI_SNAPSHOT_H

#include "cli/cli.h"
#include "snapshot/cause.h"
#include "snapshot/series.h"

/* Reads every operand, and what is asked of them. Clear the series even if this fails. */
bool cli_load_snapshots(cli_run *run, bf_snapshot_series *series, bf_snapshot_question *question);

#endif
