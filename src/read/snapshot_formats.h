/* The formats of snapshots, and the signs of each. As with formats.h, the readers define them. */
#ifndef BFRAG_READ_SNAPSHOT_FORMATS_H
#define BFRAG_READ_SNAPSHOT_FORMATS_H

#include <stdbool.h>

/* Ends with NULL. A file with rows of two formats is of the later one. */
extern const char *const bf_snapshot_formats[];

/* "buddyinfo" or "pagetypeinfo" if the line is a row of one, or else NULL. Either reads zoneinfo.
 */
const char *bf_proc_row_format(const char *line);

/* Whether a file starts as a table of free blocks. Only orders set one apart from a histogram. */
bool bf_is_block_table(bool *by_order, const char *preview, bool *out_of_memory);

/* Whether the line has two cells such as 12*4kB; and whether it reports a failure or an OOM kill.
 */
bool bf_log_has_lists(const char *line);
bool bf_log_has_failure(const char *line);

/* Whether it is a row of DRM's buddy allocator, the header of Seastar's spans, or a metric. */
bool bf_is_drm_row(const char *line);
bool bf_is_span_header(const char *line);
bool bf_is_metric_row(const char *line);

/* Whether a regular file starts as page flags may. Text never does. A pipe is left unread. */
bool bf_is_page_flags_file(const char *path, bool *out_of_memory);

#endif
