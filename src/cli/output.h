/* Standard output, and files that are written whole or not at all. */
#ifndef BFRAG_CLI_OUTPUT_H
#define BFRAG_CLI_OUTPUT_H

#include "base/buffer.h"

/* NULL stands for standard output. */
typedef struct cli_file cli_file;

/* Has an interrupt remove the unfinished files, and a closed pipe end the program in silence. */
void cli_guard_output(void);

void cli_on_signal(int number, void (*handler)(int));

/* A handler: removes the unfinished files, and lets the signal end the program. */
void cli_end_on_signal(int number);

/* Starts a file beside `path`, which is untouched until the commit. "-" is standard output. */
bool cli_file_open(cli_file **file, const char *path, bf_error *error);

/* Writes the text and empties it. */
bool cli_file_send(cli_file *file, bf_buffer *text, bf_error *error);

/* Puts the file in place if `keep`, or else removes it. Returns false unless it was kept. */
bool cli_file_close(cli_file *file, bool keep, bf_error *error);

/* All three steps. */
bool cli_file_write(const char *path, bf_buffer *text, bf_error *error);

#endif
