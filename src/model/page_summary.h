/* What a map of every page says that free lists cannot: what is pinned, and what could move. */
#ifndef BFRAG_MODEL_PAGE_SUMMARY_H
#define BFRAG_MODEL_PAGE_SUMMARY_H

#include "model/page_class.h"
#include "model/snapshot.h"

enum {
    BF_PAGE_MAX_ORDERS = 21, /* a tally has an entry for each page of a block: 32 MiB in all */
    BF_PAGE_MAP_CELLS = 1024 /* as many as a plot can show apart */
};

/* A page with no flag may be a driver's, or idle on a per-CPU list. The file does not say. */
typedef enum { BF_NO_FLAG_PINNED, BF_NO_FLAG_FREE, BF_READING_COUNT } bf_page_reading;

/* The best that moving pages can do for one order, with no regard to the others. */
typedef struct {
    uint64_t clean_runs; /* aligned runs in which each page is free or movable */
    uint64_t blocks;     /* the most free blocks, those that are free already among them */
    uint64_t moves;      /* the fewest pages to move for that many */
} bf_compaction_bound;

typedef struct {
    uint64_t unmovable_pages;
    uint64_t pinned_pageblocks; /* those that hold any */
    uint64_t fewest_pageblocks; /* that could hold them all */
    bf_compaction_bound orders[BF_PAGE_MAX_ORDERS];
} bf_page_figures;

/* Some neighbouring pageblocks. Those that are wholly holes are not counted. */
typedef struct {
    uint64_t pages[BF_PAGE_CLASS_COUNT];
    uint64_t pageblocks;
    uint64_t pinned_pageblocks; /* by BF_NO_FLAG_PINNED */
} bf_page_cell;

typedef struct bf_page_summary {
    unsigned orders;
    unsigned pageblock_order;
    uint64_t pages[BF_PAGE_CLASS_COUNT];
    uint64_t free_blocks[BF_PAGE_MAX_ORDERS]; /* of exactly each order */
    uint64_t pageblocks;                      /* that are not wholly holes */
    bf_page_figures readings[BF_READING_COUNT];
    uint64_t first_pageblock; /* where the map starts: the first that has memory */
    unsigned cell_order;      /* a cell spans 2^cell_order pageblocks */
    size_t cell_count;
    bf_page_cell cells[BF_PAGE_MAP_CELLS];
} bf_page_summary;

#endif
