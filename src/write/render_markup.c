/* Tables as Markdown, LaTeX and HTML. */
#include <stdio.h>

#include "write/escape.h"
#include "write/render.h"

static const char *caption_of(const bf_renderer *table)
{
    return table->caption != NULL ? table->caption : "";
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

static void markdown_cell(bf_renderer *table, const char *text)
{
    bf_puts(table->out, "| ");
    bf_put_markdown(table->out, text);
    bf_puts(table->out, " ");
}

static void markdown_error(bf_renderer *table, const char *message)
{
    bf_puts(table->out, "| error: ");
    bf_put_markdown(table->out, message);
    bf_puts(table->out, " ");
    for (size_t p = table->position + 1; p < table->column_count; p++) {
        markdown_cell(table, "");
    }
}

static void markdown_end_row(bf_renderer *table)
{
    bf_puts(table->out, "|\n");
}

static void markdown_foot(bf_renderer *table, const char *footnotes)
{
    bf_put_lines(table->out, caption_of(table), "\n*", bf_put_markdown, "*\n");
    bf_put_lines(table->out, footnotes, "\n*", bf_put_markdown, "*\n");
}

const bf_table_style bf_markdown_style = {markdown_head, markdown_cell, markdown_error,
                                          markdown_end_row, markdown_foot};

/* What comes before the columns' alignment, and after the last row. */
typedef struct {
    const char *begin;
    const char *end;
} latex_frame;

static latex_frame frame_of(const bf_renderer *table)
{
    if (!table->standalone) {
        return (latex_frame){"% Needs \\usepackage{booktabs}\n\\begin{tabular}",
                             "\\end{tabular}\n"};
    }
    if (table->paged) {
        return (latex_frame){"\\documentclass{article}\n\\usepackage{booktabs,longtable}\n"
                             "\\usepackage[landscape,margin=1cm]{geometry}\n"
                             "\\begin{document}\n\\begin{longtable}",
                             "\\end{longtable}\n\\end{document}\n"};
    }
    return (latex_frame){"\\documentclass{article}\n\\usepackage{booktabs}\n\\begin{document}\n"
                         "\\hoffset=-1in \\voffset=-1in \\setbox0=\\hbox{%\n\\begin{tabular}",
                         "\\end{tabular}}\n% The page is cut to fit the table.\n"
                         "\\pdfpagewidth=\\dimexpr\\wd0+20pt\\relax\n"
                         "\\pdfpageheight=\\dimexpr\\ht0+\\dp0+20pt\\relax\n"
                         "\\shipout\\vbox{\\kern10pt\\moveright10pt\\box0}\n\\end{document}\n"};
}

static void latex_groups(bf_renderer *table)
{
    for (size_t p = 0; p < table->column_count; p += bf_group_span(table, p)) {
        bf_puts(table->out, p > 0 ? " & " : "");
        if (*table->columns[p].group != '\0') {
            bf_printf(table->out, "\\multicolumn{%zu}{c}{", bf_group_span(table, p));
            bf_put_latex(table->out, table->columns[p].group);
            bf_puts(table->out, table->columns[p].percent ? " (\\%)}" : "}");
        }
    }
    bf_puts(table->out, " \\\\\n");
    for (size_t p = 0; p < table->column_count; p += bf_group_span(table, p)) {
        if (*table->columns[p].group != '\0') {
            bf_printf(table->out, "\\cmidrule(lr){%zu-%zu}", p + 1, p + bf_group_span(table, p));
        }
    }
    bf_puts(table->out, "\n");
}

static void latex_head(bf_renderer *table)
{
    bf_put_lines(table->out, caption_of(table), "% ", bf_put_latex, "\n");
    bf_printf(table->out, "%s{", frame_of(table).begin);
    for (size_t p = 0; p < table->column_count; p++) {
        bf_puts(table->out, table->columns[p].words ? "l" : "r");
    }
    bf_puts(table->out, "}\n\\toprule\n");
    if (table->grouped) {
        latex_groups(table);
    }
    for (size_t p = 0; p < table->column_count; p++) {
        const bf_rendered_column *column = &table->columns[p];
        const bool in_group = table->grouped && *column->group != '\0';
        bf_render_cell(table, column->title);
        bf_puts(table->out, column->percent && !in_group ? " (\\%)" : "");
    }
    bf_render_end_row(table);
    bf_puts(table->out, "\\midrule\n");
}

static void latex_cell(bf_renderer *table, const char *text)
{
    bf_puts(table->out, table->position > 0 ? " & " : "");
    bf_put_latex(table->out, text);
}

static void latex_error(bf_renderer *table, const char *message)
{
    bf_printf(table->out, "%s\\multicolumn{%zu}{p{22em}}{\\raggedright error: ",
              table->position > 0 ? " & " : "", table->column_count - table->position);
    bf_put_latex(table->out, message);
    bf_puts(table->out, "}");
}

static void latex_end_row(bf_renderer *table)
{
    bf_puts(table->out, " \\\\\n");
}

static void latex_foot(bf_renderer *table, const char *footnotes)
{
    bf_puts(table->out, "\\bottomrule\n");
    char across[48];
    (void)snprintf(across, sizeof across, "\\multicolumn{%zu}{l}{", table->column_count);
    bf_put_lines(table->out, footnotes, across, bf_put_latex, "} \\\\\n");
    bf_puts(table->out, frame_of(table).end);
}

const bf_table_style bf_latex_style = {latex_head, latex_cell, latex_error, latex_end_row,
                                       latex_foot};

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

static void html_cell(bf_renderer *table, const char *text)
{
    bf_puts(table->out, table->position == 0 ? "<tr>" : "");
    bf_puts(table->out, table->columns[table->position].words ? "<td class=\"words\">" : "<td>");
    bf_put_markup(table->out, text);
    bf_puts(table->out, "</td>");
}

static void html_error(bf_renderer *table, const char *message)
{
    bf_printf(table->out,
              "%s<td class=\"error\" colspan=\"%zu\">error: ", table->position == 0 ? "<tr>" : "",
              table->column_count - table->position);
    bf_put_markup(table->out, message);
    bf_puts(table->out, "</td>");
}

static void html_end_row(bf_renderer *table)
{
    bf_puts(table->out, "</tr>\n");
}

static void html_foot(bf_renderer *table, const char *footnotes)
{
    bf_puts(table->out, "</tbody></table></div>\n");
    bf_put_lines(table->out, caption_of(table), "<p class=\"note\">", bf_put_markup, "</p>\n");
    bf_put_lines(table->out, footnotes, "<p class=\"note\">", bf_put_markup, "</p>\n");
}

const bf_table_style bf_html_style = {html_head, html_cell, html_error, html_end_row, html_foot};
