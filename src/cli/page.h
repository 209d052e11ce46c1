/* Saving a report. */
#ifndef BFRAG_CLI_PAGE_H
#define BFRAG_CLI_PAGE_H

#include "cli/cli.h"
#include "report/page.h"

/* Writes each plot into the folder that --svg names, if it names one. */
bool cli_save_plots(cli_run *run, const bf_page *page);

#endif
