/*
 * The rows of a held table of sizes. A row that starts with "sum" or "#2" may be a total or a
 * comment, or a request with that name, and its figures must tell.
 */
#ifndef BFRAG_READ_TABLE_LABELLED_ROWS_H
#define BFRAG_READ_TABLE_LABELLED_ROWS_H

#include "read/table/sheet.h"

/* Near enough to tell a total by. */
typedef struct {
    size_t rows;
    double sizes;
    double weights;
    double bytes; /* sizes times weights */
    double largest;
} bf_row_sums;

/* Set the first four, once the sheet's columns are in use and it is at its start. */
typedef struct {
    bf_sheet *sheet;
    size_t size;
    size_t weight; /* or BF_NO_COLUMN */
    uint64_t unit;

    bf_row_count totals;   /* passed over, although they have a size */
    bf_row_count comments; /* the same */
    bf_row_count over;     /* passed over as the total of more rows than there are */
    bf_row_count kept;     /* that are named as totals, and are none */

    /* Sums are taken only once a total needs them. */
    const char *summed_to;
    bf_row_sums above;
    bf_row_sums section; /* since the last total */
    bf_row_sums all;
    bool labels_are_numbers;
} bf_labelled_rows;

/* As bf_sheet_next. */
bool bf_labelled_rows_next(bf_labelled_rows *rows);

/* Tells the user of the rows that could have been taken the other way. */
void bf_labelled_rows_note(const bf_labelled_rows *rows, const bf_reading *reading);

#endif
