/* A table's rows side by side. */
#include <math.h>

#include "report/plots.h"
#include "write/text.h"

enum { ROW = 42, TOP = 48 }; /* a label over a bar; two lines of legend */

#define BRACKET BF_STROKE(BF_INK, 1.2)

static void draw_label(const bf_svg *svg, const bf_layout *layout, const bf_row *row, double x,
                       double y)
{
    bf_buffer label = {0};
    for (size_t p = 0; p < layout->column_count && layout->columns[p] < BF_LABEL_COLUMNS; p++) {
        const int column = layout->columns[p];
        if (*bf_row_text(row, column) != '\0') {
            bf_printf(&label, "%s%s", label.length > 0 ? "; " : "",
                      column == BF_COLUMN_HEADER ? "header " : "");
            bf_put_cell(&label, layout, row, column, "");
        }
    }
    bf_fit_text(&label, BF_PLOT_WIDTH - x);
    bf_svg_text(svg, x, y, "start", BF_INK, bf_buffer_text(&label));
    bf_draft_clear(svg->out, &label);
}

static void draw_bar(const bf_svg *svg, const bf_row *row, const bf_scale *x, double y)
{
    const double *numbers = row->numbers;
    const double internal = bf_place_on(x, numbers[BF_COLUMN_INTERNAL]);
    bf_svg_rect(svg, x->from, y - 7, internal - x->from, 14, BF_BLUE, "");
    if (isnan(numbers[BF_COLUMN_TOTAL])) {
        return;
    }
    const double lower = bf_place_on(x, numbers[BF_COLUMN_TOTAL + BF_LOWER]);
    const double improved = bf_place_on(x, numbers[BF_COLUMN_TOTAL + BF_IMPROVED_UPPER]);
    bf_svg_rect(svg, internal, y - 7, lower - internal, 14, svg->hatch, "");
    bf_svg_line(svg, lower, y, improved, y, BRACKET);
    bf_svg_line(svg, improved, y - 6, improved, y + 6, BRACKET);
    if (!isnan(numbers[BF_COLUMN_ESTIMATED_TOTAL])) {
        bf_svg_diamond(svg, bf_place_on(x, numbers[BF_COLUMN_ESTIMATED_TOTAL]), y);
    }
    const double simulated = numbers[BF_COLUMN_SIMULATED + 2 * BF_TOTAL];
    if (!isnan(simulated)) {
        bf_svg_dot(svg, bf_place_on(x, simulated), y);
    }
}

void bf_plot_schemes(bf_plot *plot, const bf_layout *layout, bf_row *const *rows, size_t count)
{
    double high = 0.01;
    for (size_t i = 0; i < count; i++) {
        const double *numbers = rows[i]->numbers;
        high =
            fmax(fmax(high, fmax(numbers[BF_COLUMN_INTERNAL], numbers[BF_COLUMN_ESTIMATED_TOTAL])),
                 fmax(numbers[BF_COLUMN_TOTAL + BF_IMPROVED_UPPER],
                      numbers[BF_COLUMN_SIMULATED + 2 * BF_TOTAL]));
    }
    const double bottom = TOP + ROW * (double)count + 4;
    const bf_scale x = {0,
                        bf_round_up(high * 1.02),
                        14,
                        BF_PLOT_RIGHT,
                        false,
                        BF_TICK_PERCENT,
                        "total fragmentation (%)"};
    const bf_svg svg = bf_svg_begin(plot, "Schemes side by side", bottom + 46);
    (void)bf_svg_key_box(&svg, bf_svg_key_box(&svg, x.from, 12, BF_BLUE, "internal"), 12, svg.hatch,
                         "external, at the lower bound");
    double key = bf_svg_key_line(&svg, x.from, 32, BRACKET, "to the improved upper");
    if (layout->estimated) {
        key = bf_svg_key_mark(&svg, key, 32, bf_svg_diamond, "estimate");
    }
    if (layout->simulated) {
        (void)bf_svg_key_mark(&svg, key, 32, bf_svg_dot, "simulated");
    }
    for (size_t i = 0; i < count; i++) {
        const double y = TOP + ROW * (double)i;
        draw_label(&svg, layout, rows[i], x.from, y + 11);
        if (rows[i]->status == BFRAG_OK) {
            draw_bar(&svg, rows[i], &x, y + 29);
        } else {
            bf_svg_text(&svg, x.from, y + 29, "start", BF_FAINT, "could not be computed");
        }
    }
    bf_svg_x_axis(&svg, &x, bottom);
    bf_svg_end(&svg);
}
