/* One page trace through one page allocator (docs/mobility.md). */
#ifndef BFRAG_REPLAY_PAGE_REPLAY_H
#define BFRAG_REPLAY_PAGE_REPLAY_H

#include "replay/page_trace.h"

typedef enum { BF_RECORDED, BF_GROUPED, BF_UNGROUPED, BF_PAGE_ALLOCATORS } bf_page_allocator;

/* Ends with NULL. */
extern const char *const bf_page_allocator_names[];

/* The caller sets the first three members. Counts of pages and pageblocks are those at the end. */
typedef struct {
    bf_page_allocator allocator;
    bool compacts;
    bf_page_zone_shape shape;
    uint64_t failures;
    uint64_t failures_saved; /* requests that were served only after compaction */
    uint64_t pages_moved;
    uint64_t peak_pages;  /* in use, with those of the first state but for reserved ones */
    uint64_t overwritten; /* movable pages allocated while in use; idle ones look unmovable */
    uint64_t pinned_at_start;
    uint64_t pinned_pageblocks;
    uint64_t fewest_pinned; /* pageblocks that could hold the pages which pin them */
    uint64_t free_pages;
    uint64_t free_pageblocks;
    uint64_t compactable_pageblocks; /* the most that any compaction could leave free */
    uint64_t cma_pages_to_move;
} bf_page_replay;

bool bf_page_replay_run(bf_page_replay *replay, const bf_page_trace *trace,
                        const bf_first_state *start, bf_error *error);

#endif
