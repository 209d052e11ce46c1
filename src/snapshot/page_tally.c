/* docs/page-allocator.md, "The most that compaction can make", has the argument for the bound. */
#include "snapshot/page_tally.h"

#include <string.h>

#include "base/integer.h"

static uint64_t pages_in(unsigned order)
{
    return UINT64_C(1) << order;
}

bool bf_page_tally_init(bf_page_tally *tally, bf_page_summary *summary, unsigned orders,
                        unsigned pageblock_order, bf_error *error)
{
    *tally = (bf_page_tally){.summary = summary};
    if (orders == 0 || orders > BF_PAGE_MAX_ORDERS) {
        return BF_REJECT(error, "a page map can have 1 to %d orders, not %u", BF_PAGE_MAX_ORDERS,
                         orders);
    }
    if (pageblock_order >= orders) {
        return BF_REJECT(error,
                         "a pageblock of order %u is larger than the largest block, of order %u",
                         pageblock_order, orders - 1);
    }
    memset(summary, 0, sizeof *summary);
    summary->orders = orders;
    summary->pageblock_order = pageblock_order;
    for (int reading = 0; reading < BF_READING_COUNT; reading++) {
        for (unsigned order = 0; order < orders; order++) {
            tally->clean[reading][order] = BF_POOL_NEW(&tally->pool, uint64_t, pages_in(order) + 1);
        }
    }
    tally->by_room = BF_POOL_NEW(&tally->pool, uint64_t, pages_in(pageblock_order) + 1);
    return !tally->pool.failed || BF_NO_MEMORY(error);
}

void bf_page_tally_clear(bf_page_tally *tally)
{
    bf_pool_clear(&tally->pool);
}

static void add_to_cell(bf_page_cell *cell, const bf_page_cell *more)
{
    for (int kind = 0; kind < BF_PAGE_CLASS_COUNT; kind++) {
        cell->pages[kind] += more->pages[kind];
    }
    cell->pageblocks += more->pageblocks;
    cell->pinned_pageblocks += more->pinned_pageblocks;
}

static void halve_map(bf_page_summary *summary)
{
    for (size_t i = 1; i < summary->cell_count; i++) {
        add_to_cell(&summary->cells[i / 2], &summary->cells[i]);
        summary->cells[i] = (bf_page_cell){0};
    }
    summary->cell_count = (summary->cell_count + 1) / 2;
    summary->cell_order++;
}

static void count_pageblock(bf_page_tally *tally, uint64_t index, const bf_page_counts *counts)
{
    bf_page_summary *summary = tally->summary;
    const uint64_t present = pages_in(summary->pageblock_order) - counts->of[BF_PAGE_HOLE];
    if (present == 0) {
        return;
    }
    if (summary->pageblocks == 0) {
        summary->first_pageblock = index;
    }
    summary->pageblocks++;
    tally->by_room[present - counts->of[BF_PAGE_RESERVED]]++;
    const bool pinned = counts->of[BF_PAGE_PINNED] + counts->of[BF_PAGE_NO_FLAG] > 0;
    summary->readings[BF_NO_FLAG_PINNED].pinned_pageblocks += pinned;
    summary->readings[BF_NO_FLAG_FREE].pinned_pageblocks += counts->of[BF_PAGE_PINNED] > 0;

    const uint64_t offset = index - summary->first_pageblock;
    while (offset >> summary->cell_order >= BF_PAGE_MAP_CELLS) {
        halve_map(summary);
    }
    bf_page_cell one = {.pageblocks = 1, .pinned_pageblocks = pinned};
    for (int kind = 0; kind < BF_PAGE_CLASS_COUNT; kind++) {
        one.pages[kind] = counts->of[kind];
    }
    summary->cell_count = (offset >> summary->cell_order) + 1;
    add_to_cell(&summary->cells[summary->cell_count - 1], &one);
}

