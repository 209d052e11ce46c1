/*
 * The one reader of delimited tables, as a spreadsheet, a database or a person saved them
 * (docs/workloads.md, "Tables"). A histogram is held whole, since it may have no header and is read
 * more than once. A log may be of any length, so it streams, a line at a time.
 */
#ifndef BFRAG_READ_TABLE_SHEET_H
#define BFRAG_READ_TABLE_SHEET_H

#include "read/format.h"
#include "read/table/cells.h"

/* Of a sheet that is held whole. This is tens of millions of rows. */
enum { BF_MAX_SHEET_BYTES = 256 << 20 };

/* In the order that they are tried on a header. The last is any white space. */
#define BF_DELIMITERS ",\t;| "

/* More than a title and a licence take, and few enough to try under every delimiter. */
enum { BF_MAX_TITLE_LINES = 60 };

/* How the caller reads one column. */
typedef struct {
    bool is_read; /* as numbers; only such a column can show the decimal mark */
    bool is_whole;
    bool is_hex;
} bf_column_use;

/* A zeroed sheet may be searched for a header, and closed. */
typedef struct {
    bf_buffer text; /* all of the file, or the start of a stream */
    bool streams;
    char delimiter;
    size_t width;      /* cells in a usual row */
    bf_cells headings; /* none, if the table has no header */
    bf_cells row;      /* the one last read */
    const char *data;  /* the first row */
    uint64_t lines_above;

    /* What the caller knows of its kind of table. */
    bool labelled; /* a row may start with a name such as #7 or //a, which is then no comment */
    size_t key;    /* a column that data fills; a row that fills it is no total, unless first */
    bf_column_use uses[BF_MAX_CELLS];
    bool (*is_row_read)(const bf_cells *row); /* NULL if every row is */
    bool lacks_mark_option;                   /* the user cannot give `decimal_mark` */

    char decimal_mark; /* as the user gave it, or '\0' */
    bool surveyed;     /* `text` has been searched for signs of it */
    bool shows_points;
    bool shows_commas;
    bool hints_at_points; /* a column that is not read has one, as in 0.5 */
    bool hints_at_commas;
    bool took_hint; /* for want of anything better */
    bool in_doubt;  /* the last number failed for want of it */

    /* Only if it is held whole. */
    bool (*is_heading)(const char *name);
    const char *cursor;
    bf_place place;       /* of `row` */
    size_t titles;        /* lines above the first row, but for empty ones and comments */
    size_t narrow_header; /* cells in a header that was too narrow for the rows, or 0 */
} bf_sheet;

/*
 * Holds the rest of the input, and finds its delimiter and header. `is_heading` knows the names
 * that the caller looks for. `decimal_mark` is '.', ',' or '\0'. Close the sheet even if this
 * fails.
 */
bool bf_sheet_open(bf_sheet *sheet, bf_input *input, bool (*is_heading)(const char *name),
                   char decimal_mark, bf_error *error);
void bf_sheet_close(bf_sheet *sheet);

/* Whether memory ran out. A line then looks empty, so whatever was found means nothing. */
static inline bool bf_sheet_ran_out(const bf_sheet *sheet)
{
    return sheet->headings.store.failed || sheet->row.store.failed;
}

/* In a held sheet, these move to the next line, or to the next row of data. False at the end. */
bool bf_sheet_next_line(bf_sheet *sheet);
bool bf_sheet_next(bf_sheet *sheet);
void bf_sheet_rewind(bf_sheet *sheet);

/*
 * Tries each of the first lines of `text` as the header, under each delimiter, until one `fits`.
 * That function finds `headings`, `delimiter`, `data` and `lines_above` set for the line.
 */
bool bf_sheet_find_header(bf_sheet *sheet, const char *text, bool (*fits)(void *context),
                          void *context);

/* Begins a stream, before any line is read. Each line that is then taken becomes the row. */
bool bf_sheet_stream(bf_sheet *sheet, const bf_input *input, char decimal_mark, bf_error *error);
bool bf_sheet_take(bf_sheet *sheet, const char *line, bf_error *error);

