#include "alloc/pages/zone.h"

#include <string.h>

/* The types that a request may borrow from, in the order that it tries them. */
static const unsigned fallbacks[][2] = {[BF_USE_UNMOVABLE] = {BF_USE_RECLAIMABLE, BF_USE_MOVABLE},
                                        [BF_USE_MOVABLE] = {BF_USE_RECLAIMABLE, BF_USE_UNMOVABLE},
                                        [BF_USE_RECLAIMABLE] = {BF_USE_UNMOVABLE, BF_USE_MOVABLE}};

static void enlist(bf_page_zone *zone, uint32_t page, unsigned order, bool at_tail)
{
    bf_page_list *list = &zone->lists[order][bf_pageblock_of(zone, page)->type];
    zone->heads[page] = (uint8_t)(order + 1);
    zone->next[page] = zone->previous[page] = BF_NO_PAGE;
    if (list->head == BF_NO_PAGE) {
        *list = (bf_page_list){page, page};
    } else if (at_tail) {
        zone->previous[page] = list->tail;
        zone->next[list->tail] = page;
        list->tail = page;
    } else {
        zone->next[page] = list->head;
        zone->previous[list->head] = page;
        list->head = page;
    }
}

static void delist(bf_page_zone *zone, uint32_t page, unsigned type)
{
    bf_page_list *list = &zone->lists[zone->heads[page] - 1][type];
    const uint32_t next = zone->next[page];
    const uint32_t previous = zone->previous[page];
    if (previous == BF_NO_PAGE) {
        list->head = next;
    } else {
        zone->next[previous] = next;
    }
    if (next == BF_NO_PAGE) {
        list->tail = previous;
    } else {
        zone->previous[next] = previous;
    }
    zone->heads[page] = 0;
}

static void set_use(bf_page_zone *zone, uint32_t page, bf_page_use use)
{
    bf_pageblock *block = bf_pageblock_of(zone, page);
    const uint32_t was_free = block->count[BF_USE_FREE];
    block->count[zone->use[page]]--;
    block->count[use]++;
    zone->use[page] = (uint8_t)use;
    zone->free_pages = zone->free_pages - was_free + block->count[BF_USE_FREE];
    if (block->type == BF_TYPE_CMA) {
        zone->free_cma_pages = zone->free_cma_pages - was_free + block->count[BF_USE_FREE];
    }
}

/* For a block of whole pageblocks that is on no list. */
static void set_type(bf_page_zone *zone, uint32_t page, unsigned order, unsigned type)
{
    for (uint32_t i = 0; i < 1U << (order - zone->shape.pageblock_order); i++) {
        bf_pageblock_of(zone, page)[i].type = type;
    }
}

static void release(bf_page_zone *zone, uint32_t page, bool at_tail)
{
    set_use(zone, page, BF_USE_FREE);
    const unsigned type = bf_pageblock_of(zone, page)->type;
    const unsigned top = zone->shape.top_order;
    unsigned order = 0;
    for (; order < top; order++) {
        const uint32_t buddy = page ^ 1U << order;
        const unsigned other = bf_pageblock_of(zone, buddy)->type;
        if (zone->heads[buddy] != order + 1 || (type == BF_TYPE_CMA) != (other == BF_TYPE_CMA)) {
            break;
        }
        delist(zone, buddy, other);
        if (other != type) {
            set_type(zone, buddy, order, type);
        }
        page &= buddy;
    }
    const uint32_t parent = page & ~(1U << order);
    const bool may_merge_soon = order + 1 < top && zone->heads[parent ^ 2U << order] == order + 2;
    enlist(zone, page, order, at_tail || may_merge_soon);
}

void bf_page_zone_free(bf_page_zone *zone, uint32_t page)
{
    release(zone, page, false);
}

static void type_pageblocks(bf_page_zone *zone)
{
    const bf_page_zone_shape *shape = &zone->shape;
    for (uint32_t i = 0; i < shape->pages >> shape->pageblock_order; i++) {
        bf_pageblock *block = &zone->pageblocks[i];
        const bool pinned = shape->grouped && bf_pinning_pages(block) > 0;
        block->type = pinned ? BF_USE_UNMOVABLE : BF_USE_MOVABLE;
        if (i >= shape->cma_first && i - shape->cma_first < shape->cma_count) {
            block->type = BF_TYPE_CMA;
        }
    }
}

bool bf_page_zone_init(bf_page_zone *zone, const bf_page_zone_shape *shape, const uint8_t *start,
                       bf_error *error)
{
    *zone = (bf_page_zone){.shape = *shape};
    zone->use = BF_POOL_NEW(&zone->pool, uint8_t, shape->pages);
    zone->heads = BF_POOL_NEW(&zone->pool, uint8_t, shape->pages);
    zone->next = BF_POOL_NEW(&zone->pool, uint32_t, shape->pages);
    zone->previous = BF_POOL_NEW(&zone->pool, uint32_t, shape->pages);
    zone->pageblocks =
        BF_POOL_NEW(&zone->pool, bf_pageblock, shape->pages >> shape->pageblock_order);
    if (zone->pool.failed) {
        return BF_NO_MEMORY(error);
    }
    memset(zone->lists, 0xFF, sizeof zone->lists); /* BF_NO_PAGE throughout */
    for (uint32_t page = 0; page < shape->pages; page++) {
        zone->use[page] = start[page] == BF_USE_FREE ? (uint8_t)BF_USE_RESERVED : start[page];
        bf_pageblock_of(zone, page)->count[zone->use[page]]++;
    }
    type_pageblocks(zone);
    /* As at boot, free pages go to the tails, from the lowest up. */
    for (uint32_t page = 0; page < shape->pages; page++) {
        if (start[page] == BF_USE_FREE) {
            release(zone, page, true);
        }
    }
    return true;
}

