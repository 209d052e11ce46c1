/* Tables as aligned text. */
#include <string.h>

#include "write/escape.h"
#include "write/render.h"
#include "write/text.h"

enum { GAP = 2 }; /* between columns, and before a fitted table */

/* Held cells each end with a NUL. They are printable, so none can be mistaken for this one. */
static const char held_row_end[] = "\n";

/* A grid's row may have more cells than columns. They are set like the last. */
static bf_rendered_column *column_at(bf_renderer *table, size_t position)
{
    return &table->columns[bf_min(position, table->column_count - 1)];
}

static void put_aligned(bf_renderer *table, size_t position, const char *text)
{
    const bf_rendered_column *column = column_at(table, position);
    const size_t padding = column->width - bf_min(bf_text_width(text), column->width);
    const size_t gap = position > 0 || table->fitted ? GAP : 0;
    bf_buffer_repeat(table->out, ' ', gap + (column->words ? 0 : padding));
    bf_puts(table->out, text);
    bf_buffer_repeat(table->out, ' ', column->words ? padding : 0);
}

static void end_line(bf_buffer *out)
{
    while (out->length > 0 && out->data[out->length - 1] == ' ') {
        out->length--;
    }
    bf_puts(out, "\n");
}

/* A group that is wider than its columns widens the first of them. */
static void put_groups(bf_renderer *table)
{
    for (size_t p = 0, span; p < table->column_count; p += span) {
        const char *group = table->columns[p].group;
        span = bf_group_span(table, p);
        size_t width = GAP * (span - 1);
        for (size_t i = p; i < p + span; i++) {
            width += table->columns[i].width;
        }
        const size_t spare = width - bf_min(width, strlen(group));
        table->columns[p].width += strlen(group) - bf_min(width, strlen(group));
        const char rule = *group == '\0' ? ' ' : '-';
        bf_buffer_repeat(table->out, ' ', p > 0 ? GAP : 0);
        bf_buffer_repeat(table->out, rule, spare / 2 - (spare > 1));
        bf_printf(table->out, "%s%s%s", spare > 1 ? " " : "", group, spare > 0 ? " " : "");
        bf_buffer_repeat(table->out, rule, spare - spare / 2 - (spare > 0));
    }
    end_line(table->out);
}

/* All but the titles, which are a row like any other. */
void bf_aligned_head(bf_renderer *table)
{
    for (bf_rendered_column *c = table->columns; c < table->columns + table->column_count; c++) {
        c->width = bf_max(c->width, bf_text_width(c->title));
    }
    if (table->grouped) {
        put_groups(table);
    }
}

void bf_aligned_cell(bf_renderer *table, const char *text)
{
    const size_t start = table->held.length;
    bf_put_printable(&table->held, text);
    const char *printable = bf_buffer_text(&table->held) + start;
    if (table->fitted) {
        bf_rendered_column *column = column_at(table, table->position);
        column->width = bf_max(column->width, bf_text_width(printable));
        bf_buffer_append(&table->held, "", 1);
    } else {
        put_aligned(table, table->position, printable);
        bf_buffer_rewind(&table->held);
    }
}

void bf_aligned_end_row(bf_renderer *table)
{
    if (table->fitted) {
        bf_buffer_append(&table->held, held_row_end, sizeof held_row_end);
    } else {
        end_line(table->out);
        table->out->failed |= table->held.failed;
    }
}

void bf_aligned_foot(bf_renderer *table, const char *footnotes)
{
    size_t position = 0;
    for (size_t at = 0; at < table->held.length; at += strlen(table->held.data + at) + 1) {
        if (strcmp(table->held.data + at, held_row_end) == 0) {
            end_line(table->out);
            position = 0;
        } else {
            put_aligned(table, position++, table->held.data + at);
        }
    }
    bf_draft_clear(table->out, &table->held);
    bf_puts(table->out, *footnotes != '\0' ? "\n" : "");
    bf_put_lines(table->out, footnotes, "", bf_put_printable, "\n");
}
