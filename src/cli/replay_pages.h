/* Replaying a trace that has mobility through the page allocators. */
#ifndef BFRAG_CLI_REPLAY_PAGES_H
#define BFRAG_CLI_REPLAY_PAGES_H

#include "cli/cli.h"
#include "replay/page_set.h"

/* `options` has the allocators, `spec` the memory, and the rest comes from the flags. */
bool cli_replay_pages(cli_run *run, bf_page_options *options, const bf_scheme_spec *spec,
                      const bf_workload *workload, const bf_page_trace *trace);

#endif
