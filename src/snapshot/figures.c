#include "snapshot/figures.h"

#include "base/integer.h"

enum { WHOLE = 1000 }; /* the kernel's indices are in thousandths */

static uint64_t pages_from(const bf_zone *zone, unsigned order)
{
    uint64_t pages = 0;
    for (unsigned k = order; k < BF_SNAPSHOT_MAX_ORDERS; k++) {
        pages += zone->free_blocks[k] << k;
    }
    return pages;
}

uint64_t bf_zone_free_pages(const bf_zone *zone)
{
    return pages_from(zone, 0);
}

/* Uncounted small blocks raise the share, and large ones lower it, unless it is at that end. */
static bf_certainty certainty_of_share(const bf_zone *zone, unsigned order)
{
    const uint64_t usable = pages_from(zone, order);
    const bool more_small = (zone->floors & ((UINT64_C(1) << order) - 1)) != 0;
    const bool more_large = zone->floors >> order != 0;
    if (more_small && more_large) {
        return BF_IS_UNKNOWN;
    }
    if (more_small && usable > 0) {
        return BF_IS_AT_LEAST;
    }
    return more_large && usable < bf_zone_free_pages(zone) ? BF_IS_AT_MOST : BF_IS_EXACT;
}

bf_order_figures bf_zone_figures(const bf_zone *zone, unsigned order)
{
    const uint64_t pages = bf_zone_free_pages(zone);
    const uint64_t usable = pages_from(zone, order);
    uint64_t blocks = 0;
    for (unsigned k = 0; k < BF_SNAPSHOT_MAX_ORDERS; k++) {
        blocks += zone->free_blocks[k];
    }
    bf_order_figures figures = {.free_pages = pages,
                                .available = usable >> order,
                                .available_is_floor = zone->floors >> order != 0,
                                .unusable_index = WHOLE,
                                .unusable_is = certainty_of_share(zone, order),
                                .extfrag_known = usable > 0 || zone->floors == 0};
    if (blocks == 0 || pages == 0) {
        return figures;
    }
    figures.unusable_index = (int)((bf_uint128)(pages - usable) * WHOLE / pages);
    figures.extfrag_index = -WHOLE;
    if (usable == 0) {
        const bf_uint128 requests = (bf_uint128)pages * WHOLE >> order;
        figures.extfrag_index = WHOLE - (int)((WHOLE + requests) / blocks);
    }
    return figures;
}

void bf_zone_unusable(bf_figure *share, const bf_zone *zone, unsigned order)
{
    const uint64_t pages = bf_max(bf_zone_free_pages(zone), 1);
    mpq_set_ui(share->value, pages - pages_from(zone, order), pages);
    mpq_canonicalize(share->value);
    share->exact = certainty_of_share(zone, order) == BF_IS_EXACT;
}
