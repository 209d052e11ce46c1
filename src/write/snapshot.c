/* Snapshots in words. */
#include "write/snapshot.h"

#include <inttypes.h>
#include <string.h>

#include "snapshot/figures.h"
#include "write/numbers.h"
#include "write/page_summary.h"
#include "write/text.h"

static void put_zone(bf_buffer *out, const bf_snapshot *snapshot, const bf_zone *zone)
{
    if (snapshot->zone_count == 1 && strcmp(zone->name, "all") == 0) {
        bf_puts(out, "the memory");
        return;
    }
    bf_printf(out, "zone %s of node %" PRIu32, zone->name, zone->node);
}

static void put_free(bf_buffer *out, const bf_snapshot *snapshot, const bf_zone *zone)
{
    const uint64_t pages = bf_zone_free_pages(zone);
    put_zone(out, snapshot, zone);
    bf_printf(out, " has %s%s free page%s", zone->floors != 0 ? "at least " : "",
              bf_grouped(pages).text, pages == 1 ? "" : "s");
}

void bf_describe_snapshot(bf_buffer *out, const bf_snapshot *snapshot)
{
    bf_put_printable(out, snapshot->source);
    if (snapshot->time != NULL) {
        bf_printf(out, " at %s", snapshot->time);
    }
    bf_printf(out, ": %s, with pages of %s and orders 0 to %u", snapshot->source_format,
              bf_abbreviated(snapshot->page_size).text, snapshot->orders - 1);
}

static void put_reason(bf_buffer *out, const bf_snapshot *snapshot, const bf_diagnosis *diagnosis)
{
    const bf_zone *zone = diagnosis->zone;
    if (diagnosis->cause == BF_FAILURE_TOO_LARGE) {
        bf_printf(out, "can never be served: the largest order is %u", snapshot->orders - 1);
        return;
    }
    if (zone == NULL) {
        bf_puts(out, "has too little memory: none of these zones is open to it");
        return;
    }
    const bool failed = diagnosis->request.known;
    if (diagnosis->cause == BF_FAILURE_BLOCK_FREE) {
        bf_puts(out,
                failed ? "failed, but a block was free in " : "can be had: a block is free in ");
        put_zone(out, snapshot, zone);
        bf_puts(out,
                failed ? ", so the cause lies elsewhere" : ", so a failure's cause lies elsewhere");
        if (diagnosis->under_watermark) {
            bf_puts(out, ": that zone was down to its min watermark");
        } else if (strcmp(snapshot->source_format, "table") != 0) {
            bf_puts(out, ", such as a watermark, a zone's reserve or a limit on nodes");
        }
        return;
    }
    bf_puts(out, failed ? "failed " : "would fail ");
    if (diagnosis->cause == BF_FAILURE_RESERVED) {
        bf_puts(out, "because the only blocks large enough, as in ");
        put_zone(out, snapshot, zone);
        bf_puts(out, ", are on a reserved list (HighAtomic, CMA or Isolate)");
        return;
    }
    const bool low = diagnosis->cause == BF_FAILURE_LOW_MEMORY;
    bf_puts(out, low ? "from too little memory: " : "from fragmentation: ");
    put_free(out, snapshot, zone);
    if (!low) {
        bf_puts(out, ", but no block that large");
    } else if (diagnosis->under_watermark) {
        bf_puts(out, ", and is down to its min watermark");
    } else {
        bf_printf(out, ", and the request needs %s",
                  bf_grouped(UINT64_C(1) << diagnosis->request.order).text);
    }
}

void bf_describe_cause(bf_buffer *out, const bf_snapshot *snapshot, const bf_diagnosis *diagnosis)
{
    const bf_failed_request *request = &diagnosis->request;
    bf_printf(out, "A request of order %u ", request->order);
    if (request->flags != NULL) {
        bf_printf(out, "(%s) ", request->flags);
    }
    put_reason(out, snapshot, diagnosis);
    if (diagnosis->closed != NULL && diagnosis->cause != BF_FAILURE_BLOCK_FREE) {
        bf_puts(out, "; ");
        put_zone(out, snapshot, diagnosis->closed);
        bf_puts(out, " has one, but is kept for other kinds of request");
    }
    bf_puts(out, ".");
}

