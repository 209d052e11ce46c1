/* Plain text: aligned columns and wrapped paragraphs. Control characters never get through. */
#ifndef BFRAG_WRITE_TEXT_H
#define BFRAG_WRITE_TEXT_H

#include "base/buffer.h"

/* Frees a draft that was written for `out`. If the draft ran out of memory, `out` is incomplete. */
static inline void bf_draft_clear(bf_buffer *out, bf_buffer *draft)
{
    out->failed |= draft->failed;
    bf_buffer_clear(draft);
}

/* Rows are written as lines with a tab between cells. A zeroed grid is empty. */
typedef struct {
    bf_buffer cells;
} bf_grid;

#define BF_GRID_ROW(grid, ...)                                                                     \
    (bf_printf(&(grid)->cells, __VA_ARGS__), bf_puts(&(grid)->cells, "\n"))

/* Writes the grid and clears it. `alignment` has an l or an r for each column. */
void bf_grid_flush(bf_buffer *out, bf_grid *grid, const char *alignment);

/* Likewise, after a blank line. */
void bf_grid_flush_below(bf_buffer *out, bf_grid *grid, const char *alignment);

/* In characters, not bytes. */
size_t bf_text_width(const char *text);

/* Appends users' text, with control characters made visible. */
void bf_put_printable(bf_buffer *out, const char *text);

/* A case's or a table's name on a line of its own, unless it is NULL. */
void bf_put_title(bf_buffer *out, const char *name);

/* Writes a blank line and then the text, wrapped, and clears `text`. */
void bf_paragraph_flush(bf_buffer *out, bf_buffer *text);

/* An item for each line, under the paragraph before. */
void bf_put_list(bf_buffer *out, const char *lines);

/* A paragraph for each line. That of a note begins by saying so. */
void bf_put_paragraphs(bf_buffer *out, const char *lines);
void bf_put_notes(bf_buffer *out, const char *notes);

/* Writes the notes and clears them. */
void bf_notes_flush(bf_buffer *out, bf_buffer *notes);

#define BF_PARAGRAPH(out, ...)                                                                     \
    do {                                                                                           \
        bf_buffer paragraph_ = {0};                                                                \
        bf_printf(&paragraph_, __VA_ARGS__);                                                       \
        bf_paragraph_flush(out, &paragraph_);                                                      \
    } while (0)

#endif
