/* Replaying a trace that has mobility through the page allocators. */
#ifndef BFRAG_CLI_REPLAY_PAGES_H
#define BFRAG_CLI_REPLAY_PAGES_H

#include "cli/cli.h"
#include "replay/page_set.h"

/* The flags that only the page allocators take. */
extern const cli_option cli_page_options[];

/* Fails if one of those was given. `why` says why the page allocators are not run. */
bool cli_refuse_page_options(cli_run *run, const char *why);

/* `options` has the allocators and the memory, and the rest comes from the flags. */
bool cli_replay_pages(cli_run *run, bf_page_options *options, const bf_workload *workload,
                      const bf_page_trace *trace);

#endif
