/* `check --log`. */
#ifndef BFRAG_CLI_CHECK_LOG_H
#define BFRAG_CLI_CHECK_LOG_H

#include "cli/cli.h"

bool cli_check_log(cli_run *run, const char *path);

#endif
