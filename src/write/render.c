#include "write/render.h"

#include <string.h>

#include "write/escape.h"
#include "write/text.h"

/* What surrounds the cells of a row. Text has none of this, since it pads them instead. */
static const struct {
    const char *before;
    const char *between;
    const char *after;
    void (*escape)(bf_buffer *, const char *);
} styles[] = {[BF_CSV] = {"", ",", "\n", bf_put_csv},
              [BF_MARKDOWN] = {"| ", " | ", " |\n", bf_put_markdown},
              [BF_LATEX] = {"", " & ", " \\\\\n", bf_put_latex},
              [BF_HTML] = {"<tr>", "</td>", "</td></tr>\n", bf_put_markup}};

void bf_render_column(bf_renderer *table, bf_rendered_column column)
{
    table->columns[table->column_count++] = column;
}

static void separate(const bf_renderer *table)
{
    bf_puts(table->out,
            table->position == 0 ? styles[table->format].before : styles[table->format].between);
}

/* Markdown has one row of headings, so each title repeats its group. */
static void markdown_head(bf_renderer *table)
{
    for (size_t p = 0; p < table->column_count; p++) {
        bf_puts(table->out, "| ");
        if (table->grouped) {
            bf_put_lines(table->out, table->columns[p].group, "", bf_put_markdown, " ");
        }
        bf_put_markdown(table->out, table->columns[p].title);
        bf_puts(table->out, " ");
    }
    bf_puts(table->out, "|\n");
    for (size_t p = 0; p < table->column_count; p++) {
        bf_puts(table->out, table->columns[p].words ? "|---" : "|--:");
    }
    bf_puts(table->out, "|\n");
}

static void html_head(bf_renderer *table)
{
    bf_puts(table->out, "<div class=\"wide\"><table>\n<thead><tr>");
    for (size_t p = 0; table->grouped && p < table->column_count; p += bf_group_span(table, p)) {
        bf_printf(table->out, "<th colspan=\"%zu\"%s>", bf_group_span(table, p),
                  *table->columns[p].group != '\0' ? " class=\"group\"" : "");
        bf_put_markup(table->out, table->columns[p].group);
        bf_puts(table->out, "</th>");
    }
    bf_puts(table->out, table->grouped ? "</tr>\n<tr>" : "");
    for (size_t p = 0; p < table->column_count; p++) {
        bf_puts(table->out, table->columns[p].words ? "<th class=\"words\">" : "<th>");
        bf_put_markup(table->out, table->columns[p].title);
        bf_puts(table->out, "</th>");
    }
    bf_puts(table->out, "</tr></thead>\n<tbody>\n");
}

void bf_render_head(bf_renderer *table)
{
    if (table->format == BF_MARKDOWN) {
        markdown_head(table);
    } else if (table->format == BF_LATEX) {
        bf_latex_head(table);
    } else if (table->format == BF_HTML) {
        html_head(table);
    } else {
        if (table->format == BF_TEXT) {
            bf_aligned_head(table);
        }
        for (size_t p = 0; p < table->column_count; p++) {
            bf_render_cell(table, table->columns[p].title);
        }
        bf_render_end_row(table);
    }
}

static void put_delimited(const bf_renderer *table, const char *text)
{
    const bool words = table->columns[table->position].words;
    separate(table);
    if (table->format == BF_HTML) {
        bf_puts(table->out, words ? "<td class=\"words\">" : "<td>");
    }
    if (table->format == BF_CSV && !words) {
        bf_puts(table->out, text); /* a minus sign here is no formula */
    } else {
        styles[table->format].escape(table->out, text);
    }
}

void bf_render_cell(bf_renderer *table, const char *text)
{
    if (table->format == BF_TEXT) {
        bf_aligned_cell(table, text);
    } else {
        put_delimited(table, text);
    }
    table->position++;
}

void bf_render_error(bf_renderer *table, const char *message)
{
    if (table->format == BF_TEXT) {
        bf_puts(table->out, "  error: ");
        bf_put_printable(table->out, message);
        return;
    }
    const size_t span = table->column_count - table->position;
    separate(table);
    if (table->format == BF_LATEX) {
        bf_printf(table->out, "\\multicolumn{%zu}{p{22em}}{\\raggedright ", span);
    } else if (table->format == BF_HTML) {
        bf_printf(table->out, "<td class=\"error\" colspan=\"%zu\">", span);
    }
    bf_puts(table->out, "error: ");
    styles[table->format].escape(table->out, message);
    bf_puts(table->out, table->format == BF_LATEX ? "}" : "");
    for (size_t i = 1; table->format == BF_MARKDOWN && i < span; i++) {
        bf_puts(table->out, styles[BF_MARKDOWN].between); /* it has no cells that span */
    }
}

void bf_render_end_row(bf_renderer *table)
{
    if (table->format == BF_TEXT) {
        bf_aligned_end_row(table);
    } else {
        bf_puts(table->out, styles[table->format].after);
    }
    table->position = 0;
}

void bf_render_foot(bf_renderer *table, const char *footnotes)
{
    if (table->format == BF_TEXT) {
        bf_aligned_foot(table, footnotes);
    } else if (table->format == BF_LATEX) {
        bf_latex_foot(table, footnotes);
    } else if (table->format == BF_MARKDOWN) {
        bf_put_lines(table->out, table->caption, "\n*", bf_put_markdown, "*\n");
        bf_put_lines(table->out, footnotes, "\n*", bf_put_markdown, "*\n");
    } else if (table->format == BF_HTML) {
        bf_puts(table->out, "</tbody></table></div>\n");
        bf_put_lines(table->out, table->caption, "<p class=\"note\">", bf_put_markup, "</p>\n");
        bf_put_lines(table->out, footnotes, "<p class=\"note\">", bf_put_markup, "</p>\n");
    }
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
