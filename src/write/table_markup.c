/* Tables as Markdown, LaTeX and HTML. */

#include <stdio.h>

#include "write/escape.h"
#include "write/table.h"

static bool is_words(const bf_layout *layout, size_t position)
{
    return bf_column_at(layout, position)->kind == BF_WORDS_CELL;
}

static void markdown_head(bf_table_writer *writer)
{
    const bf_layout *layout = writer->layout;
    for (size_t p = 0; p < layout->column_count; p++) {
        const bf_column *column = bf_column_at(layout, p);
        bf_printf(writer->out, "| %s%s%s ", column->group, *column->group != '\0' ? " " : "",
                  column->title);
    }
    bf_puts(writer->out, "|\n");
    for (size_t p = 0; p < layout->column_count; p++) {
        bf_puts(writer->out, is_words(layout, p) ? "|---" : "|--:");
    }
    bf_puts(writer->out, "|\n");
}

static void markdown_row(bf_table_writer *writer, const bf_row *row)
{
    const size_t shown = bf_table_cells_shown(writer->layout, row);
    for (size_t p = 0; p < writer->layout->column_count; p++) {
        bf_puts(writer->out, p == shown ? "| error: " : "| ");
        if (p <= shown) {
            bf_put_markdown(writer->out, p < shown ? bf_table_cell(writer, row, p, "%")
                                                   : bf_row_text(row, BF_COLUMN_ERROR));
        }
        bf_puts(writer->out, " ");
    }
    bf_puts(writer->out, "|\n");
}

static void markdown_foot(bf_table_writer *writer)
{
    bf_put_lines(writer->out, bf_buffer_text(&writer->layout->caption), "\n*", bf_put_markdown,
                 "*\n");
    bf_put_lines(writer->out, bf_buffer_text(&writer->footnotes), "\n*", bf_put_markdown, "*\n");
}

const bf_table_style bf_markdown_style = {markdown_head, markdown_row, markdown_foot};

static void latex_groups(bf_table_writer *writer)
{
    const bf_layout *layout = writer->layout;
    for (size_t p = 0; p < layout->column_count; p += bf_table_span(layout, p)) {
        const char *group = bf_column_at(layout, p)->group;
        bf_puts(writer->out, p > 0 ? " & " : "");
        if (*group != '\0') {
            bf_printf(writer->out, "\\multicolumn{%zu}{c}{%s%s}", bf_table_span(layout, p), group,
                      layout->exact || layout->arenas ? "" : " (\\%)");
        }
    }
    bf_puts(writer->out, " \\\\\n");
    for (size_t p = 0; p < layout->column_count; p += bf_table_span(layout, p)) {
        if (*bf_column_at(layout, p)->group != '\0') {
            bf_printf(writer->out, "\\cmidrule(lr){%zu-%zu}", p + 1, p + bf_table_span(layout, p));
        }
    }
}

static void latex_head(bf_table_writer *writer)
{
    const bf_layout *layout = writer->layout;
    bf_put_lines(writer->out, bf_buffer_text(&writer->layout->caption), "% ", bf_put_latex, "\n");
    bf_puts(writer->out,
            layout->standalone
                ? "\\documentclass{article}\n\\usepackage{booktabs}\n\\begin{document}\n"
                  "\\hoffset=-1in \\voffset=-1in \\setbox0=\\hbox{%\n"
                : "% Needs \\usepackage{booktabs}\n");
    bf_puts(writer->out, "\\begin{tabular}{");
    for (size_t p = 0; p < layout->column_count; p++) {
        bf_puts(writer->out, is_words(layout, p) ? "l" : "r");
    }
    bf_puts(writer->out, "}\n\\toprule\n");
    latex_groups(writer);
    for (size_t p = 0; p < layout->column_count; p++) {
        const bf_column *column = bf_column_at(layout, p);
        const bool alone =
            column->kind == BF_SHARE_CELL && *column->group == '\0' && !layout->exact;
        bf_printf(writer->out, "%s%s%s", p > 0 ? " & " : "\n", column->title,
                  alone ? " (\\%)" : "");
    }
    bf_puts(writer->out, " \\\\\n\\midrule\n");
}

