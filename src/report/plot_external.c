/* External fragmentation: over runs, over memory sizes, and laid out in one memory. */
#include <math.h>

#include "report/plots.h"
#include "write/numbers.h"

enum {
    MAX_BINS = 40, /* a bar is then about ten pixels wide */
    MAP_ROWS = 16, /* a power of two, so that the rows of a round memory start at round addresses */
    MAP_ROW = 17,  /* the map is then as tall as the other plots */
    MAX_OUTLINED_BLOCKS = 1500 /* about four pixels each; with less, outlines hide the blocks */
};

#define TITLE "external fragmentation (%)"

static const char *const bound_styles[] = {BF_STROKE(BF_BLUE, 2), BF_STROKE(BF_ORANGE, 2) BF_DASHED,
                                           BF_STROKE(BF_FAINT, 2) BF_DOTTED};

static void draw_bound_keys(const bf_svg *svg)
{
    static const char *const labels[] = {"lower", "improved upper", "upper"};
    double x = BF_PLOT_LEFT;
    for (int b = 0; b < BF_BOUND_COUNT; b++) {
        x = bf_svg_key_line(svg, x, 12, bound_styles[b], labels[b]);
    }
    x = bf_svg_key_mark(svg, BF_PLOT_LEFT + 5, 32, bf_svg_dot, "simulated mean");
    (void)bf_svg_key_mark(svg, x, 32, bf_svg_diamond, "estimate");
}

/* Free space comes in whole blocks, so a bin is a whole number of the steps between results. */
static double bin_width(const bf_report_data *data, double high)
{
    const double memory = (double)data->scaled.subject->scheme.memory;
    uint64_t step = 0;
    for (uint64_t i = 0; i < data->scaled.schedule.runs; i++) {
        step = bf_gcd(step, (uint64_t)round(data->runs[i].external * memory));
    }
    const double unit = (double)bf_max(step, 1) / memory;
    const double least = high / (MAX_BINS - 1);
    return unit > 4 * least ? least : unit * ceil(least / unit);
}

void bf_plot_runs(bf_plot *plot, const bf_report_data *data)
{
    const uint64_t runs = data->scaled.schedule.runs;
    const bf_figure *bounds = data->scaled.bounds->external;
    double high = fmax(bf_nearest_double(bounds[BF_UPPER].value), 0.001);
    for (uint64_t i = 0; i < runs; i++) {
        high = fmax(high, data->runs[i].external);
    }
    const bf_scale x = {0,     bf_round_up(high * 1.02), BF_PLOT_LEFT, BF_PLOT_RIGHT,
                        false, BF_TICK_PERCENT,          TITLE};
    const double width = bin_width(data, x.high);
    double shares[MAX_BINS + 1] = {0};
    double tallest = 0;
    for (uint64_t i = 0; i < runs; i++) {
        double *bin = &shares[(size_t)(data->runs[i].external / width + 1e-9)];
        *bin += 1 / (double)runs;
        tallest = fmax(tallest, *bin);
    }
    const bf_scale y = {0, bf_round_up(tallest), 274, 82, false, BF_TICK_PERCENT, "% of runs"};
    const bf_svg svg = bf_svg_begin(plot, "The bounds over the simulated runs", 320);
    draw_bound_keys(&svg);

    bf_svg_y_axis(&svg, &y, &x);
    for (int i = 0; i <= MAX_BINS; i++) {
        const double left = bf_place_on(&x, i * width);
        const double top = bf_place_on(&y, shares[i]);
        if (shares[i] > 0) {
            bf_svg_rect(&svg, left, top, fmin(bf_place_on(&x, (i + 1) * width), x.to) - left,
                        y.from - top, BF_PALE, BF_STROKE(BF_BLUE, 0.5));
        }
    }
    double at[BF_BOUND_COUNT];
    for (int b = BF_BOUND_COUNT; b-- > 0;) {
        at[b] = bf_place_on(&x, bf_nearest_double(bounds[b].value));
        bf_svg_line(&svg, at[b], 52, at[b], y.from, bound_styles[b]);
    }
    bf_svg_line(&svg, at[BF_LOWER], 62, at[BF_UPPER], 62, BF_STROKE(BF_FAINT, 1));
    bf_svg_line(&svg, at[BF_LOWER], 62, at[BF_IMPROVED_UPPER], 62, BF_STROKE(BF_FAINT, 4));
    if (!isnan(data->estimate)) {
        bf_svg_diamond(&svg, bf_place_on(&x, data->estimate), 62);
    }
    bf_svg_dot(&svg, bf_place_on(&x, data->simulation.external.mean), 62);
    bf_svg_x_axis(&svg, &x, y.from);
    bf_svg_end(&svg);
}

