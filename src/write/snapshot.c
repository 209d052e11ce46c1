/* Snapshots in words. */
#include "write/snapshot.h"

#include <inttypes.h>
#include <string.h>

#include "snapshot/figures.h"
#include "write/numbers.h"
#include "write/page_summary.h"
#include "write/text.h"

void bf_describe_snapshot(bf_buffer *out, const bf_snapshot *snapshot)
{
    bf_put_printable(out, snapshot->source);
    if (snapshot->time != NULL) {
        bf_printf(out, " at %s", snapshot->time);
    }
    bf_printf(out, ": %s, with ", snapshot->source_format);
    if (snapshot->zone_count == 0) {
        bf_puts(out, "no free lists");
    } else if (snapshot->sizes != NULL) {
        bf_printf(out, "blocks of %s size%s", bf_grouped(snapshot->orders).text,
                  snapshot->orders == 1 ? "" : "s");
    } else {
        bf_printf(out, "pages of %s and orders 0 to %u", bf_abbreviated(snapshot->page_size).text,
                  snapshot->orders - 1);
    }
}

bool bf_diagnose_for(bf_buffer *out, bf_diagnosis *diagnosis, const bf_snapshot *snapshot,
                     const bf_snapshot_question *question)
{
    const bool judged = bf_snapshot_diagnose(diagnosis, snapshot, question);
    out->failed |= diagnosis->pool.failed;
    return judged;
}

bool bf_describe_causes(bf_buffer *out, const bf_snapshot_series *series,
                        const bf_snapshot_layout *layout)
{
    bf_series_walk walk = bf_series_begin(series, layout->error);
    for (const bf_snapshot *snapshot; (snapshot = bf_series_next(&walk)) != NULL;) {
        bf_diagnosis diagnosis;
        if (bf_diagnose_for(out, &diagnosis, snapshot, &layout->question)) {
            if (series->count > 1) {
                bf_printf(out, "Snapshot %zu: ", walk.number);
            }
            if (walk.number == series->count) {
                bf_describe_verdict(out, snapshot, &diagnosis);
            } else {
                bf_describe_cause(out, snapshot, &diagnosis);
                bf_puts(out, "\n");
            }
        }
        bf_diagnosis_clear(&diagnosis);
    }
    return bf_series_end(&walk);
}

/* The kernel prints a zone's free count a moment before its lists, and a person may save zoneinfo
 * long before buddyinfo. */
static bool marks_are_stale(const bf_snapshot *snapshot, const bf_zone *zone)
{
    const uint64_t listed = bf_zone_free_pages(snapshot, zone) * snapshot->page_size;
    for (size_t m = 0; m < snapshot->mark_count; m++) {
        const bf_zone_marks *marks = &snapshot->marks[m];
        if (marks->node == zone->node && strcmp(marks->name, zone->name) == 0) {
            const uint64_t larger = bf_max(listed, marks->free);
            return zone->floors == 0 &&
                   larger - bf_min(listed, marks->free) > bf_max(marks->min, larger / 4);
        }
    }
    return false;
}

void bf_describe_assumptions(bf_buffer *out, const bf_snapshot *snapshot)
{
    if (snapshot->notes != NULL) {
        bf_printf(out, "%s\n", snapshot->notes);
    }
    const size_t start = out->length;
    if (snapshot->page_size_assumed && snapshot->zone_count + snapshot->mark_count > 0) {
        bf_printf(out, "Pages of %s are assumed; `page` sets the size. ",
                  bf_abbreviated(snapshot->page_size).text);
    }
    if (snapshot->orders_assumed) {
        bf_printf(out, "Order %u is assumed to be the largest; `orders` sets their number. ",
                  snapshot->orders - 1);
    }
    if (snapshot->pageblock_assumed) {
        bf_printf(out, "Pageblocks of order %u are assumed; `pageblock` sets their size. ",
                  snapshot->pageblock_order);
    }
    bool has_floor = false;
    bool stale = false;
    for (size_t z = 0; z < snapshot->zone_count; z++) {
        has_floor |= snapshot->zones[z].floors != 0;
        stale |= marks_are_stale(snapshot, &snapshot->zones[z]);
    }
    if (has_floor) {
        bf_puts(out, "The kernel stopped counting a long list, so that count is a floor and the "
                     "figures from it are bounds; buddyinfo has the whole count. ");
    }
    if (stale) {
        bf_puts(out,
                "A zone's own count of free pages is far from the sum of its lists, so the two "
                "may be of different moments; the marks are tested against its own. ");
    }
    if (out->length > start) {
        out->data[out->length - 1] = '\n';
    }
}

