/* A replay on the report page. */
#include <math.h>
#include <stdio.h>

#include "report/page.h"
#include "write/numbers.h"
#include "write/replay.h"
#include "write/replay_notes.h"

#define HEADROOM 1.05 /* keeps the highest curve off the edge of its plot */

/* The plots share a scale, but for any whose watermark would flatten the rest. */
static double shared_scale(const bf_replay_set *set)
{
    const double max_ratio = 3; /* the lowest curve keeps a third of the height */
    double least = INFINITY;
    for (size_t i = 0; i < set->rules.kind_count; i++) {
        least = fmin(least, (double)set->results[i].replay.peak.watermark);
    }
    double shared = 1;
    for (size_t i = 0; i < set->rules.kind_count; i++) {
        const double watermark = (double)set->results[i].replay.peak.watermark;
        if (watermark <= max_ratio * least) {
            shared = fmax(shared, watermark);
        }
    }
    return shared;
}

static void add_timeline(bf_page *page, const bf_replay *replay, double shared)
{
    const double watermark = (double)replay->peak.watermark;
    char name[32];
    (void)snprintf(name, sizeof name, "time-%s", replay->kind->name);
    bf_plot *plot = bf_page_new_plot(page, name, 0);
    bf_plot_timeline(plot, replay, HEADROOM * fmax(shared, watermark));
    char title[64];
    (void)snprintf(title, sizeof title, "Over time: %s", replay->kind->name);
    bf_buffer *caption = bf_page_draft(page);
    bf_printf(caption, "Watermark %s; %s failures.%s", bf_grouped(replay->peak.watermark).text,
              bf_grouped(replay->failures).text,
              watermark > shared ? " On a scale of its own." : "");
    bf_page_add_titled_figure(page, plot, title, bf_buffer_text(caption));
}

/* The timelines look much alike, so all but the first are folded away. */
static void add_plots(bf_page *page, const bf_replay_set *set)
{
    const double shared = shared_scale(set);
    bf_page_open_figures(page);
    bf_plot *plot = bf_page_new_plot(page, "allocators", 0);
    bf_plot_allocators(plot, set, HEADROOM * shared);
    bf_page_add_figure(
        page, plot,
        "The peaks of the bytes requested and live, of the blocks that hold them, and of the arena "
        "in use (the watermark). Shorter is better, unless requests failed. A broken bar runs off "
        "the scale.");
    add_timeline(page, &set->results[0].replay, shared);
    bf_page_close_figures(page);
    if (set->rules.kind_count == 1) {
        return;
    }
    bf_puts(&page->html, "<details>\n");
    bf_page_add_text(page, "summary", "The other allocators over time");
    bf_page_open_figures(page);
    for (size_t i = 1; i < set->rules.kind_count; i++) {
        add_timeline(page, &set->results[i].replay, shared);
    }
    bf_page_close_figures(page);
    bf_puts(&page->html, "</details>\n");
}

void bf_page_add_replays(bf_page *page, const bf_workload *workload, const bf_replay_set *set)
{
    bf_buffer *text = bf_page_draft(page);
    bf_page_add_text(page, "h2", "The trace, replayed");
    bf_printf(text, "%s. ", bf_buffer_text(&workload->requests->label));
    bf_describe_replay_settings(text, set);
    bf_puts(text, "\n");
    bf_replay_notes(text, set);
    bf_page_add_notes(page, bf_buffer_text(text));
    bf_page_add_new_notes(page, bf_buffer_text(&workload->requests->notes));
    bf_table_replay_set(&page->html, set, BF_HTML);
    add_plots(page, set);
}