void bf_page_zone_clear(bf_page_zone *zone)
{
    bf_pool_clear(&zone->pool);
}

/* Takes 2^order pages at `page` out of the free block at `block`, and lists the other halves. */
static void carve(bf_page_zone *zone, uint32_t block, uint32_t page, unsigned order,
                  bf_page_use use)
{
    unsigned size = zone->heads[block] - 1U;
    delist(zone, block, bf_pageblock_of(zone, block)->type);
    while (size > order) {
        size--;
        enlist(zone, (page >> size ^ 1U) << size, size, false);
    }
    for (uint32_t i = 0; i < 1U << order; i++) {
        set_use(zone, page + i, use);
    }
}

void bf_page_zone_take(bf_page_zone *zone, uint32_t page, bf_page_use use)
{
    unsigned order = 0;
    while (zone->heads[page >> order << order] != order + 1) {
        order++;
    }
    carve(zone, page >> order << order, page, 0, use);
}

static uint32_t smallest_block(const bf_page_zone *zone, unsigned order, unsigned type)
{
    for (; order <= zone->shape.top_order; order++) {
        if (zone->lists[order][type].head != BF_NO_PAGE) {
            return zone->lists[order][type].head;
        }
    }
    return BF_NO_PAGE;
}

static uint32_t foreign_block(const bf_page_zone *zone, unsigned order, unsigned type)
{
    const uint32_t first = zone->lists[order][fallbacks[type][0]].head;
    return first != BF_NO_PAGE ? first : zone->lists[order][fallbacks[type][1]].head;
}

/* Gives the page's pageblock to `type`, if free and alike pages make half of it. */
static bool claim_pageblock(bf_page_zone *zone, uint32_t page, unsigned type)
{
    bf_pageblock *block = bf_pageblock_of(zone, page);
    const uint32_t size = 1U << zone->shape.pageblock_order;
    const unsigned victim = block->type;
    uint32_t alike = 0;
    if (type == BF_USE_MOVABLE) {
        alike = block->count[BF_USE_MOVABLE];
    } else if (victim == BF_USE_MOVABLE) {
        alike = size - block->count[BF_USE_FREE] - block->count[BF_USE_MOVABLE];
    }
    if (block->count[BF_USE_FREE] + alike < size / 2) {
        return false;
    }
    block->type = type;
    const uint32_t first = page & ~(size - 1);
    for (uint32_t at = first; at < first + size; at++) {
        if (zone->heads[at] != 0) {
            const unsigned order = zone->heads[at] - 1U;
            delist(zone, at, victim);
            enlist(zone, at, order, true);
        }
    }
    return true;
}

/* Whether some block of at least this order came over to the lists of `type`. */
static bool claim(bf_page_zone *zone, unsigned order, unsigned type)
{
    const unsigned pageblock_order = zone->shape.pageblock_order;
    for (unsigned size = zone->shape.top_order + 1; size-- > order;) {
        const uint32_t page = foreign_block(zone, size, type);
        if (page == BF_NO_PAGE) {
            continue;
        }
        if (size >= pageblock_order) {
            delist(zone, page, bf_pageblock_of(zone, page)->type);
            set_type(zone, page, size, type);
            enlist(zone, page, size, false);
            return true;
        }
        if (type == BF_USE_MOVABLE && size < pageblock_order / 2) {
            return false;
        }
        if (claim_pageblock(zone, page, type)) {
            return true;
        }
    }
    return false;
}

static uint32_t choose_block(bf_page_zone *zone, unsigned order, bf_page_use use)
{
    const unsigned type = zone->shape.grouped ? use : BF_USE_MOVABLE;
    const uint32_t own = smallest_block(zone, order, type);
    const uint32_t lent =
        use == BF_USE_MOVABLE ? smallest_block(zone, order, BF_TYPE_CMA) : BF_NO_PAGE;
    if (lent != BF_NO_PAGE && (own == BF_NO_PAGE || zone->free_cma_pages > zone->free_pages / 2)) {
        return lent;
    }
    if (own != BF_NO_PAGE) {
        return own;
    }
    if (claim(zone, order, type)) {
        return smallest_block(zone, order, type);
    }
    uint32_t page = BF_NO_PAGE;
    for (; page == BF_NO_PAGE && order <= zone->shape.top_order; order++) {
        page = foreign_block(zone, order, type);
    }
    return page;
}

uint32_t bf_page_zone_allocate(bf_page_zone *zone, unsigned order, bf_page_use use)
{
    const uint32_t page = choose_block(zone, order, use);
    if (page != BF_NO_PAGE) {
        carve(zone, page, page, order, use);
    }
    return page;
}

bool bf_page_zone_can_serve(const bf_page_zone *zone, unsigned order, bf_page_use use)
{
    const unsigned types = use == BF_USE_MOVABLE ? BF_PAGEBLOCK_TYPES : BF_TYPE_CMA;
    for (unsigned type = 0; type < types; type++) {
        if (smallest_block(zone, order, type) != BF_NO_PAGE) {
            return true;
        }
    }
    return false;
}
