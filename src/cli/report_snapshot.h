/* The report of snapshots. */
#ifndef BFRAG_CLI_REPORT_SNAPSHOT_H
#define BFRAG_CLI_REPORT_SNAPSHOT_H

#include "cli/cli.h"
#include "report/page.h"

/* Whether the first operand is a snapshot, by --input-format or else by its content. */
bool cli_names_snapshot(const cli_run *run);

/* Reads every operand, and adds it to the page. */
bool cli_report_snapshots(cli_run *run, bf_page *page);

#endif