void bf_plot_memory(bf_plot *plot, const bf_report_data *data, uint64_t memory)
{
    const bf_memory_point *points = data->points;
    const size_t count = data->point_count;
    double high = 0.001;
    for (size_t i = 0; i < count; i++) {
        high = fmax(high, fmax(points[i].external[BF_UPPER],
                               fmax(points[i].simulated.mean, points[i].estimate)));
    }
    const bf_scale x = {(double)points[0].memory / 1.3,
                        (double)points[count - 1].memory * 1.3,
                        BF_PLOT_LEFT,
                        BF_PLOT_RIGHT,
                        true,
                        BF_TICK_SIZE,
                        "memory"};
    const bf_scale y = {0, bf_round_up(high * 1.04), 274, 56, false, BF_TICK_PERCENT, TITLE};
    const bf_svg svg = bf_svg_begin(plot, "External fragmentation against memory size", 320);
    draw_bound_keys(&svg);

    bf_svg_y_axis(&svg, &y, &x);
    const double own = bf_place_on(&x, (double)memory);
    bf_svg_line(&svg, own, y.from, own, y.to, BF_STROKE("#b9c0c7", 1));
    const bool fits = own + 5 + bf_drawn_width("this case") <= x.to;
    bf_svg_text(&svg, own + (fits ? 5 : -5), y.to + 10, fits ? "start" : "end", BF_FAINT,
                "this case");
    for (int b = BF_BOUND_COUNT; b-- > 0;) {
        bf_svg_path(&svg);
        for (size_t i = 0; i < count; i++) {
            bf_svg_point(&svg, i == 0 ? 'M' : 'L', bf_place_on(&x, (double)points[i].memory),
                         bf_place_on(&y, points[i].external[b]));
        }
        bf_svg_path_end(&svg, "none", bound_styles[b]);
    }
    for (size_t i = 0; i < count; i++) {
        if (!isnan(points[i].estimate)) {
            bf_svg_diamond(&svg, bf_place_on(&x, (double)points[i].memory),
                           bf_place_on(&y, points[i].estimate));
        }
        if (points[i].simulated.count > 0) {
            bf_svg_dot(&svg, bf_place_on(&x, (double)points[i].memory),
                       bf_place_on(&y, points[i].simulated.mean));
        }
    }
    bf_svg_x_axis(&svg, &x, y.from);
    bf_svg_end(&svg);
}

typedef struct {
    const bf_svg *svg;
    double words_a_row;
    double left;
    double width;
} strip;

/* Paints the addresses from..to, over as many rows as they reach. */
static void paint(const strip *s, double from, double to, const char *fill, const char *style)
{
    for (int row = (int)(from / s->words_a_row); row < MAP_ROWS && row * s->words_a_row < to;
         row++) {
        const double start = fmax(from / s->words_a_row - row, 0);
        const double end = fmin(to / s->words_a_row - row, 1);
        bf_svg_rect(s->svg, s->left + start * s->width, 30 + row * MAP_ROW,
                    (end - start) * s->width, MAP_ROW - 3, fill, style);
    }
}

/* Where blocks are finer than the eye, each sliver's free space is drawn as one piece. */
static void paint_free(const strip *s, const bf_map *map)
{
    const double sliver = s->words_a_row / s->width;
    for (size_t i = 0; i < map->count;) {
        const double start = (double)map->extents[i].address;
        double words = 0;
        if (!map->extents[i].free) {
            i++;
            continue;
        }
        for (; i < map->count && (double)map->extents[i].address <= start + fmax(words, sliver);
             i++) {
            words += map->extents[i].free ? (double)map->extents[i].words : 0;
        }
        paint(s, start, start + words, BF_ORANGE, "");
    }
}

void bf_plot_map(bf_plot *plot, const bf_map *map, uint64_t memory)
{
    const bf_svg svg = bf_svg_begin(plot, "The memory at overflow", 34 + MAP_ROWS * MAP_ROW);
    const uint64_t words_a_row = (memory + MAP_ROWS - 1) / MAP_ROWS;
    double left = BF_PLOT_LEFT;
    for (uint64_t row = 0; row < MAP_ROWS; row += 4) {
        left = fmax(left, bf_drawn_width(bf_abbreviated(row * words_a_row).text) + 8);
    }
    const strip s = {&svg, (double)words_a_row, left, BF_PLOT_RIGHT - left};
    (void)bf_svg_key_box(&svg, bf_svg_key_box(&svg, s.left, 12, BF_PALE, "allocated"), 12,
                         BF_ORANGE, "free");
    paint(&s, 0, (double)memory, BF_PALE, "");
    paint_free(&s, map);
    for (size_t i = 0; map->count <= MAX_OUTLINED_BLOCKS && i < map->count; i++) {
        const bf_map_extent *extent = &map->extents[i];
        paint(&s, (double)extent->address, (double)(extent->address + extent->words), "none",
              BF_STROKE("#fff", 0.8));
    }
    for (int row = 0; row < MAP_ROWS; row += 4) {
        bf_svg_text(&svg, s.left - 6, 37 + row * MAP_ROW, "end", BF_INK,
                    bf_abbreviated((uint64_t)row * words_a_row).text);
    }
    bf_svg_end(&svg);
}
