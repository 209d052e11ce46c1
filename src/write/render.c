#include "write/render.h"

#include <string.h>

static const bf_table_style *const styles[] = {[BF_TEXT] = &bf_text_style,
                                               [BF_CSV] = &bf_csv_style,
                                               [BF_MARKDOWN] = &bf_markdown_style,
                                               [BF_LATEX] = &bf_latex_style,
                                               [BF_HTML] = &bf_html_style};

void bf_render_column(bf_renderer *table, bf_rendered_column column)
{
    table->columns[table->column_count++] = column;
}

void bf_render_head(bf_renderer *table)
{
    styles[table->format]->head(table);
}

void bf_render_cell(bf_renderer *table, const char *text)
{
    styles[table->format]->cell(table, text);
    table->position++;
}

void bf_render_error(bf_renderer *table, const char *message)
{
    styles[table->format]->error(table, message);
}

void bf_render_end_row(bf_renderer *table)
{
    styles[table->format]->end_row(table);
    table->position = 0;
}

void bf_render_foot(bf_renderer *table, const char *footnotes)
{
    if (table->format != BF_CSV) {
        styles[table->format]->foot(table, footnotes);
    }
}

void bf_render_titles(bf_renderer *table)
{
    for (size_t p = 0; p < table->column_count; p++) {
        bf_render_cell(table, table->columns[p].title);
    }
    bf_render_end_row(table);
}

size_t bf_group_span(const bf_renderer *table, size_t position)
{
    const char *group = table->columns[position].group;
    size_t span = 1;
    while (*group != '\0' && position + span < table->column_count &&
           strcmp(table->columns[position + span].group, group) == 0) {
        span++;
    }
    return span;
}
