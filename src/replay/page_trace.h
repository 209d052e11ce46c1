/* The page events of a trace, kept for replay, and the memory in which they begin. */
#ifndef BFRAG_REPLAY_PAGE_TRACE_H
#define BFRAG_REPLAY_PAGE_TRACE_H

#include "alloc/pages/zone.h"
#include "base/spool.h"

typedef struct {
    bf_spool events;
    uint64_t page;      /* its size, in words */
    uint64_t first_pfn; /* the span of the events that have a pfn */
    uint64_t end_pfn;
    unsigned largest_order;
    uint64_t refused;  /* requests that failed in the traced system */
    uint64_t unplaced; /* allocations that have no pfn */
} bf_page_trace;

/* Returns the listener that fills the trace in. */
bf_page_listener bf_page_trace_init(bf_page_trace *trace, uint64_t page);
void bf_page_trace_clear(bf_page_trace *trace);

/* It starts zeroed. Both ends are multiples of the largest block, so buddies pair as by pfn. */
typedef struct {
    uint64_t first_pfn;
    uint32_t pages;
    uint32_t present; /* those that are not BF_USE_ABSENT */
    uint8_t *use;
    size_t capacity;
} bf_first_state;

/* So many free pages, from that pfn on. */
bool bf_first_state_free(bf_first_state *state, uint64_t pfn, uint64_t pages, unsigned top_order,
                         bf_error *error);

/* The pages of a kpageflags file. */
bool bf_first_state_read(bf_first_state *state, const char *path, unsigned top_order,
                         bf_error *error);
void bf_first_state_clear(bf_first_state *state);

#endif
