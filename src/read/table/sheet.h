/* A table of numbers as a spreadsheet or a person saved it (docs/workloads.md, "Tables"). */
#ifndef BFRAG_READ_TABLE_SHEET_H
#define BFRAG_READ_TABLE_SHEET_H

#include "read/input.h"
#include "read/table/cells.h"

/* A sheet is held whole, to be read more than once. This is tens of millions of rows. */
enum { BF_MAX_SHEET_BYTES = 256 << 20 };

typedef struct {
    bf_buffer text;
    bool (*is_heading)(const char *name);
    char delimiter;
    size_t width;      /* cells in a usual row */
    bf_cells headings; /* none, if the table has no header */
    bf_cells row;      /* the one last read */
    bf_place place;    /* of that row */
    const char *data;  /* the first row */
    uint64_t lines_above;
    const char *cursor;
    char decimal_mark;    /* '\0' until it is known */
    bool in_doubt;        /* the last number failed for want of it */
    bool surveyed;        /* every cell has been searched for a sign of it */
    uint64_t whole;       /* the set of columns, among the first 64, that hold whole numbers */
    size_t titles;        /* lines above the first row, but for empty ones and comments */
    size_t narrow_header; /* cells in a header that was too narrow for the rows, or 0 */
} bf_sheet;

/*
 * Reads the rest of the input and finds its delimiter and header. `is_heading` knows the names
 * that the caller looks for. `decimal_mark` is '.', ',' or '\0'. Close the sheet even if this
 * fails.
 */
bool bf_sheet_open(bf_sheet *sheet, bf_input *input, bool (*is_heading)(const char *name),
                   char decimal_mark, bf_error *error);
void bf_sheet_close(bf_sheet *sheet);

/* Moves to the next row that is not empty, a comment or a total. False at the end. */
bool bf_sheet_next(bf_sheet *sheet);
void bf_sheet_rewind(bf_sheet *sheet);

/* The first column whose heading has one of these names, or SIZE_MAX. */
size_t bf_sheet_column(const bf_sheet *sheet, const char *const *names);

/* A cell of the current row; "" if the row is shorter. */
const char *bf_sheet_cell(const bf_sheet *sheet, size_t column);

/* The number in that cell. Errors do not name the place. */
bool bf_sheet_numeral(bf_numeral *numeral, bf_sheet *sheet, size_t column, bf_error *error);

/* The same, for a size that is given in multiples of `unit`. */
bool bf_sheet_size(uint64_t *size, bf_sheet *sheet, size_t column, uint64_t unit, bf_error *error);

#endif