/* Counts so many aligned runs that are all alike, from the pfn `first`. */
static void count_runs(bf_page_tally *tally, unsigned order, uint64_t first, uint64_t runs,
                       const bf_page_counts *counts)
{
    const uint32_t movable = counts->of[BF_PAGE_MOVABLE];
    const uint64_t others = pages_in(order) - counts->of[BF_PAGE_FREE] - movable;
    if (others == 0) {
        tally->clean[BF_NO_FLAG_PINNED][order][movable] += runs;
    }
    if (others == counts->of[BF_PAGE_NO_FLAG]) {
        tally->clean[BF_NO_FLAG_FREE][order][movable] += runs;
    }
    if (order == tally->summary->pageblock_order) {
        for (uint64_t i = 0; i < runs; i++) {
            count_pageblock(tally, (first >> order) + i, counts);
        }
    }
}

/* Adds an aligned run of one class: the runs within it, itself, and each run that it completes. */
static void add_aligned(bf_page_tally *tally, unsigned order, bf_page_class kind)
{
    const uint64_t first = tally->next;
    tally->next += pages_in(order);
    bf_page_counts counts = {0};
    for (unsigned k = 0; k <= order; k++) {
        counts.of[kind] = (uint32_t)pages_in(k);
        count_runs(tally, k, first, pages_in(order - k), &counts);
    }
    for (; order + 1 < tally->summary->orders && (first & pages_in(order)) != 0; order++) {
        for (int other = 0; other < BF_PAGE_CLASS_COUNT; other++) {
            counts.of[other] += tally->lower_half[order].of[other];
        }
        count_runs(tally, order + 1, first, 1, &counts);
    }
    tally->lower_half[order] = counts;
}

/* Cuts the pages into the largest aligned runs, as a buddy allocator would. */
static void add_pages(bf_page_tally *tally, uint64_t count, bf_page_class kind)
{
    while (count > 0) {
        unsigned order = 0;
        while (order + 1 < tally->summary->orders && (tally->next & pages_in(order)) == 0 &&
               pages_in(order + 1) <= count) {
            order++;
        }
        tally->summary->free_blocks[order] += kind == BF_PAGE_FREE;
        add_aligned(tally, order, kind);
        count -= pages_in(order);
    }
}

void bf_page_tally_add(bf_page_tally *tally, bf_page_run run)
{
    tally->summary->pages[run.kind] += run.count;
    add_pages(tally, run.count, run.kind);
}

static bf_compaction_bound bound_of(const uint64_t *clean, unsigned order, uint64_t free_pages)
{
    bf_compaction_bound bound = {0};
    for (uint64_t movable = 0; movable <= pages_in(order); movable++) {
        const uint64_t emptied = bf_min(clean[movable], (free_pages >> order) - bound.blocks);
        bound.clean_runs += clean[movable];
        bound.blocks += emptied;
        bound.moves += emptied * movable;
    }
    return bound;
}

/* The roomiest pageblocks are filled first. */
static uint64_t fewest_pageblocks(const bf_page_tally *tally, uint64_t pages)
{
    uint64_t used = 0;
    for (uint64_t room = pages_in(tally->summary->pageblock_order); room > 0; room--) {
        const uint64_t filled = bf_min(tally->by_room[room], (pages + room - 1) / room);
        used += filled;
        pages -= bf_min(pages, filled * room);
    }
    return used;
}

void bf_page_tally_finish(bf_page_tally *tally)
{
    bf_page_summary *summary = tally->summary;
    const uint64_t largest = pages_in(summary->orders - 1);
    add_pages(tally, (largest - tally->next % largest) % largest, BF_PAGE_HOLE);
    for (int reading = 0; reading < BF_READING_COUNT; reading++) {
        bf_page_figures *figures = &summary->readings[reading];
        const uint64_t idle = reading == BF_NO_FLAG_FREE ? summary->pages[BF_PAGE_NO_FLAG] : 0;
        figures->unmovable_pages =
            summary->pages[BF_PAGE_PINNED] + summary->pages[BF_PAGE_NO_FLAG] - idle;
        figures->fewest_pageblocks = fewest_pageblocks(tally, figures->unmovable_pages);
        for (unsigned order = 0; order < summary->orders; order++) {
            figures->orders[order] =
                bound_of(tally->clean[reading][order], order, summary->pages[BF_PAGE_FREE] + idle);
        }
    }
}
