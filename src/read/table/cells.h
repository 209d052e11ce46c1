/* The cells of one line of a table, and the numbers in them, however they were typed. */
#ifndef BFRAG_READ_TABLE_CELLS_H
#define BFRAG_READ_TABLE_CELLS_H

#include <string.h>

#include "base/buffer.h"

#define BF_NO_COLUMN SIZE_MAX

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

/* Splits the line at *cursor, and moves to the next. False at the end of the text. */
bool bf_cells_take(bf_cells *row, const char **cursor, char delimiter);

/* "" if the row has no such column. */
static inline const char *bf_cell_at(const bf_cells *row, size_t column)
{
    return column < row->count ? row->cells[column] : "";
}

/* Where the word, in any case, is in `words`, or NULL. Those are in lower case, between spaces. */
const char *bf_find_word(const char *word, size_t length, const char *words);

static inline bool bf_is_one_of(const char *word, const char *words)
{
    return bf_find_word(word, strlen(word), words) != NULL;
}

/* Whether the whole cell is a number, in decimal or with 0x. */
bool bf_cell_integer(uint64_t *value, const char *cell);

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
