/* A trace's replay: the allocators side by side, and one allocator over time. */
#include <math.h>
#include <stdio.h>

#include "report/plots.h"
#include "write/numbers.h"

enum { ROW = 24, BAR = 16, TOP = 30 }; /* nine rows are then about as tall as a timeline */

static void trace_curve(const bf_svg *svg, const bf_replay *replay, const bf_scale *x,
                        const bf_scale *y, int which)
{
    bf_svg_path(svg);
    bf_svg_point(svg, 'M', x->from, y->from);
    for (size_t m = 0; m < 2 * replay->moment_count; m++) {
        const bf_moment *moment = &replay->moments[m / 2];
        const uint64_t values[] = {moment->live, moment->allocated, moment->watermark};
        const size_t edge = (m + 1) / 2;
        bf_svg_point(svg, 'L', bf_place_on(x, (double)edge / (double)replay->moment_count),
                     bf_place_on(y, (double)values[which]));
    }
    if (which < 2) {
        bf_svg_point(svg, 'L', x->to, y->from);
    }
}

void bf_plot_timeline(bf_plot *plot, const bf_replay *replay, double high)
{
    const bf_scale x = {
        0, 1, BF_PLOT_LEFT, BF_PLOT_RIGHT, false, BF_TICK_PERCENT, "% of the trace"};
    const bf_scale y = {0, high, 224, 34, false, BF_TICK_SIZE, "bytes"};
    const bf_svg svg = bf_svg_begin(plot, "Live, allocated and watermark over time", 270);
    double key = bf_svg_key_box(&svg, x.from, 12, BF_BLUE, "live");
    key = bf_svg_key_box(&svg, key, 12, svg.hatch, "allocated");
    (void)bf_svg_key_line(&svg, key, 12, BF_STROKE(BF_INK, 1.8), "watermark");
    bf_svg_y_axis(&svg, &y, &x);
    trace_curve(&svg, replay, &x, &y, 1);
    bf_svg_path_end(&svg, svg.hatch, "");
    trace_curve(&svg, replay, &x, &y, 0);
    bf_svg_path_end(&svg, BF_BLUE, "");
    trace_curve(&svg, replay, &x, &y, 2);
    bf_svg_path_end(&svg, "none", BF_STROKE(BF_INK, 1.8));
    bf_svg_x_axis(&svg, &x, y.from);
    bf_svg_end(&svg);
}

/* An allocator that refused requests held less, so it comes after all that served them. */
static bool ranks_before(const bf_replay *a, const bf_replay *b)
{
    if (a->failures != b->failures) {
        return a->failures < b->failures;
    }
    if (a->peak.watermark != b->peak.watermark) {
        return a->peak.watermark < b->peak.watermark;
    }
    return a < b;
}

/* The bar's figure, as text. */
static bf_digits bar_label(const bf_replay *replay)
{
    bf_digits label = bf_grouped(replay->peak.watermark);
    if (replay->failures > 0) {
        (void)snprintf(label.text, sizeof label.text, "%.30s failed",
                       bf_grouped(replay->failures).text);
    }
    return label;
}

static void draw_peaks(const bf_svg *svg, const bf_replay *replay, const bf_scale *x, double y)
{
    const uint64_t peaks[] = {replay->peak.watermark, replay->peak.allocated, replay->peak.live};
    const char *const fills[] = {BF_PALE, svg->hatch, BF_BLUE};
    for (size_t i = 0; i < BF_COUNT(peaks); i++) {
        bf_svg_rect(svg, x->from, y - BAR / 2.0,
                    bf_place_on(x, fmin((double)peaks[i], x->high)) - x->from, BAR, fills[i],
                    BF_STROKE(BF_FAINT, 0.5));
    }
    if ((double)replay->peak.watermark > x->high) {
        bf_svg_line(svg, x->to - 14, y + ROW / 2.0 - 2, x->to - 8, y - ROW / 2.0 + 2,
                    BF_STROKE("#fff", 5));
    }
    bf_svg_text(svg, x->from - 6, y, "end", BF_INK, replay->kind->name);
    bf_svg_text(svg, BF_PLOT_WIDTH - 4, y, "end", replay->failures > 0 ? BF_ORANGE : BF_INK,
                bar_label(replay).text);
}

void bf_plot_allocators(bf_plot *plot, const bf_replay_set *set, double high)
{
    const size_t count = set->rules.kind_count;
    bf_scale x = {0, high, 0, BF_PLOT_RIGHT, false, BF_TICK_SIZE, "bytes"};
    for (size_t i = 0; i < count; i++) {
        const bf_replay *replay = &set->results[i].replay;
        x.from = fmax(x.from, bf_drawn_width(replay->kind->name) + 10);
        x.to = fmin(x.to, BF_PLOT_WIDTH - bf_drawn_width(bar_label(replay).text) - 12);
    }
    const double bottom = TOP + ROW * (double)count + 4;
    const bf_svg svg = bf_svg_begin(plot, "Allocators side by side", bottom + 46);
    double key = bf_svg_key_box(&svg, x.from, 12, BF_BLUE, "live");
    key = bf_svg_key_box(&svg, key, 12, svg.hatch, "allocated");
    (void)bf_svg_key_box(&svg, key, 12, BF_PALE, "watermark");
    for (size_t i = 0; i < count; i++) {
        const bf_replay *replay = &set->results[i].replay;
        double rank = 0;
        for (size_t other = 0; other < count; other++) {
            rank += ranks_before(&set->results[other].replay, replay);
        }
        draw_peaks(&svg, replay, &x, TOP + ROW * (rank + 0.5));
    }
    bf_svg_x_axis(&svg, &x, bottom);
    bf_svg_end(&svg);
}