static bf_digits largest_order(const bf_snapshot *snapshot, const uint64_t *free_blocks)
{
    for (unsigned k = snapshot->orders; k-- > 0;) {
        if (free_blocks[k] > 0) {
            return bf_plain(k);
        }
    }
    return (bf_digits){"-"};
}

static void write_types(bf_buffer *out, const bf_snapshot *snapshot, const bf_zone *zone)
{
    bf_grid grid = {0};
    BF_GRID_ROW(&grid, "type\tpageblocks\tfree pages\tlargest order");
    for (size_t t = 0; t < zone->type_count; t++) {
        const bf_type_lists *type = &zone->types[t];
        const uint64_t pages = bf_pages_from(snapshot, type->free_blocks, 0);
        BF_GRID_ROW(&grid, "%s\t%s\t%s%s\t%s", type->name,
                    type->has_pageblocks ? bf_grouped(type->pageblocks).text : "-",
                    type->floors != 0 ? ">=" : "", bf_grouped(pages).text,
                    largest_order(snapshot, type->free_blocks).text);
    }
    bf_grid_flush_below(out, &grid, "lrrr");
}

static void write_zones(bf_buffer *out, const bf_snapshot *snapshot,
                        const bf_snapshot_layout *layout)
{
    bf_describe_snapshot(out, snapshot);
    bf_puts(out, "\n");
    for (size_t z = 0; z < snapshot->zone_count; z++) {
        const bf_zone *zone = &snapshot->zones[z];
        bf_puts(out, "\n");
        const size_t start = out->length;
        bf_put_free(out, snapshot, zone);
        if (!out->failed) {
            out->data[start] += 'A' - 'a';
        }
        bf_puts(out, "\n");
        bf_table_zone(out, snapshot, zone, layout);
        if (zone->type_count > 0) {
            write_types(out, snapshot, zone);
        }
    }
    if (snapshot->pages != NULL) {
        bf_write_page_summary(out, snapshot->pages);
    }
}

static bool write_trend(bf_buffer *out, const bf_snapshot_series *series, bf_error *error)
{
    bf_grid grid = {0};
    BF_GRID_ROW(&grid, "snapshot\twhen\tnode\tzone\tfree pages\tlargest order");
    bf_series_walk walk = bf_series_begin(series, error);
    for (const bf_snapshot *snapshot; (snapshot = bf_series_next(&walk)) != NULL;) {
        for (size_t z = 0; z < bf_max(snapshot->zone_count, 1); z++) {
            bf_printf(&grid.cells, "%zu\t", walk.number);
            bf_put_printable(&grid.cells,
                             snapshot->time != NULL ? snapshot->time : snapshot->source);
            if (snapshot->zone_count == 0) {
                BF_GRID_ROW(&grid, "\t-\t-\t-\t-");
                continue;
            }
            const bf_zone *zone = &snapshot->zones[z];
            BF_GRID_ROW(&grid, "\t%" PRIu32 "\t%s\t%s%s\t%s", zone->node, zone->name,
                        zone->floors != 0 ? ">=" : "",
                        bf_grouped(bf_zone_free_pages(snapshot, zone)).text,
                        largest_order(snapshot, zone->free_blocks).text);
        }
    }
    bf_printf(out, "A series of %zu snapshots\n", series->count);
    bf_grid_flush(out, &grid, "rlrlrr");
    bf_puts(out, "\nThe last is ");
    return bf_series_end(&walk);
}

static void write_working(bf_buffer *out, const bf_snapshot *snapshot,
                          const bf_snapshot_question *question)
{
    bf_diagnosis diagnosis;
    if (bf_diagnose_for(out, &diagnosis, snapshot, question) &&
        bf_has_working(snapshot, &diagnosis)) {
        bf_puts(out, "\n" BF_WORKING_TITLE "\n");
        bf_put_working(out, BF_TEXT, snapshot, &diagnosis);
    }
    bf_diagnosis_clear(&diagnosis);
}

bool bf_text_snapshots(bf_buffer *out, const bf_snapshot_series *series,
                       const bf_snapshot_layout *layout)
{
    bool ok;
    if (layout->column_count > 0 || layout->sorted) {
        ok = bf_table_snapshots(out, series, layout);
    } else {
        ok = series->count == 1 || write_trend(out, series, layout->error);
        write_zones(out, &series->last, layout);
    }
    write_working(out, &series->last, &layout->question);
    bf_buffer text = {0};
    ok = ok && bf_describe_causes(&text, series, layout);
    bf_put_paragraphs(out, bf_buffer_text(&text));
    bf_buffer_rewind(&text);
    bf_describe_assumptions(&text, &series->last);
    bf_notes_flush(out, &text);
    return ok;
}
