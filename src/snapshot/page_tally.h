/* Builds a page summary in one pass, in memory that does not grow with the number of pages. */
#ifndef BFRAG_SNAPSHOT_PAGE_TALLY_H
#define BFRAG_SNAPSHOT_PAGE_TALLY_H

#include "base/error.h"
#include "base/pool.h"
#include "model/page_summary.h"

/* The pages of each class in an aligned run. */
typedef struct {
    uint32_t of[BF_PAGE_CLASS_COUNT];
} bf_page_counts;

typedef struct {
    bf_page_summary *summary;
    bf_pool pool;
    uint64_t next;                                         /* the pfn that comes next */
    bf_page_counts lower_half[BF_PAGE_MAX_ORDERS];         /* each waits for its buddy */
    uint64_t *clean[BF_READING_COUNT][BF_PAGE_MAX_ORDERS]; /* clean runs, by their movable pages */
    uint64_t *by_room; /* pageblocks, by their pages that are neither reserved nor holes */
} bf_page_tally;

/* Zeroes the summary. There are `orders` orders, from 0. */
bool bf_page_tally_init(bf_page_tally *tally, bf_page_summary *summary, unsigned orders,
                        unsigned pageblock_order, bf_error *error);
void bf_page_tally_clear(bf_page_tally *tally);

/* Runs follow each other from pfn 0, and each run of free pages is as long as it can be. */
void bf_page_tally_add(bf_page_tally *tally, bf_page_run run);

/* Completes the summary, after the last run. */
void bf_page_tally_finish(bf_page_tally *tally);

#endif
