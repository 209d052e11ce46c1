/* What stands above and below the rows of a LaTeX table. */
#include <stdio.h>

#include "write/escape.h"
#include "write/render.h"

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

void bf_latex_head(bf_renderer *table)
{
    bf_put_lines(table->out, table->caption, "% ", bf_put_latex, "\n");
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

void bf_latex_foot(bf_renderer *table, const char *footnotes)
{
    bf_puts(table->out, "\\bottomrule\n");
    char across[48];
    (void)snprintf(across, sizeof across, "\\multicolumn{%zu}{l}{", table->column_count);
    bf_put_lines(table->out, footnotes, across, bf_put_latex, "} \\\\\n");
    bf_puts(table->out, frame_of(table).end);
}
