#include "snapshot/figures.h"

#include "base/integer.h"

enum { WHOLE = 1000 }; /* the kernel's indices are in thousandths */

uint64_t bf_pages_from(const bf_snapshot *snapshot, const uint64_t *free_blocks, unsigned order)
{
    uint64_t pages = 0;
    for (unsigned k = order; k < snapshot->orders; k++) {
        pages += free_blocks[k] * bf_block_pages(snapshot, k);
    }
    return pages;
}

/* Uncounted small blocks raise the share, and large ones lower it, unless it is at that end. */
static bf_certainty certainty_of_share(const bf_order_figures *figures, bool more_small)
{
    const bool more_large = figures->available_is_floor;
    if (more_small && more_large) {
        return BF_IS_UNKNOWN;
    }
    if (more_small && figures->usable_pages > 0) {
        return BF_IS_AT_LEAST;
    }
    return more_large && figures->usable_pages < figures->free_pages ? BF_IS_AT_MOST : BF_IS_EXACT;
}

bf_order_figures bf_zone_figures(const bf_snapshot *snapshot, const bf_zone *zone, unsigned order)
{
    const uint64_t pages = bf_zone_free_pages(snapshot, zone);
    const uint64_t usable = bf_pages_from(snapshot, zone->free_blocks, order);
    bf_order_figures figures = {
        .free_pages = pages, .usable_pages = usable, .unusable_index = WHOLE};
    uint64_t blocks = 0;
    bool more_small = false;
    for (unsigned k = 0; k < snapshot->orders; k++) {
        blocks += zone->free_blocks[k];
        if (k < order) {
            more_small |= bf_is_floor(zone->floors, k);
        } else {
            figures.available += zone->free_blocks[k] *
                                 (bf_block_pages(snapshot, k) / bf_block_pages(snapshot, order));
            figures.available_is_floor |= bf_is_floor(zone->floors, k);
        }
    }
    figures.unusable_is = certainty_of_share(&figures, more_small);
    figures.extfrag_known = snapshot->sizes == NULL && (usable > 0 || zone->floors == 0);
    if (blocks == 0 || pages == 0) {
        return figures;
    }
    figures.unusable_index = (int)((bf_uint128)(pages - usable) * WHOLE / pages);
    figures.extfrag_index = -WHOLE;
    if (usable == 0) {
        const bf_uint128 requests = (bf_uint128)pages * WHOLE / bf_block_pages(snapshot, order);
        figures.extfrag_index = WHOLE - (int)((WHOLE + requests) / blocks);
    }
    return figures;
}

void bf_unusable_share(bf_figure *share, const bf_order_figures *figures)
{
    const uint64_t pages = bf_max(figures->free_pages, 1);
    mpq_set_ui(share->value, pages - figures->usable_pages, pages);
    mpq_canonicalize(share->value);
    share->exact = figures->unusable_is == BF_IS_EXACT;
}
