/* The formats of snapshots, and the signs of each. As with formats.h, the readers define them. */
#ifndef BFRAG_READ_SNAPSHOT_FORMATS_H
#define BFRAG_READ_SNAPSHOT_FORMATS_H

#include <stdbool.h>

/* Ends with NULL. Of the first three, a file with rows of two is of the later one. */
extern const char *const bf_snapshot_formats[];

/* "buddyinfo" or "pagetypeinfo" if the line is a row of one, and otherwise NULL. */
const char *bf_proc_row_format(const char *line);

/* Whether a file starts as a table of free blocks. Only orders set one apart from a histogram. */
bool bf_is_block_table(bool *by_order, const char *preview, bool *out_of_memory);

/* Where the first cell such as 12*4kB starts, or NULL. */
const char *bf_log_find_cell(const char *text);

/* Whether a regular file starts as page flags may. Text never does. A pipe is left unread. */
bool bf_is_page_flags_file(const char *path, bool *out_of_memory);

#endif
