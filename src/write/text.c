#include "write/text.h"

#include <string.h>

#include "base/option_names.h"
#include "base/words.h"
#include "write/render.h"

enum { LINE_WIDTH = 79 };

static size_t characters_in(const char *text, size_t length)
{
    size_t width = 0;
    for (size_t i = 0; i < length; i++) {
        width += ((unsigned char)text[i] & 0xC0) != 0x80;
    }
    return width;
}

size_t bf_text_width(const char *text)
{
    return characters_in(text, strlen(text));
}

void bf_put_printable(bf_buffer *out, const char *text)
{
    const size_t start = out->length;
    bf_puts(out, text);
    if (!out->failed) {
        bf_make_printable(out->data + start);
    }
}

void bf_put_title(bf_buffer *out, const char *name)
{
    if (name != NULL) {
        bf_put_printable(out, name);
        bf_puts(out, "\n");
    }
}

void bf_grid_flush(bf_buffer *out, bf_grid *grid, const char *alignment)
{
    bf_renderer table = {.out = out, .format = BF_TEXT, .fitted = true};
    for (; *alignment != '\0'; alignment++) {
        bf_render_column(&table, (bf_rendered_column){.words = *alignment == 'l'});
    }
    for (size_t at = 0; at < grid->cells.length;) {
        char *cell = grid->cells.data + at;
        const size_t length = strcspn(cell, "\t\n");
        const bool ends_row = cell[length] != '\t';
        cell[length] = '\0';
        bf_render_cell(&table, cell);
        if (ends_row) {
            bf_render_end_row(&table);
        }
        at += length + 1;
    }
    bf_render_foot(&table, "");
    bf_draft_clear(out, &grid->cells);
}

void bf_grid_flush_below(bf_buffer *out, bf_grid *grid, const char *alignment)
{
    bf_puts(out, "\n");
    bf_grid_flush(out, grid, alignment);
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
        const size_t width = characters_in(word, length);
        const bool wraps = column == 0 || column + 1 + width > LINE_WIDTH;
        bf_puts(out, column == 0 ? lead : wraps ? "\n" : " ");
        bf_puts(out, column > 0 && wraps ? indent : "");
        bf_buffer_append(out, word, length);
        column = wraps ? strlen(indent) + width : column + 1 + width;
        word += length + strspn(word + length, " ");
    }
    bf_puts(out, "\n");
    bf_draft_clear(out, text);
}

void bf_paragraph_flush(bf_buffer *out, bf_buffer *text)
{
    wrap(out, text, "\n", "");
}

/* Wraps each line by itself, after `label`. */
static void wrap_lines(bf_buffer *out, const char *lines, const char *label, const char *lead,
                       const char *indent)
{
    while (*lines != '\0') {
        const size_t length = strcspn(lines, "\n");
        bf_buffer line = {0};
        bf_printf(&line, "%s%.*s", label, (int)length, lines);
        wrap(out, &line, lead, indent);
        lines += length + (lines[length] == '\n');
    }
}

void bf_put_list(bf_buffer *out, const char *lines)
{
    wrap_lines(out, lines, "", "  - ", "    ");
}

void bf_put_paragraphs(bf_buffer *out, const char *lines)
{
    wrap_lines(out, lines, "", "\n", "");
}

void bf_put_notes(bf_buffer *out, const char *notes)
{
    wrap_lines(out, notes, "Note: ", "\n", "");
}

void bf_notes_flush(bf_buffer *out, bf_buffer *notes)
{
    bf_put_notes(out, bf_buffer_text(notes));
    bf_draft_clear(out, notes);
}
