/* One page trace through several page allocators, with and without each measure. */
#ifndef BFRAG_REPLAY_PAGE_SET_H
#define BFRAG_REPLAY_PAGE_SET_H

#include "model/workload.h"
#include "replay/page_replay.h"

/* Sizes are in words. Zeroed options are the defaults. */
typedef struct {
    bf_page_allocator allocators[BF_PAGE_ALLOCATORS];
    size_t allocator_count;
    const char *start; /* the path of a kpageflags file */
    uint64_t memory;
    uint64_t pageblock;
    uint64_t cma;
    bool compact;
} bf_page_options;

typedef struct {
    bf_page_options options; /* with the allocators and the pageblock filled in */
    uint64_t page;
    uint64_t pages;       /* of memory */
    uint64_t refused;     /* requests that failed in the traced system */
    bool spans_pfns;      /* the memory is that between the trace's lowest and highest pages */
    bool lacks_addresses; /* so `recorded` was left out */
    /* An allocator's runs are together: plain, with compaction, with CMA, and with both. */
    bf_page_replay runs[4 * BF_PAGE_ALLOCATORS];
    size_t run_count;
} bf_page_set;

bool bf_page_set_run(bf_page_set *set, const bf_page_options *options, const bf_workload *workload,
                     const bf_page_trace *trace, bf_error *error);

#endif
