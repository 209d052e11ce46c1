#include <stdio.h>

#include "snapshot/figures.h"
#include "write/numbers.h"
#include "write/page_summary.h"
#include "write/snapshot.h"

static void write_index(bf_json_writer *writer, const char *key, bool known, int index)
{
    bf_digits digits = {"null"};
    if (known) {
        (void)snprintf(digits.text, sizeof digits.text, "%d", index);
    }
    bf_json_literal(writer, key, digits.text);
}

static void write_order(bf_json_writer *writer, const bf_snapshot *snapshot, const bf_zone *zone,
                        unsigned order)
{
    static const char *const certainties[] = {"exact", "at_least", "at_most", "unknown"};
    const bf_order_figures figures = bf_zone_figures(zone, order);
    const bool known = figures.unusable_is != BF_IS_UNKNOWN;
    bf_figure share;
    bf_figure_init(&share);
    bf_zone_unusable(&share, zone, order);
    bf_json_open(writer, NULL, "{ ");
    bf_json_count(writer, "order", order);
    bf_json_count(writer, "free_blocks", zone->free_blocks[order]);
    bf_json_count(writer, "available", figures.available);
    bf_json_figure(writer, "unusable", known ? &share : NULL);
    write_index(writer, "unusable_index", known, figures.unusable_index);
    write_index(writer, "extfrag_index", figures.extfrag_known, figures.extfrag_index);
    if (zone->floors != 0) {
        bf_json_flag(writer, "floor", (zone->floors >> order & 1) != 0);
        bf_json_text(writer, "unusable_is", certainties[figures.unusable_is]);
    }
    if (zone->letters != NULL) {
        bf_json_text(writer, "lists", zone->letters[order]);
    }
    if (snapshot->pages != NULL) {
        bf_json_count(writer, "compactable", bf_compactable(snapshot->pages, order));
    }
    bf_json_close(writer, "}");
    bf_figure_clear(&share);
}

static void write_zone(bf_json_writer *writer, const bf_snapshot *snapshot, const bf_zone *zone)
{
    bf_json_open(writer, NULL, "{");
    bf_json_count(writer, "node", zone->node);
    bf_json_text(writer, "zone", zone->name);
    bf_json_count(writer, "free_pages", bf_zone_free_pages(zone));
    bf_json_flag(writer, "floor", zone->floors != 0);
    bf_json_open(writer, "orders", "[");
    for (unsigned k = 0; k < snapshot->orders; k++) {
        write_order(writer, snapshot, zone, k);
    }
    bf_json_close(writer, "]");
    if (zone->type_count > 0) {
        bf_json_open(writer, "types", "[");
        for (size_t t = 0; t < zone->type_count; t++) {
            const bf_type_lists *type = &zone->types[t];
            bf_json_open(writer, NULL, "{ ");
            bf_json_text(writer, "type", type->name);
            bf_json_count_if(writer, "pageblocks", type->has_pageblocks, type->pageblocks);
            bf_json_counts(writer, "free_blocks", type->free_blocks, snapshot->orders);
            bf_json_flag(writer, "floor", type->floors != 0);
            bf_json_close(writer, "}");
        }
        bf_json_close(writer, "]");
    }
    bf_json_close(writer, "}");
}

static void write_request(bf_json_writer *writer, const bf_snapshot *snapshot, int order)
{
    static const char *const causes[] = {"too_large", "low_memory", "fragmentation", "reserved",
                                         "block_free"};
    bf_diagnosis diagnosis;
    if (!bf_snapshot_diagnose(&diagnosis, snapshot, order)) {
        bf_json_text(writer, "request", NULL);
        return;
    }
    const bf_zone *zone = diagnosis.zone;
    bf_buffer text = {0};
    bf_describe_cause(&text, snapshot, &diagnosis);
    bf_json_open(writer, "request", "{");
    bf_json_count(writer, "order", diagnosis.request.order);
    bf_json_flag(writer, "failed", diagnosis.request.known);
    bf_json_text(writer, "cause", causes[diagnosis.cause]);
    bf_json_count_if(writer, "node", zone != NULL, zone != NULL ? zone->node : 0);
    bf_json_text(writer, "zone", zone != NULL ? zone->name : NULL);
    bf_json_text_flush(writer, "sentence", &text);
    bf_json_close(writer, "}");
}

static void write_members(bf_json_writer *writer, const bf_snapshot *snapshot, int order)
{
    bf_json_text(writer, "source", snapshot->source);
    bf_json_text(writer, "source_format", snapshot->source_format);
    bf_json_text(writer, "time", snapshot->time);
    bf_json_count(writer, "page_size", snapshot->page_size);
    bf_json_flag(writer, "page_size_assumed", snapshot->page_size_assumed);
    bf_json_count_if(writer, "pageblock_order", snapshot->has_pageblock_order,
                     snapshot->pageblock_order);
    write_request(writer, snapshot, order);
    bf_json_open(writer, "zones", "[");
    for (size_t z = 0; z < snapshot->zone_count; z++) {
        write_zone(writer, snapshot, &snapshot->zones[z]);
    }
    bf_json_close(writer, "]");
    if (snapshot->pages != NULL) {
        bf_json_page_summary(writer, "pages", snapshot->pages);
    }
    bf_buffer notes = {0};
    bf_describe_assumptions(&notes, snapshot);
    bf_json_lines_flush(writer, "notes", &notes);
}

void bf_json_snapshots(bf_json_writer *writer, const bf_snapshot_series *series, int order)
{
    bf_json_open_document(writer, NULL);
    write_members(writer, &series->items[series->count - 1], order);
    if (series->count > 1) {
        bf_json_open(writer, "series", "[");
        for (size_t i = 0; i < series->count; i++) {
            bf_json_open(writer, NULL, "{");
            write_members(writer, &series->items[i], order);
            bf_json_close(writer, "}");
        }
        bf_json_close(writer, "]");
    }
    bf_json_close(writer, "}");
}
