/* No output may be one of the command's inputs, or the same file as another output. */
#ifndef BFRAG_CLI_OVERWRITE_H
#define BFRAG_CLI_OVERWRITE_H

#include "cli/cli.h"

/* Notes an input in run->inputs, unless it is there or is no plain file. "-" is standard input. */
void cli_note_input(cli_run *run, const char *path);

/* Notes the files that the command line names, and those that they name in turn. */
void cli_find_inputs(cli_run *run);

/* Fails if writing `path` would replace a noted input, or the output of another option. */
bool cli_check_output(cli_run *run, cli_option_id writer, const char *path);

/* The same for each flag that names an output file. */
bool cli_check_outputs(cli_run *run);

#endif
