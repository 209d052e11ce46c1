/* The modes that a run is in, as its files, its case or its replay turn out (cli/modes.h). */
#ifndef BFRAG_CLI_IDLE_H
#define BFRAG_CLI_IDLE_H

#include "cli/cli.h"
#include "replay/replay_set.h"
#include "table/row_result.h"

/* Notes which options a histogram or a trace in this format has a use for. */
void cli_note_source(cli_run *run, const char *format);

/* Whether `max_block` can limit a block in the spec's memory, and `split` has a choice to make. */
bool cli_max_block_matters(const bf_scheme_spec *spec);
bool cli_split_matters(const bf_scheme_spec *spec);

/* For a command whose figures are of this memory's roots, and of nothing else. */
void cli_enter_modes_of_roots(cli_run *run, const bf_scheme_spec *spec);

void cli_enter_modes_of_case(cli_run *run, const bf_case *subject);

/* Fails on an option that asks a table of arenas for what it lacks. */
bool cli_enter_modes_of_table(cli_run *run, const bf_table *table, bf_extras extras);

/* `alone`: the options of the scheme serve nothing else in this run. */
void cli_enter_modes_of_replay(cli_run *run, const bf_replay_set *set, bool alone);

/* Those of the files read and of the output's format, once the command has run. */
void cli_enter_last_modes(cli_run *run);

#endif