static void latex_row(bf_table_writer *writer, const bf_row *row)
{
    const bf_layout *layout = writer->layout;
    const size_t shown = bf_table_cells_shown(layout, row);
    for (size_t p = 0; p < shown; p++) {
        bf_puts(writer->out, p > 0 ? " & " : "");
        bf_put_latex(writer->out, bf_table_cell(writer, row, p, layout->exact ? "%" : ""));
    }
    if (shown < layout->column_count) {
        bf_printf(writer->out,
                  "%s\\multicolumn{%zu}{p{22em}}{\\raggedright error: ", shown > 0 ? " & " : "",
                  layout->column_count - shown);
        bf_put_latex(writer->out, bf_row_text(row, BF_COLUMN_ERROR));
        bf_puts(writer->out, "}");
    }
    bf_puts(writer->out, " \\\\\n");
}

static void latex_foot(bf_table_writer *writer)
{
    bf_puts(writer->out, "\\bottomrule\n");
    char across[48];
    (void)snprintf(across, sizeof across, "\\multicolumn{%zu}{l}{", writer->layout->column_count);
    bf_put_lines(writer->out, bf_buffer_text(&writer->footnotes), across, bf_put_latex, "} \\\\\n");
    bf_puts(writer->out, "\\end{tabular}");
    bf_puts(writer->out, writer->layout->standalone
                             ? "}\n% The page is cut to fit the table.\n"
                               "\\pdfpagewidth=\\dimexpr\\wd0+20pt\\relax\n"
                               "\\pdfpageheight=\\dimexpr\\ht0+\\dp0+20pt\\relax\n"
                               "\\shipout\\vbox{\\kern10pt\\moveright10pt\\box0}\n\\end{document}\n"
                             : "\n");
}

const bf_table_style bf_latex_style = {latex_head, latex_row, latex_foot};

static void html_head(bf_table_writer *writer)
{
    const bf_layout *layout = writer->layout;
    bf_puts(writer->out, "<div class=\"wide\"><table>\n<thead><tr>");
    for (size_t p = 0; p < layout->column_count; p += bf_table_span(layout, p)) {
        const char *group = bf_column_at(layout, p)->group;
        bf_printf(writer->out, "<th colspan=\"%zu\"%s>%s</th>", bf_table_span(layout, p),
                  *group != '\0' ? " class=\"group\"" : "", group);
    }
    bf_puts(writer->out, "</tr>\n<tr>");
    for (size_t p = 0; p < layout->column_count; p++) {
        bf_printf(writer->out, "<th%s>%s</th>", is_words(layout, p) ? " class=\"words\"" : "",
                  bf_column_at(layout, p)->title);
    }
    bf_puts(writer->out, "</tr></thead>\n<tbody>\n");
}

static void html_row(bf_table_writer *writer, const bf_row *row)
{
    const bf_layout *layout = writer->layout;
    const size_t shown = bf_table_cells_shown(layout, row);
    bf_puts(writer->out, "<tr>");
    for (size_t p = 0; p < shown; p++) {
        bf_puts(writer->out, is_words(layout, p) ? "<td class=\"words\">" : "<td>");
        bf_put_markup(writer->out, bf_table_cell(writer, row, p, "%"));
        bf_puts(writer->out, "</td>");
    }
    if (shown < layout->column_count) {
        bf_printf(writer->out,
                  "<td class=\"error\" colspan=\"%zu\">error: ", layout->column_count - shown);
        bf_put_markup(writer->out, bf_row_text(row, BF_COLUMN_ERROR));
        bf_puts(writer->out, "</td>");
    }
    bf_puts(writer->out, "</tr>\n");
}

static void html_foot(bf_table_writer *writer)
{
    bf_puts(writer->out, "</tbody></table></div>\n");
    bf_put_lines(writer->out, bf_buffer_text(&writer->layout->caption), "<p class=\"note\">",
                 bf_put_markup, "</p>\n");
    bf_put_lines(writer->out, bf_buffer_text(&writer->footnotes), "<p class=\"note\">",
                 bf_put_markup, "</p>\n");
}

const bf_table_style bf_html_style = {html_head, html_row, html_foot};
