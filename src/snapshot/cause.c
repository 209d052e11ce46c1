#include "snapshot/cause.h"

#include <string.h>

#include "base/words.h"
#include "snapshot/figures.h"

/* The size of zone DMA on x86, where lowmem_reserve keeps it from other requests. */
enum { SMALL_DMA_BYTES = 16 << 20 };

/* A request may use its top zone and those below. A name that is not Linux's has rank -1. */
static int rank_of(const char *name)
{
    static const char *const names[] = {"DMA", "DMA32", "Normal", "HighMem", "Movable", NULL};
    return bf_word_index(name, names);
}

static bool within_reach(const bf_zone *zone, const bf_failed_request *request)
{
    return rank_of(zone->name) <=
           rank_of(request->top_zone != NULL ? request->top_zone : "HighMem");
}

static bool is_small_dma(const bf_snapshot *snapshot, const bf_zone *zone)
{
    return rank_of(zone->name) == 0 &&
           bf_zone_free_pages(zone) * snapshot->page_size <= SMALL_DMA_BYTES;
}

static bool list_is_open(char letter, const bf_failed_request *request)
{
    if (letter == 'C') {
        return request->movable;
    }
    if (letter == 'H') {
        return request->atomic && request->order > 0;
    }
    return letter != 'I';
}

static bool has_open_block(const bf_zone *zone, unsigned order, const bf_failed_request *request)
{
    for (size_t t = 0; t < zone->type_count; t++) {
        if (!zone->types[t].reserved && zone->types[t].free_blocks[order] > 0) {
            return true;
        }
    }
    if (zone->type_count > 0 || zone->free_blocks[order] == 0) {
        return false;
    }
    if (zone->letters == NULL || zone->letters[order] == NULL) {
        return true;
    }
    for (const char *letter = zone->letters[order]; *letter != '\0'; letter++) {
        if (list_is_open(*letter, request)) {
            return true;
        }
    }
    return false;
}

static bool is_under_watermark(const bf_snapshot *snapshot, const bf_zone *zone)
{
    return zone->has_watermark && bf_zone_free_pages(zone) * snapshot->page_size <= zone->min_bytes;
}

static bf_failure_cause cause_in(const bf_snapshot *snapshot, const bf_zone *zone,
                                 const bf_failed_request *request)
{
    for (unsigned k = request->order; k < snapshot->orders; k++) {
        if (has_open_block(zone, k, request)) {
            return BF_FAILURE_BLOCK_FREE;
        }
    }
    const bf_order_figures figures = bf_zone_figures(zone, request->order);
    if (figures.available > 0) {
        return BF_FAILURE_RESERVED;
    }
    if (figures.free_pages >> request->order == 0 || is_under_watermark(snapshot, zone)) {
        return BF_FAILURE_LOW_MEMORY;
    }
    return BF_FAILURE_FRAGMENTATION;
}

bool bf_snapshot_diagnose(bf_diagnosis *diagnosis, const bf_snapshot *snapshot, int order)
{
    *diagnosis = (bf_diagnosis){.request = snapshot->failed, .cause = BF_FAILURE_LOW_MEMORY};
    bf_failed_request *request = &diagnosis->request;
    if (order >= 0 && (!request->known || request->order != (unsigned)order)) {
        *request = (bf_failed_request){.order = (unsigned)order};
    } else if (!request->known) {
        return false;
    }
    if (request->order >= snapshot->orders && !snapshot->orders_assumed) {
        diagnosis->cause = BF_FAILURE_TOO_LARGE;
        return true;
    }
    bool has_other = false;
    for (size_t z = 0; z < snapshot->zone_count; z++) {
        const bf_zone *zone = &snapshot->zones[z];
        has_other |= within_reach(zone, request) && !is_small_dma(snapshot, zone);
    }
    for (size_t z = 0; z < snapshot->zone_count; z++) {
        const bf_zone *zone = &snapshot->zones[z];
        const bf_failure_cause cause = cause_in(snapshot, zone, request);
        if (!within_reach(zone, request) || (has_other && is_small_dma(snapshot, zone))) {
            diagnosis->closed = cause == BF_FAILURE_BLOCK_FREE ? zone : diagnosis->closed;
            continue;
        }
        if (diagnosis->zone == NULL || cause > diagnosis->cause ||
            (cause == diagnosis->cause &&
             bf_zone_free_pages(zone) > bf_zone_free_pages(diagnosis->zone))) {
            diagnosis->zone = zone;
            diagnosis->cause = cause;
            diagnosis->under_watermark = is_under_watermark(snapshot, zone);
        }
    }
    return true;
}
