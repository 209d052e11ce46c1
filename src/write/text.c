#include "write/text.h"

#include <string.h>

#include "base/integer.h"
#include "base/option_names.h"
#include "base/words.h"

enum { LINE_WIDTH = 79, MAX_COLUMNS = 32 };

size_t bf_text_width(const char *text, size_t length)
{
    size_t width = 0;
    for (size_t i = 0; i < length; i++) {
        width += ((unsigned char)text[i] & 0xC0) != 0x80;
    }
    return width;
}

void bf_put_printable(bf_buffer *out, const char *text)
{
    const size_t start = out->length;
    bf_puts(out, text);
    if (!out->failed) {
        bf_make_printable(out->data + start);
    }
}

void bf_grid_flush(bf_buffer *out, bf_grid *grid, const char *alignment)
{
    size_t widths[MAX_COLUMNS] = {0};
    const size_t last = bf_min(strlen(alignment), MAX_COLUMNS) - 1;
    for (int pass = 0; pass < 2; pass++) {
        size_t column = 0;
        size_t owed = 0; /* spaces, held back so that no line ends with any */
        for (const char *cell = bf_buffer_text(&grid->cells); *cell != '\0';) {
            const size_t length = strcspn(cell, "\t\n");
            const size_t width = bf_text_width(cell, length);
            const bool ends_row = cell[length] != '\t';
            widths[column] = bf_max(widths[column], width);
            const size_t padding = widths[column] - width;
            const bool right = alignment[column] == 'r';
            owed += 2 + (right ? padding : 0);
            if (pass == 1 && length > 0) {
                bf_buffer_repeat(out, ' ', owed);
                bf_buffer_append(out, cell, length);
                owed = 0;
            }
            owed = ends_row ? 0 : owed + (right ? 0 : padding);
            bf_puts(out, pass == 1 && ends_row ? "\n" : "");
            column = ends_row ? 0 : bf_min(column + 1, last);
            cell += length + (cell[length] != '\0');
        }
    }
    out->failed |= grid->cells.failed;
    bf_buffer_clear(&grid->cells);
}

/* The first line begins with `lead`, and each later one with `indent`. */
static void wrap(bf_buffer *out, bf_buffer *text, const char *lead, const char *indent)
{
    if (text->length > 0) {
        bf_make_printable(text->data);
        bf_spell_as_flags(text->data);
    }
    size_t column = 0;
    for (const char *word = bf_buffer_text(text); *word != '\0';) {
        const size_t length = strcspn(word, " ");
        const size_t width = bf_text_width(word, length);
        const bool wraps = column == 0 || column + 1 + width > LINE_WIDTH;
        bf_puts(out, column == 0 ? lead : wraps ? "\n" : " ");
        bf_puts(out, column > 0 && wraps ? indent : "");
        bf_buffer_append(out, word, length);
        column = wraps ? strlen(indent) + width : column + 1 + width;
        word += length + strspn(word + length, " ");
    }
    bf_puts(out, "\n");
    out->failed |= text->failed;
    bf_buffer_clear(text);
}

void bf_paragraph_flush(bf_buffer *out, bf_buffer *text)
{
    wrap(out, text, "\n", "");
}

void bf_put_list(bf_buffer *out, const char *lines)
{
    while (*lines != '\0') {
        const size_t length = strcspn(lines, "\n");
        bf_buffer item = {0};
        bf_buffer_append(&item, lines, length);
        wrap(out, &item, "  - ", "    ");
        lines += length + (lines[length] == '\n');
    }
}

void bf_put_notes(bf_buffer *out, const char *notes)
{
    while (*notes != '\0') {
        const size_t length = strcspn(notes, "\n");
        BF_PARAGRAPH(out, "Note: %.*s", (int)length, notes);
        notes += length + (notes[length] == '\n');
    }
}
