/* Writes a table's rows as they come, or holds them if they must be sorted or measured first. */
#ifndef BFRAG_WRITE_TABLE_H
#define BFRAG_WRITE_TABLE_H

#include "write/layout.h"
#include "write/render.h"
#include "write/warning.h"

typedef struct {
    const bf_layout *layout;
    bf_buffer *out;
    bf_renderer table;
    int columns[BF_MAX_RENDERED_COLUMNS]; /* those of `table`, as places in bf_columns */
    uint64_t written;
    bf_row_tally tally;
    bf_buffer footnotes; /* a line for each kind of warning that the rows have */
    bool has_footnote[BF_WARNING_OTHER + 1];
    struct bf_held_row *held;
    size_t held_count;
    size_t held_capacity;
    bf_buffer cell;
} bf_table_writer;

/* Takes the row over. The writer starts zeroed, but for `layout` and `out`. */
void bf_table_write_row(bf_table_writer *writer, bf_row *row);

/* After the last row: writes the next one held, or else the table's end and returns false. */
bool bf_table_drain(bf_table_writer *writer);
void bf_table_writer_clear(bf_table_writer *writer);

#endif
