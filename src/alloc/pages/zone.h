/* A page allocator by the rules of Linux 6.12, as docs/page-allocator.md gives them. */
#ifndef BFRAG_ALLOC_PAGES_ZONE_H
#define BFRAG_ALLOC_PAGES_ZONE_H

#include "base/pool.h"
#include "model/page_event.h"

#define BF_NO_PAGE UINT32_MAX

/* 1 TB of 4K pages, for which a replay needs about 5 GB. */
enum { BF_ZONE_MAX_ORDER = 28, BF_ZONE_MAX_PAGES = 1 << BF_ZONE_MAX_ORDER };

/* The type of a pageblock is a request's use, or this. */
enum { BF_TYPE_CMA = BF_USE_RECLAIMABLE + 1, BF_PAGEBLOCK_TYPES };

typedef struct {
    uint32_t pages; /* a multiple of 2^top_order */
    unsigned top_order;
    unsigned pageblock_order; /* at most top_order */
    bool grouped;
    uint32_t cma_first; /* the region, in pageblocks that hold only free and movable pages */
    uint32_t cma_count;
} bf_page_zone_shape;

typedef struct {
    uint32_t count[BF_USE_FREE + 1]; /* of its pages, by use */
    unsigned type;
} bf_pageblock;

typedef struct {
    uint32_t head;
    uint32_t tail;
} bf_page_list;

/* Pages count from 0. A free block is always on a list of its pageblock's type. */
typedef struct {
    bf_page_zone_shape shape;
    uint8_t *use;
    uint8_t *heads; /* one more than the order of the free block that starts here, or 0 */
    uint32_t *next;
    uint32_t *previous;
    bf_pageblock *pageblocks;
    bf_page_list lists[BF_ZONE_MAX_ORDER + 1][BF_PAGEBLOCK_TYPES];
    uint32_t free_pages;
    uint32_t free_cma_pages;
    bf_pool pool;
} bf_page_zone;

/* `start` has a bf_page_use for each page. Clear the zone even if this fails. */
bool bf_page_zone_init(bf_page_zone *zone, const bf_page_zone_shape *shape, const uint8_t *start,
                       bf_error *error);
void bf_page_zone_clear(bf_page_zone *zone);

bool bf_page_zone_can_serve(const bf_page_zone *zone, unsigned order, bf_page_use use);

/* The block's first page, or BF_NO_PAGE. */
uint32_t bf_page_zone_allocate(bf_page_zone *zone, unsigned order, bf_page_use use);

/* Allocates this very page, which must be free. */
void bf_page_zone_take(bf_page_zone *zone, uint32_t page, bf_page_use use);
void bf_page_zone_free(bf_page_zone *zone, uint32_t page);

/* It is told just before each move. */
typedef struct {
    void (*moved)(void *context, uint32_t from, uint32_t to);
    void *context;
} bf_move_listener;

/* Runs the two scanners until the request can be served or they meet. Gives the pages moved. */
uint32_t bf_page_zone_compact(bf_page_zone *zone, unsigned order, bf_page_use use,
                              const bf_move_listener *listener);

static inline bf_pageblock *bf_pageblock_of(const bf_page_zone *zone, uint32_t page)
{
    return &zone->pageblocks[page >> zone->shape.pageblock_order];
}

static inline uint32_t bf_pinning_pages(const bf_pageblock *block)
{
    return block->count[BF_USE_UNMOVABLE] + block->count[BF_USE_RECLAIMABLE];
}

#endif
