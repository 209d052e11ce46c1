/* Snapshots of a running system. */
#include <inttypes.h>

#include "base/integer.h"
#include "report/page.h"
#include "snapshot/figures.h"
#include "write/numbers.h"
#include "write/page_summary.h"
#include "write/snapshot.h"
#include "write/text.h"

enum {
    MAX_SNAPSHOTS = 16, /* with a map each, a page of some megabytes */
    MAX_ZONES = 64      /* sixteen nodes */
};

static void add_zone(bf_page *page, const bf_snapshot *snapshot, const bf_zone *zone,
                     unsigned wanted, uint64_t number)
{
    const char *floor = zone->floors != 0 ? "at least " : "";
    bf_buffer title = {0};
    bf_puts(&title, "Free memory by order");
    if (!snapshot->unzoned) {
        bf_printf(&title, ": node %" PRIu32 ", zone %s", zone->node, zone->name);
    }
    bf_buffer *caption = bf_page_draft(page);
    bf_printf(caption, "Free pages: %s%s.", floor,
              bf_grouped(bf_zone_free_pages(snapshot, zone)).text);
    if (wanted > 0) {
        const bf_order_figures figures = wanted < snapshot->orders
                                             ? bf_zone_figures(snapshot, zone, wanted)
                                             : (bf_order_figures){0};
        bf_printf(caption, " Blocks of order %u to be had, on any list: %s%s.", wanted,
                  figures.available_is_floor ? floor : "", bf_grouped(figures.available).text);
    }
    if (zone->floors != 0) {
        bf_puts(caption, " The kernel stopped counting a long list, so its bar is too short.");
    }
    bf_plot *plot = bf_page_new_plot(page, "free", number);
    bf_plot_free_orders(plot, snapshot, zone, wanted);
    bf_page_add_titled_figure(page, plot, bf_buffer_text(&title), bf_buffer_text(caption));
    bf_draft_clear(&page->html, &title);
}

static void add_map(bf_page *page, const bf_page_summary *summary, uint64_t number)
{
    bf_buffer *caption = bf_page_draft(page);
    if (summary->cell_order == 0) {
        bf_puts(caption, "Each square is a pageblock");
    } else {
        bf_printf(caption, "Each square is %s pageblocks",
                  bf_grouped(UINT64_C(1) << summary->cell_order).text);
    }
    bf_printf(caption, ", in address order from pfn 0x%" PRIx64 ". ",
              summary->first_pageblock << summary->pageblock_order);
    if (summary->cell_order > 0) {
        bf_puts(caption, "The line under it is as long as the share of them that is pinned. ");
    }
    bf_describe_pinned(caption, summary);
    bf_plot *plot = bf_page_new_plot(page, "pageblocks", number);
    bf_plot_pageblocks(plot, summary);
    bf_page_add_figure(page, plot, bf_buffer_text(caption));
}

/* Returns the order of interest: the one judged, or else a pageblock's, the size of a huge page. */
static unsigned add_words(bf_page *page, const bf_snapshot *snapshot,
                          const bf_snapshot_question *question)
{
    bf_buffer *text = bf_page_draft(page);
    bf_describe_snapshot(text, snapshot);
    bf_page_add_text(page, "h2", bf_buffer_text(text));
    unsigned wanted = snapshot->has_pageblock_order ? snapshot->pageblock_order : 0;
    bf_diagnosis diagnosis;
    if (bf_diagnose_for(&page->html, &diagnosis, snapshot, question)) {
        wanted = diagnosis.request.order;
        if (bf_has_working(snapshot, &diagnosis)) {
            bf_page_add_text(page, "p", BF_WORKING_TITLE ".");
            bf_put_working(&page->html, BF_HTML, snapshot, &diagnosis);
        }
        bf_buffer_rewind(text);
        bf_describe_verdict(text, snapshot, &diagnosis);
        bf_page_add_text(page, "p", bf_buffer_text(text));
    }
    bf_diagnosis_clear(&diagnosis);
    bf_buffer_rewind(text);
    bf_describe_assumptions(text, snapshot);
    bf_page_add_new_notes(page, bf_buffer_text(text));
    return wanted;
}

bool bf_page_add_snapshots(bf_page *page, const bf_snapshot_series *series,
                           const bf_snapshot_question *question, bf_error *error)
{
    const bool several = series->count > 1;
    if (series->count > MAX_SNAPSHOTS) {
        bf_page_add_notes(page,
                          "Only the first snapshots are drawn. The snapshot command has all.");
    }
    uint64_t zones = 0;
    bf_series_walk walk = bf_series_begin(series, error);
    for (const bf_snapshot *snapshot;
         walk.number < MAX_SNAPSHOTS && (snapshot = bf_series_next(&walk)) != NULL;) {
        const unsigned wanted = add_words(page, snapshot, question);
        if (snapshot->zone_count > MAX_ZONES) {
            bf_page_add_notes(page,
                              "Only the first zones are drawn. The snapshot command has all.");
        }
        bf_page_open_figures(page);
        for (size_t z = 0; z < snapshot->zone_count && z < MAX_ZONES; z++) {
            zones++;
            add_zone(page, snapshot, &snapshot->zones[z], wanted,
                     several || snapshot->zone_count > 1 ? zones : 0);
        }
        if (snapshot->pages != NULL) {
            add_map(page, snapshot->pages, several ? walk.number : 0);
        }
        bf_page_close_figures(page);
    }
    return bf_series_end(&walk);
}
