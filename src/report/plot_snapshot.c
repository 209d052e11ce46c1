/* Plots of a running system. */
#include <math.h>
#include <stdio.h>

#include "report/plots.h"
#include "write/numbers.h"

enum {
    TOP = 32,       /* one line of legend */
    BOTTOM = 210,   /* of the bars */
    MAX_LABELS = 16 /* of two digits, along the axis */
};

#define GREY "#9aa3ab"

void bf_plot_free_orders(bf_plot *plot, const bf_snapshot *snapshot, const bf_zone *zone,
                         unsigned wanted)
{
    double total = 0;
    double tallest = 0;
    for (unsigned order = 0; order < snapshot->orders; order++) {
        const double pages = (double)(zone->free_blocks[order] * bf_block_pages(snapshot, order));
        total += pages;
        tallest = fmax(tallest, pages);
    }
    total = fmax(total, 1);
    const bf_scale x = {.high = snapshot->orders, .from = BF_PLOT_LEFT, .to = BF_PLOT_RIGHT};
    const bf_scale y = {.high = tallest > 0 ? bf_round_up(tallest / total) : 1,
                        .from = BOTTOM,
                        .to = TOP,
                        .ticks = BF_TICK_PERCENT,
                        .title = "% of free memory"};
    const bf_svg svg = bf_svg_begin(plot, "Free memory by order", BOTTOM + 46);
    if (wanted > 0) {
        char label[48];
        (void)snprintf(label, sizeof label, "too small for order %u", wanted);
        const double key = bf_svg_key_box(&svg, x.from, 12, svg.hatch, label);
        (void)bf_svg_key_box(&svg, key, 12, BF_BLUE, "large enough");
    }
    bf_svg_y_axis(&svg, &y, &x);
    const double step = (x.to - x.from) / snapshot->orders;
    const unsigned stride = (snapshot->orders + MAX_LABELS - 1) / MAX_LABELS;
    for (unsigned order = 0; order < snapshot->orders; order++) {
        const double left = bf_place_on(&x, order);
        const double share =
            (double)(zone->free_blocks[order] * bf_block_pages(snapshot, order)) / total;
        if (share > 0) {
            const double height = fmax(BOTTOM - bf_place_on(&y, share), 2); /* never lost */
            bf_svg_rect(&svg, left + step * 0.12, BOTTOM - height, step * 0.76, height,
                        order < wanted ? svg.hatch : BF_BLUE, BF_STROKE(BF_FAINT, 0.5));
        }
        if (order % stride == 0) {
            bf_svg_text(&svg, left + step / 2, BOTTOM + 14, "middle", BF_INK, bf_plain(order).text);
        }
    }
    bf_svg_line(&svg, x.from, BOTTOM, x.to, BOTTOM, BF_STROKE(BF_INK, 1));
    bf_svg_text(&svg, (x.from + x.to) / 2, BOTTOM + 34, "middle", BF_INK, "order of the block");
    bf_svg_end(&svg);
}

/* From the bottom up. */
static const struct {
    bf_page_class kind;
    const char *fill;
    const char *label;
} layers[] = {{BF_PAGE_PINNED, BF_INK, "pinned"},
              {BF_PAGE_NO_FLAG, BF_ORANGE, "no flag"},
              {BF_PAGE_RESERVED, GREY, "reserved"},
              {BF_PAGE_MOVABLE, BF_PALE, "movable"}};

static void draw_cell(const bf_svg *svg, const bf_page_cell *cell, double pages, double x, double y,
                      double side)
{
    double bottom = y + side;
    for (size_t i = 0; i < BF_COUNT(layers); i++) {
        const double height = side * (double)cell->pages[layers[i].kind] / pages;
        if (height > 0) {
            bottom -= height;
            bf_svg_rect(svg, x, bottom, side, height, layers[i].fill, "");
        }
    }
    const double holes =
        side * (1 - (double)cell->pages[BF_PAGE_FREE] / pages) - (y + side - bottom);
    bf_svg_rect(svg, x, y + holes, side, side - holes, "none", BF_STROKE(GREY, 0.6));
    /* One page pins a pageblock, and would be too thin to see. */
    if (cell->pinned_pageblocks > 0) {
        const double share = (double)cell->pinned_pageblocks / (double)cell->pageblocks;
        bf_svg_rect(svg, x, y + side + 1, side * share, fmax(side / 8, 1.5), BF_BLUE, "");
    }
}

void bf_plot_pageblocks(bf_plot *plot, const bf_page_summary *summary)
{
    /* Either way the map is at most about as tall as it is wide. */
    const size_t columns = summary->cell_count <= 256 ? 16 : 32;
    const size_t rows = (summary->cell_count + columns - 1) / columns;
    const double left = 8;
    const double top = TOP + 18;
    const double step = (BF_PLOT_WIDTH - 2 * left) / (double)columns;
    const double row_step = step * 1.15;
    const bf_svg svg = bf_svg_begin(plot, "The pageblocks", top + row_step * (double)rows + 4);
    double key = left;
    for (size_t i = 0; i < BF_COUNT(layers); i++) {
        key = bf_svg_key_box(&svg, key, 12, layers[i].fill, layers[i].label);
    }
    key = bf_svg_key_box(&svg, left, 32, "#fff", "free");
    (void)bf_svg_key_line(&svg, key, 32, BF_STROKE(BF_BLUE, 3), "holds an unmovable page");
    const double pages = ldexp(1, (int)(summary->pageblock_order + summary->cell_order));
    for (size_t i = 0; i < summary->cell_count; i++) {
        const size_t row = i / columns;
        if (summary->cells[i].pageblocks > 0) {
            draw_cell(&svg, &summary->cells[i], pages, left + step * (double)(i % columns),
                      top + row_step * (double)row, step * 0.85);
        }
    }
    bf_svg_end(&svg);
}