/* The whole of a trace's stream, once its layout is found: `read_row` gets each row of data. */
bool bf_reading_rows(bf_reading *reading, bf_sheet *sheet, bool (*read_row)(bf_reading *reading));

bool bf_is_comment(const bf_cells *row, bool labelled);

/* Whether the row is empty, a comment, a ruled line, Markdown's ``` or a database's footer. */
bool bf_is_blank(const bf_cells *row, bool labelled);

/* Whether the current row is none of those, and neither a total nor the header again. */
bool bf_sheet_has_data(const bf_sheet *sheet);

/* Whether the row starts with a label that is not read, fits the table, and has a number that is.
 */
bool bf_sheet_has_figures(const bf_sheet *sheet);

/* Whether the row starts with a word such as "total". */
bool bf_sheet_names_total(const bf_sheet *sheet);

/* Rows of one kind that the user is told of. */
typedef struct {
    uint64_t count;
    uint64_t first_line;
} bf_row_count;

static inline void bf_row_count_add(bf_row_count *rows, uint64_t line)
{
    rows->first_line = rows->count++ == 0 ? line : rows->first_line;
}

/* Warns of comments for which bf_sheet_has_figures held, if there were any. */
void bf_reading_warn_of_comments(const bf_reading *reading, bf_row_count comments);

/* As bf_find_word, for the letters and digits of a heading, up to any bracket. */
const char *bf_heading_find(const char *heading, const char *names);

/* The column with the earliest of these names, or BF_NO_COLUMN. */
size_t bf_sheet_column(const bf_sheet *sheet, const char *names);

/* The column for which bf_names_block_size holds, if there is just one; or BF_NO_COLUMN. */
size_t bf_sheet_size_column(const bf_sheet *sheet);

/*
 * `named`, unless it is BF_NO_COLUMN or has an unknown unit and bf_sheet_size_column finds a
 * better. The last resort is a column such as size_k, for bf_sheet_check_unit to refuse.
 */
size_t bf_sheet_choose_sizes(const bf_sheet *sheet, size_t named);

/* The bytes in the unit of a column, or `otherwise` if its heading gives none. */
uint64_t bf_sheet_unit(const bf_sheet *sheet, size_t column, uint64_t otherwise);

/* Call this for each column of numbers before any is read. BF_NO_COLUMN is ignored. */
void bf_sheet_use(bf_sheet *sheet, size_t column, const char *heading, bool is_whole);

static inline const char *bf_sheet_heading(const bf_sheet *sheet, size_t column)
{
    return bf_cell_at(&sheet->headings, column);
}

/* Fails if the heading of this column of sizes gives a unit whose bytes are not known. */
bool bf_sheet_check_unit(const bf_sheet *sheet, size_t column, const char *source, bf_error *error);

static inline const char *bf_sheet_cell(const bf_sheet *sheet, size_t column)
{
    return bf_cell_at(&sheet->row, column);
}

/* As bf_cell_integer, for a cell of the current row. Its heading may make it hexadecimal. */
bool bf_sheet_integer(uint64_t *value, const bf_sheet *sheet, size_t column);

/* The number in a cell of the current row. Errors call it `what`, and do not name the place. */
bool bf_sheet_numeral(bf_numeral *numeral, bf_sheet *sheet, size_t column, const char *what,
                      bf_error *error);

/* The same, for a whole number that is given in multiples of 1 or of a bf_heading_unit. */
bool bf_sheet_size(uint64_t *size, bf_sheet *sheet, size_t column, uint64_t unit, const char *what,
                   bf_error *error);

/* The same, but a size such as 2.6K is rounded up, and sets *rounded. NULL refuses it. */
bool bf_sheet_size_up(uint64_t *size, bool *rounded, bf_sheet *sheet, size_t column, uint64_t unit,
                      const char *what, bf_error *error);

#endif
