/* Replaying a trace under the command's options. */
#ifndef BFRAG_CLI_REPLAY_SET_H
#define BFRAG_CLI_REPLAY_SET_H

#include "cli/cli.h"
#include "replay/replay_set.h"

typedef void (*cli_replay_set_user)(cli_run *run, const bf_workload *workload,
                                    const bf_replay_set *set, void *context);

/*
 * `partial` gives the scheme and the memory, or is NULL to take them from the flags. Under
 * `replay`, a trace with mobility may go to cli_replay_pages instead of `use`.
 */
bool cli_with_replay_set(cli_run *run, const bf_trace_source *source,
                         const bf_partial_case *partial, cli_replay_set_user use, void *context);

#endif
