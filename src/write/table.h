/* Writes a table's rows as they come, or holds them if they must be sorted or measured first. */
#ifndef BFRAG_WRITE_TABLE_H
#define BFRAG_WRITE_TABLE_H

#include "write/layout.h"

typedef struct {
    const bf_layout *layout;
    bf_buffer *out;
    size_t widths[BF_COLUMN_COUNT]; /* in text, by position */
    uint64_t written;
    bf_row_tally tally;
    bf_buffer footnotes; /* a line for each kind of warning that the rows have */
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

/* Ends a row that has a warning, in the formats for people. A footnote then follows the table. */
#define BF_WARNING_MARK "(!)"

/* One format. */
typedef struct {
    void (*head)(bf_table_writer *writer);
    void (*row)(bf_table_writer *writer, const bf_row *row);
    void (*foot)(bf_table_writer *writer);
} bf_table_style;

extern const bf_table_style bf_text_style, bf_json_style, bf_csv_style, bf_markdown_style,
    bf_latex_style, bf_html_style;

/* For the styles: the cell at a position, valid until the next call. */
const char *bf_table_cell(bf_table_writer *writer, const bf_row *row, size_t position,
                          const char *sign);

/* All of them; but in a row that failed, only the leading labels, and the error comes next. */
size_t bf_table_cells_shown(const bf_layout *layout, const bf_row *row);

/* How many positions from this one on share its group. */
size_t bf_table_span(const bf_layout *layout, size_t position);

static inline const bf_column *bf_column_at(const bf_layout *layout, size_t position)
{
    return &bf_columns[layout->columns[position]];
}

#endif
