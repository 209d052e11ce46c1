/* From the text of the flags to the typed values that the library takes. */
#ifndef BFRAG_CLI_CASE_FLAGS_H
#define BFRAG_CLI_CASE_FLAGS_H

#include "cli/cli.h"

/* In the order of bf_observed_unit, from BF_UNIT_FRACTION. Ends with NULL. */
extern const char *const cli_observed_units[];

/* Fills in run->options.flags. It reads no file. */
bool cli_read_case_flags(cli_run *run);

#endif
