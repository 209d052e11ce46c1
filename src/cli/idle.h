/* A flag that a command takes, but that can have no effect, gets a warning that says why. */
#ifndef BFRAG_CLI_IDLE_H
#define BFRAG_CLI_IDLE_H

#include "cli/cli.h"
#include "replay/replay_set.h"

/* Warns if the flag was given. `why` follows "--flag has no effect: ". */
void cli_warn_idle(const cli_run *run, const char *flag, const char *why);

/* Notes which flags a histogram or a trace in this format has a use for. */
void cli_note_source(cli_run *run, const char *format);

/* Whether `max_block` can limit a block in the spec's memory, and `split` has a choice to make. */
bool cli_max_block_matters(const bf_scheme_spec *spec);
bool cli_split_matters(const bf_scheme_spec *spec);

/* Each warns unless its flag `matters`. */
void cli_warn_idle_max_block(const cli_run *run, bool matters);
void cli_warn_idle_split(const cli_run *run, bool matters);

/* For a command whose figures are of this memory's roots, and of nothing else. */
void cli_warn_idle_in_roots(const cli_run *run, const bf_scheme_spec *spec);

/* The warnings that depend on the case. */
void cli_warn_idle_in_case(const cli_run *run, const bf_case *subject);

/* Those that depend on a replay. `alone`: the flags of the scheme serve nothing else in this run.
 */
void cli_warn_idle_in_replay(const cli_run *run, const bf_replay_set *set, bool alone);

/* The warnings that depend on the other flags and on the files read, once the command has run. */
void cli_warn_idle_flags(const cli_run *run);

#endif
