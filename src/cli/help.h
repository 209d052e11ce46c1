/* Help and shell completion, from the tables of commands, options, formats and allocators. */
#ifndef BFRAG_CLI_HELP_H
#define BFRAG_CLI_HELP_H

#include "cli/cli.h"

/* `subject` is a command, a topic such as "formats", or NULL for the overview. */
bool cli_help(bf_buffer *out, const char *subject, bf_error *error);

/* One word a line: with no `words`, the commands; after a command, its options; after one of those,
 * its choices. */
bool cli_complete(bf_buffer *out, char *const *words, size_t count, bf_error *error);

#endif
