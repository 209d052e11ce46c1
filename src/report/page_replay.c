/* A replay on the report page. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "report/page.h"
#include "write/numbers.h"
#include "write/replay.h"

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

static void plot_timeline(bf_plot *plot, const bf_replay *replay, double high)
{
    const bf_scale x = {
        0, 1, BF_PLOT_LEFT + 10, BF_PLOT_RIGHT, false, BF_TICK_PERCENT, "% of the trace"};
    const bf_scale y = {0, high, 224, 34, false, BF_TICK_SIZE, "bytes"};
    const bf_svg svg =
        bf_svg_begin(&plot->svg, plot->id, "Live, allocated and watermark over time", 270);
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

/* The cells are our own words and numbers, so they need no escaping. */
static void add_table(bf_page *page, const bf_replay_set *set)
{
    bf_grid grid = {0};
    bf_grid_replay_set(&grid, set);
    bf_puts(&page->html, "<div class=\"wide\"><table>\n<thead><tr>");
    const char *tag = "th";
    for (const char *cell = bf_buffer_text(&grid.cells); *cell != '\0';) {
        const size_t length = strcspn(cell, "\t\n");
        bf_printf(&page->html, "<%s>%.*s</%s>", tag, (int)length, cell, tag);
        cell += length + 1;
        if (cell[-1] == '\n') {
            bf_printf(&page->html, "</tr>%s\n%s", tag[1] == 'h' ? "</thead><tbody>" : "",
                      *cell != '\0' ? "<tr>" : "");
            tag = "td";
        }
    }
    bf_puts(&page->html, "</tbody></table></div>\n");
    page->html.failed |= grid.cells.failed;
    bf_buffer_clear(&grid.cells);
}

void bf_page_add_replays(bf_page *page, const bf_workload *workload, const bf_replay_set *set)
{
    bf_buffer text = {0};
    bf_page_add_text(page, "h2", "The trace, replayed");
    bf_printf(&text, "%s. ", bf_buffer_text(&workload->requests->label));
    bf_describe_allocator_config(&text, &set->config);
    bf_printf(&text, " %s", bf_buffer_text(&workload->requests->notes));
    bf_page_add_notes(page, bf_buffer_text(&text));
    add_table(page, set);
    /* The plots share a scale, unless one allocator would flatten the rest. */
    double least = INFINITY;
    double shared = 1;
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < set->rules.kind_count; i++) {
            const double watermark = (double)set->results[i].replay.peak.watermark;
            least = fmin(least, watermark);
            shared = pass == 1 && watermark <= 3 * least ? fmax(shared, watermark) : shared;
        }
    }
    bf_page_open_figures(page);
    for (size_t i = 0; i < set->rules.kind_count; i++) {
        const bf_replay *replay = &set->results[i].replay;
        const bool apart = (double)replay->peak.watermark > shared;
        char name[32];
        (void)snprintf(name, sizeof name, "time-%s", replay->kind->name);
        bf_plot *plot = bf_page_new_plot(page, name, 0);
        plot_timeline(plot, replay, 1.05 * fmax(shared, (double)replay->peak.watermark));
        bf_buffer_rewind(&text);
        bf_printf(&text, "Watermark %s; %s failures.%s", bf_grouped(replay->peak.watermark).text,
                  bf_grouped(replay->failures).text, apart ? " On a scale of its own." : "");
        bf_page_add_figure(page, plot, replay->kind->name, bf_buffer_text(&text));
    }
    bf_page_close_figures(page);
    page->html.failed |= text.failed;
    bf_buffer_clear(&text);
}
