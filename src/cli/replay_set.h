/* Replaying a trace under the command's options. */
#ifndef BFRAG_CLI_REPLAY_SET_H
#define BFRAG_CLI_REPLAY_SET_H

#include "cli/cli.h"
#include "replay/replay_set.h"

typedef bool (*cli_contest_user)(cli_run *run, const bf_workload *workload,
                                 const bf_contest *contest, void *context);

/* `draft` gives the scheme and the memory, or is NULL to take them from the flags. */
bool cli_with_contest(cli_run *run, const bf_trace_source *source, const bf_draft *draft,
                      cli_contest_user use, void *context);

#endif
