/* The cells of one line of a table, and the numbers in them, however they were typed. */
#ifndef BFRAG_READ_TABLE_CELLS_H
#define BFRAG_READ_TABLE_CELLS_H

#include "base/buffer.h"

/* Wider than a histogram's table; room for the largest double in full; a heading of some words. */
enum { BF_MAX_CELLS = 256, BF_NUMERAL_BYTES = 448, BF_NAME_BYTES = 64 };

/* A zeroed row is empty. */
typedef struct {
    const char *cells[BF_MAX_CELLS]; /* unquoted and trimmed; empty ones at the end are dropped */
    size_t count;
    bf_buffer store;
} bf_cells;

/* A delimiter of ' ' is any white space, and '\0' is none. A database's footer has no cells. */
void bf_cells_split(bf_cells *row, const char *line, size_t length, char delimiter);

/* A heading in lower case, with _ between words and without a unit in brackets. */
void bf_heading_name(char name[BF_NAME_BYTES], const char *heading);

typedef struct {
    char text[BF_NUMERAL_BYTES]; /* with no grouping, a decimal point, and any unit such as K */
    bool percent;
    char decimal_mark; /* what the cell shows the file's to be, or '\0' */
    char doubt;        /* a mark that may be either, as in 1,024. `text` takes it as decimal */
} bf_numeral;

/* False if the cell is no number. */
bool bf_numeral_read(bf_numeral *numeral, const char *cell);

/* Takes the doubtful mark as a thousands separator instead. */
void bf_numeral_regroup(bf_numeral *numeral);

#endif
