/* What a table shows, and how. It is settled before any row is computed, so rows can stream. */
#ifndef BFRAG_TABLE_LAYOUT_H
#define BFRAG_TABLE_LAYOUT_H

#include "table/row.h"

typedef enum { BF_TEXT, BF_JSON, BF_CSV, BF_MARKDOWN, BF_LATEX, BF_HTML } bf_format;
extern const char *const bf_format_names[]; /* all but HTML, which is only for reports */

enum {
    BF_DEFAULT_DIGITS = 2, /* as the other commands print a percentage */
    BF_MAX_DECIMALS = 12,  /* with the two before the point, within the 15 that a double holds */
    BF_UNSORTED = BF_COLUMN_COUNT
};

typedef struct {
    bf_format format;
    bool exact;      /* fractions, where there are any */
    bool standalone; /* LaTeX: a whole document */
    bool estimated;
    bool simulated;
    bool observed;
    bool arenas;   /* the rows are arenas, and have no bounds */
    bool warns;    /* CSV ends with the warning even if the user chose the columns */
    bool reserves; /* a row has a base, metadata or one root */
    bool chosen;   /* the user chose the columns */
    unsigned digits;
    int sort; /* a column, or BF_UNSORTED */
    bool descending;
    int columns[BF_COLUMN_COUNT];
    size_t column_count;
    size_t widths[BF_COLUMN_COUNT]; /* that the labels need, by column */
    bf_buffer caption;              /* the name and what all rows share, a line each */
} bf_layout;

void bf_layout_clear(bf_layout *layout);

/* Whether the rows can have this column at all. */
bool bf_layout_computes(const bf_layout *layout, int column);

/* Keys with commas between them. */
bool bf_layout_choose_columns(bf_layout *layout, const char *list, bf_error *error);

/* A key, with - before it for descending order. */
bool bf_layout_choose_order(bf_layout *layout, const char *key, bf_error *error);

#endif
