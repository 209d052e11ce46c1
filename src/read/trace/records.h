/* Delimited rows that are read one at a time, under a header that their format knows by name. */
#ifndef BFRAG_READ_TRACE_RECORDS_H
#define BFRAG_READ_TRACE_RECORDS_H

#include "read/format.h"
#include "read/table/cells.h"

#define BF_NO_COLUMN SIZE_MAX

/* In the order that they are tried. The last is any white space. */
#define BF_RECORD_DELIMITERS ",\t;| "

/* More than a title and a licence take, and few enough to try under every delimiter. */
enum { BF_MAX_TITLE_LINES = 60 };

/* Splits the line at `text`, and gives the next one or NULL. Free row->store afterwards. */
const char *bf_record_split(bf_cells *row, const char *text, char delimiter);

/* Whether the row is empty, a comment or a ruled line. */
bool bf_record_is_blank(const bf_cells *row);

/* "" if the row has no such column. */
const char *bf_record_cell(const bf_cells *row, size_t column);

/* Whether `word`, in any case, is among `words`, which are in lower case with spaces between. */
bool bf_record_is_one_of(const char *word, const char *words);

/* The column with the earliest of these names. Only a heading's letters and digits count. */
size_t bf_record_column(const bf_cells *headings, const char *names);

/* Whether the whole cell is a number, in decimal or with 0x. */
bool bf_record_integer(uint64_t *value, const char *cell);

/* "K", "M" or "G" if the heading names that unit, and otherwise "". */
const char *bf_record_unit(const char *heading);

/* A whole number as a spreadsheet may have it. `what` names it in an error. */
bool bf_record_size(uint64_t *size, const char *cell, const char *unit, char decimal_mark,
                    const char *what, bf_error *error);

/* Gives `read_row` each row after the first `above` lines, but for blank ones and `headings`. */
bool bf_records_read(bf_reading *reading, uint64_t above, char delimiter, const bf_cells *headings,
                     bool (*read_row)(bf_reading *reading, const bf_cells *row));

#endif
