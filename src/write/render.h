/*
 * The one place that knows what a table looks like in text, CSV, Markdown, LaTeX and HTML.
 *
 * Describe the columns; then call head, cell and end_row for each row, and foot. Every string is
 * plain text, and is escaped here, so a caller cannot forget to. Each row is written as it ends,
 * which lets a long table stream. Only `fitted` text waits for the foot.
 */
#ifndef BFRAG_WRITE_RENDER_H
#define BFRAG_WRITE_RENDER_H

#include "base/buffer.h"
#include "table/layout.h"

/* The widest table is a sweep's CSV, which adds the error and the warning to any columns. */
enum { BF_MAX_RENDERED_COLUMNS = BF_COLUMN_COUNT + 2 };

typedef struct {
    const char *title;
    const char *group; /* in a grouped table: shared with its neighbours, or "" */
    bool words;        /* set to the left; in CSV, kept from being read as a formula */
    bool percent;      /* LaTeX: the cells have no sign, so the group or the title has it */
    size_t width;      /* text: the least */
} bf_rendered_column;

/* Whatever is not set starts zeroed. */
typedef struct {
    bf_buffer *out;
    bf_format format; /* any but JSON */
    bf_rendered_column columns[BF_MAX_RENDERED_COLUMNS];
    size_t column_count;
    bool grouped;        /* a row of groups stands over the titles */
    bool fitted;         /* text: indented, and as wide as its cells; no groups and no errors */
    bool standalone;     /* LaTeX: a whole document, on one page that is cut to fit */
    bool paged;          /* that document breaks the table over ordinary pages instead */
    const char *caption; /* lines, or "". Text and CSV do not read it */

    size_t position; /* of the next cell in its row */
    bf_buffer held;  /* text: cells not yet written. The foot frees it, or else the caller must */
} bf_renderer;

void bf_render_column(bf_renderer *table, bf_rendered_column column);

/* A plain grid, whose first row is like any other, leaves this out. */
void bf_render_head(bf_renderer *table);
void bf_render_cell(bf_renderer *table, const char *text);

/* Takes the place of the rest of the row's cells. Not for CSV, which has a column for it. */
void bf_render_error(bf_renderer *table, const char *message);
void bf_render_end_row(bf_renderer *table);

/* `footnotes` has one on each line. CSV leaves them out. */
void bf_render_foot(bf_renderer *table, const char *footnotes);

/* What follows is for the renderer's own files. */

void bf_aligned_head(bf_renderer *table);
void bf_aligned_cell(bf_renderer *table, const char *text);
void bf_aligned_end_row(bf_renderer *table);
void bf_aligned_foot(bf_renderer *table, const char *footnotes);
void bf_latex_head(bf_renderer *table);
void bf_latex_foot(bf_renderer *table, const char *footnotes);

/* How many columns from this one on share its group. */
size_t bf_group_span(const bf_renderer *table, size_t position);

#endif
