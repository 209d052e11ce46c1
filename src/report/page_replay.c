/* A replay on the report page. */
#include <math.h>
#include <stdio.h>

#include "report/page.h"
#include "write/numbers.h"
#include "write/render.h"
#include "write/replay.h"
#include "write/replay_notes.h"

#define HEADROOM 1.05 /* keeps the highest curve off the edge of its plot */

/* The plots share a scale, but for any whose watermark would flatten the rest. */
static double shared_scale(const bf_replay_set *set)
{
    const double max_ratio = 3; /* the lowest curve keeps a third of the height */
    double least = INFINITY;
    uint64_t fewest = UINT64_MAX;
    for (size_t i = 0; i < set->rules.kind_count; i++) {
        const bf_replay *replay = &set->results[i].replay;
        if (replay->failures < fewest) { /* one that refused requests held less */
            fewest = replay->failures;
            least = INFINITY;
        }
        least = replay->failures == fewest ? fmin(least, (double)replay->peak.watermark) : least;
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

static void add_heap(bf_page *page, const bf_replay_set *set)
{
    const bf_heap_picture *picture = &set->picture;
    if (picture->events == 0) {
        return;
    }
    bf_plot *plot = bf_page_new_plot(page, "heap", 0);
    bf_plot_heap(plot, picture);
    char title[64];
    (void)snprintf(title, sizeof title, "The heap: %s", set->results[0].replay.kind->name);
    bf_buffer *caption = bf_page_draft(page);
    if (picture->blocks != NULL) {
        bf_puts(caption, "Each box is a block, from its request to its free.");
    } else {
        bf_printf(caption,
                  "Each cell is %s bytes, at the fullest of %s events. The darker it is, the more "
                  "of it is in blocks.",
                  bf_grouped(picture->row_words).text, bf_grouped(picture->column_events).text);
    }
    bf_printf(caption, " White is free. The line marks event %s, ",
              bf_grouped(picture->marked + 1).text);
    if (picture->has_failure) {
        bf_printf(caption, "where a request of %s was the first to fail.",
                  bf_grouped(picture->failed_request).text);
    } else {
        bf_puts(caption, "when the most bytes were live.");
    }
    bf_page_add_titled_figure(page, plot, title, bf_buffer_text(caption));
}

static void add_family_row(bf_renderer *table, const bf_family_arena *arena, uint64_t peak)
{
    const bf_smallest_arena *smallest = &arena->need.smallest;
    bf_render_cell(table, bf_family_names[arena->family]);
    if (!arena->ok || smallest->fits == 0) {
        bf_render_error(table, "no arena was found");
    } else {
        bf_render_cell(table, bf_grouped(smallest->fits).text);
        bf_render_cell(table,
                       peak > 0 ? bf_fixed((double)smallest->fits / (double)peak, 2).text : "-");
        bf_render_cell(table, bf_grouped(smallest->none_below).text);
        bf_render_cell(table, bf_grouped(arena->need.top_block).text);
    }
    bf_render_end_row(table);
}

static void add_families(bf_page *page, const bf_replay_set *set)
{
    static const char *const titles[] = {"family", "fits in", "times the peak", "none below",
                                         "top block"};
    bf_page_add_text(page, "h2", "The smallest arena for each family");
    bf_buffer *text = bf_page_draft(page);
    bf_printf(text,
              "The least memory that was found in which this trace has no failure, with a smallest "
              "block of %s. "
              "It has %s bytes live at its peak. A larger arena need not do as well, and another "
              "run may need more.",
              bf_grouped(set->family_min_block).text, bf_grouped(set->peak_live).text);
    if (set->family_count < BF_FAMILY_COUNT) {
        bf_puts(
            text,
            " Families whose blocks are not aligned to their size take no base, and are left out.");
    }
    bf_page_add_text(page, "p", bf_buffer_text(text));
    bf_renderer table = {.out = &page->html, .format = BF_HTML, .caption = ""};
    for (size_t c = 0; c < BF_COUNT(titles); c++) {
        bf_render_column(&table, (bf_rendered_column){.title = titles[c], .words = c == 0});
    }
    bf_render_head(&table);
    for (size_t i = 0; i < set->family_count; i++) {
        add_family_row(&table, &set->families[i], set->peak_live);
    }
    bf_render_foot(&table, "");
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
    add_heap(page, set);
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
    if (set->family_count > 0) {
        add_families(page, set);
    } else if (set->too_long_for_families) {
        bf_page_add_notes(page, "This trace is long, so the smallest arena for each family is left "
                                "out. To have those, give the trace as `requests`.");
    }
}