void bf_describe_causes(bf_buffer *out, const bf_snapshot_series *series, int order)
{
    for (size_t i = 0; i < series->count; i++) {
        bf_diagnosis diagnosis;
        if (!bf_snapshot_diagnose(&diagnosis, &series->items[i], order)) {
            continue;
        }
        if (series->count > 1) {
            bf_printf(out, "Snapshot %zu: ", i + 1);
        }
        bf_describe_cause(out, &series->items[i], &diagnosis);
        bf_puts(out, "\n");
    }
}

void bf_describe_assumptions(bf_buffer *out, const bf_snapshot *snapshot)
{
    const char *gap = "";
    if (snapshot->page_size_assumed) {
        bf_printf(out, "Pages of %s are assumed; `page` sets the size.",
                  bf_abbreviated(snapshot->page_size).text);
        gap = " ";
    }
    if (snapshot->orders_assumed) {
        bf_printf(out, "%sOrder %u is assumed to be the largest; `orders` sets their number.", gap,
                  snapshot->orders - 1);
        gap = " ";
    }
    if (snapshot->pageblock_assumed) {
        bf_printf(out, "%sPageblocks of order %u are assumed; `pageblock` sets their size.", gap,
                  snapshot->pageblock_order);
        gap = " ";
    }
    for (size_t z = 0; z < snapshot->zone_count; z++) {
        if (snapshot->zones[z].floors != 0) {
            bf_printf(out,
                      "%sThe kernel stopped counting a long list, so that count is a floor and "
                      "the figures from it are bounds; buddyinfo has the whole count.",
                      gap);
            return;
        }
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
        uint64_t pages = 0;
        for (unsigned k = 0; k < bf_min(snapshot->orders, BF_SNAPSHOT_MAX_ORDERS); k++) {
            pages += type->free_blocks[k] << k;
        }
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
        put_free(out, snapshot, zone);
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

static void write_trend(bf_buffer *out, const bf_snapshot_series *series)
{
    bf_grid grid = {0};
    BF_GRID_ROW(&grid, "snapshot\twhen\tnode\tzone\tfree pages\tlargest order");
    for (size_t i = 0; i < series->count; i++) {
        const bf_snapshot *snapshot = &series->items[i];
        for (size_t z = 0; z < snapshot->zone_count; z++) {
            const bf_zone *zone = &snapshot->zones[z];
            bf_printf(&grid.cells, "%zu\t", i + 1);
            bf_put_printable(&grid.cells,
                             snapshot->time != NULL ? snapshot->time : snapshot->source);
            BF_GRID_ROW(&grid, "\t%" PRIu32 "\t%s\t%s%s\t%s", zone->node, zone->name,
                        zone->floors != 0 ? ">=" : "", bf_grouped(bf_zone_free_pages(zone)).text,
                        largest_order(snapshot, zone->free_blocks).text);
        }
    }
    bf_printf(out, "A series of %zu snapshots\n", series->count);
    bf_grid_flush(out, &grid, "rlrlrr");
    bf_puts(out, "\nThe last is ");
}

void bf_text_snapshots(bf_buffer *out, const bf_snapshot_series *series,
                       const bf_snapshot_layout *layout)
{
    const bf_snapshot *last = &series->items[series->count - 1];
    if (layout->column_count > 0 || layout->sorted) {
        bf_table_snapshots(out, series, layout);
    } else {
        if (series->count > 1) {
            write_trend(out, series);
        }
        write_zones(out, last, layout);
    }
    bf_buffer text = {0};
    bf_describe_causes(&text, series, layout->order);
    bf_put_paragraphs(out, bf_buffer_text(&text));
    bf_buffer_rewind(&text);
    bf_describe_assumptions(&text, last);
    bf_notes_flush(out, &text);
}
