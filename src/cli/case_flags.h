/* From the text of the flags to the typed values that the library takes. */
#ifndef BFRAG_CLI_CASE_FLAGS_H
#define BFRAG_CLI_CASE_FLAGS_H

#include "cli/cli.h"

/* Fills in run->flags. It reads no file. */
bool cli_read_case_flags(cli_run *run);

#endif
