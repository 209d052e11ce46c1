/* What the first rows of a table are like, whatever its headings say. */
#ifndef BFRAG_READ_TABLE_SHAPE_H
#define BFRAG_READ_TABLE_SHAPE_H

#include "read/table/sheet.h"

/* Enough rows to show what a column holds, at a cost that does not grow with the file. */
enum { BF_SAMPLE_ROWS = 200 };

typedef struct {
    bool numeric[BF_MAX_CELLS];    /* in some row */
    bool fractional[BF_MAX_CELLS]; /* in some row */
    size_t numeric_count;          /* of columns */
    size_t rows;
    size_t widest;
    size_t labelled;  /* rows with a word before their first number */
    size_t worded;    /* rows with a word anywhere, but for a closing comment */
    bool labels_vary; /* some row's first cell differs from that of the first row */
    bool padded;      /* as uniq -c pads its counts */
} bf_sheet_shape;

/* How three columns go together. One that is BF_NO_COLUMN counts as zeros. */
typedef struct {
    bool counts_up; /* the first mostly rises by 1, or has a 3, 5, 6 or 7, as no size class does */
    bool is_index;  /* it numbers the rows, and the rest is unlike a count of every size */
    bool numbers_rows;  /* the first is 0 or 1, and then always rises by 1 */
    bool second_sorted; /* and the first is not, as if the count came first */
    bool chained;       /* the first two are a range that follows that of the row before */
    bool product;       /* the third is the first times the second */
    bool summary;       /* the third is a percentage, or the running sum of the second */
} bf_trend;

/* Each of these leaves the sheet at its start. */
void bf_sheet_shape_find(bf_sheet_shape *shape, bf_sheet *sheet);
bf_trend bf_trend_find(bf_sheet *sheet, size_t first, size_t second, size_t third);

/* Whether a cell is a word such as "free", as in a log. */
bool bf_sheet_has_frees(bf_sheet *sheet);

/* Whether some bin starts just where its neighbour ends, and none starts one later. */
bool bf_bins_touch(bf_sheet *sheet, size_t low, size_t high);

#endif
