/* A table's row, reduced to the cells that every format shows. */
#ifndef BFRAG_TABLE_ROW_H
#define BFRAG_TABLE_ROW_H

#include "table/row_result.h"

typedef enum {
    BF_COLUMN_NAME,
    BF_COLUMN_SCHEME,
    BF_COLUMN_MEMORY,
    BF_COLUMN_HEADER,
    BF_COLUMN_REQUESTS,
    BF_COLUMN_BASE,
    BF_COLUMN_METADATA,
    BF_COLUMN_UNUSABLE,
    BF_COLUMN_INTERNAL,
    BF_COLUMN_EXTERNAL,                                    /* one for each bound */
    BF_COLUMN_TOTAL = BF_COLUMN_EXTERNAL + BF_BOUND_COUNT, /* likewise */
    BF_COLUMN_ESTIMATED_EXTERNAL = BF_COLUMN_TOTAL + BF_BOUND_COUNT,
    BF_COLUMN_ESTIMATED_TOTAL,
    BF_COLUMN_SIMULATED, /* a mean and an sd for each measure */
    BF_COLUMN_SPLITS = BF_COLUMN_SIMULATED + 2 * BF_MEASURE_COUNT,
    BF_COLUMN_OBSERVED, /* likewise */
    BF_COLUMN_VERDICT = BF_COLUMN_OBSERVED + 2 * BF_MEASURE_COUNT,
    BF_COLUMN_OVERALL,   /* the share of the whole memory that is not data */
    BF_COLUMN_MAX_BLOCK, /* from here to the waste, only in a table of arenas */
    BF_COLUMN_PEAK_LIVE,
    BF_COLUMN_PACKING_BOUND,
    BF_COLUMN_PREDICTED_MEMORY,
    BF_COLUMN_SMALLEST_MEMORY,
    BF_COLUMN_NONE_BELOW,
    BF_COLUMN_WASTE,
    BF_COLUMN_ERROR, /* these two are shown whichever columns are chosen */
    BF_COLUMN_WARNING,
    BF_COLUMN_COUNT
} bf_column_index;

enum { BF_LABEL_COLUMNS = BF_COLUMN_UNUSABLE };

typedef enum {
    BF_WORDS_CELL,
    BF_COUNT_CELL,
    BF_SHARE_CELL,
    BF_MEAN_CELL,
    BF_SD_CELL,
    BF_RATIO_CELL
} bf_cell_kind;

typedef struct {
    const char *key;
    const char *path; /* to it in a row's JSON */
    const char *group;
    const char *title;
    bf_cell_kind kind;
} bf_column;

extern const bf_column bf_columns[BF_COLUMN_COUNT];

/* By its key, in which . may stand for _. */
bool bf_column_named(bf_column_index *column, const char *name, size_t length, bf_error *error);

typedef struct {
    uint64_t index;
    bfrag_status status;
    double numbers[BF_COLUMN_COUNT]; /* NaN where there is none */
    size_t offsets[BF_COLUMN_COUNT]; /* of each cell's words, digits or exact fraction */
    bf_buffer texts;
    bf_buffer json; /* its document, on one line, if that was asked for */
} bf_row;

/* How many of a table's rows could not be computed. */
typedef struct {
    uint64_t rows;
    uint64_t failures;
    bfrag_status worst;
} bf_row_tally;

/* NULL is no memory. */
bf_row *bf_row_new(uint64_t index);
void bf_row_free(void *row);

/* The cell's text is whatever is appended next. */
bf_buffer *bf_row_begin_text(bf_row *row, int column);
void bf_row_set_text(bf_row *row, int column, const char *text);
void bf_row_set_count(bf_row *row, int column, uint64_t count);
void bf_row_set_labels(bf_row *row, const bf_partial_case *partial);

/* "" where there is none. */
static inline const char *bf_row_text(const bf_row *row, int column)
{
    return bf_buffer_text(&row->texts) + row->offsets[column];
}

static inline bool bf_row_warns(const bf_row *row)
{
    return *bf_row_text(row, BF_COLUMN_WARNING) != '\0';
}

#endif
