/* Compaction: one scanner climbs and collects movable pages, the other descends to free ones. */
#include "alloc/pages/zone.h"

static bool is_target(const bf_page_zone *zone, const bf_pageblock *block)
{
    const uint32_t free_pages = block->count[BF_USE_FREE];
    return (block->type == BF_USE_MOVABLE || block->type == BF_TYPE_CMA) && free_pages > 0 &&
           free_pages < 1U << zone->shape.pageblock_order;
}

/* The highest page to move to that is below `end`, in a later pageblock than `source`. */
static uint32_t find_target(const bf_page_zone *zone, uint32_t source, uint32_t end)
{
    const uint32_t within = (1U << zone->shape.pageblock_order) - 1;
    uint32_t page = end - 1;
    while (page > (source | within)) {
        if (!is_target(zone, bf_pageblock_of(zone, page))) {
            page &= ~within;
        } else if (zone->use[page] == BF_USE_FREE) {
            return page;
        }
        page--;
    }
    return BF_NO_PAGE;
}

uint32_t bf_page_zone_compact(bf_page_zone *zone, unsigned order, bf_page_use use,
                              const bf_move_listener *listener)
{
    uint32_t moved = 0;
    uint32_t target = zone->shape.pages;
    for (uint32_t source = 0; source < target; source++) {
        if (bf_pageblock_of(zone, source)->count[BF_USE_MOVABLE] == 0) {
            source |= (1U << zone->shape.pageblock_order) - 1;
            continue;
        }
        if (zone->use[source] != BF_USE_MOVABLE) {
            continue;
        }
        target = find_target(zone, source, target);
        if (target == BF_NO_PAGE || bf_page_zone_can_serve(zone, order, use)) {
            break;
        }
        listener->moved(listener->context, source, target);
        bf_page_zone_take(zone, target, BF_USE_MOVABLE);
        bf_page_zone_free(zone, source);
        moved++;
    }
    return moved;
}
