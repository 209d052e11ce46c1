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
    const bf_order_figures figures = bf_zone_figures(snapshot, zone, order);
    const bool known = figures.unusable_is != BF_IS_UNKNOWN;
    bf_figure share;
    bf_figure_init(&share);
    bf_unusable_share(&share, &figures);
    bf_json_open(writer, NULL, "{ ");
    bf_json_count(writer, "order", order);
    if (snapshot->sizes != NULL) {
        bf_json_count(writer, "size", snapshot->page_size * snapshot->sizes[order]);
    }
    bf_json_count(writer, "free_blocks", zone->free_blocks[order]);
    bf_json_count(writer, "available", figures.available);
    bf_json_figure(writer, "unusable", known ? &share : NULL);
    write_index(writer, "unusable_index", known, figures.unusable_index);
    write_index(writer, "extfrag_index", figures.extfrag_known, figures.extfrag_index);
    if (zone->floors != 0) {
        bf_json_flag(writer, "floor", bf_is_floor(zone->floors, order));
        bf_json_text(writer, "unusable_is", certainties[figures.unusable_is]);
    }
    if (zone->letters != NULL) {
        const char *letters = zone->letters[order].text;
        bf_json_text(writer, "lists", *letters != '\0' ? letters : NULL);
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
    bf_json_count(writer, "free_pages", bf_zone_free_pages(snapshot, zone));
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

static void write_members(bf_json_writer *writer, const bf_snapshot *snapshot,
                          const bf_snapshot_question *question)
{
    bf_json_text(writer, "source", snapshot->source);
    bf_json_text(writer, "source_format", snapshot->source_format);
    bf_json_text(writer, "time", snapshot->time);
    bf_json_count(writer, "page_size", snapshot->page_size);
    bf_json_flag(writer, "page_size_assumed", snapshot->page_size_assumed);
    bf_json_count_if(writer, "pageblock_order", snapshot->has_pageblock_order,
                     snapshot->pageblock_order);
    bf_diagnosis diagnosis;
    if (bf_diagnose_for(writer->out, &diagnosis, snapshot, question)) {
        bf_json_verdict(writer, "request", snapshot, &diagnosis);
    } else {
        bf_json_text(writer, "request", NULL);
    }
    bf_diagnosis_clear(&diagnosis);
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

static bool write_series(bf_json_writer *writer, const bf_snapshot_series *series,
                         const bf_snapshot_layout *layout)
{
    bool ok = true;
    bf_json_open(writer, "series", "[");
    bf_series_walk walk = bf_series_begin(series, layout->error);
    for (const bf_snapshot *snapshot; ok && (snapshot = bf_series_next(&walk)) != NULL;) {
        bf_json_open(writer, NULL, "{");
        write_members(writer, snapshot, &layout->question);
        bf_json_close(writer, "}");
        ok = layout->flush(layout->context, layout->error);
    }
    bf_json_close(writer, "]");
    return bf_series_end(&walk) && ok;
}

bool bf_json_snapshots(bf_json_writer *writer, const bf_snapshot_series *series,
                       const bf_snapshot_layout *layout)
{
    bf_json_open_document(writer, NULL);
    write_members(writer, &series->last, &layout->question);
    const bool ok = series->count == 1 || write_series(writer, series, layout);
    bf_json_close(writer, "}");
    return ok;
}
