#include "replay/page_trace.h"

#include <stdlib.h>
#include <string.h>

#include "base/integer.h"
#include "read/kernel/page_stream.h"

static bool hear(void *context, bf_page_event event, bf_error *error)
{
    bf_page_trace *trace = context;
    trace->refused += event.action == BF_PAGES_REFUSED;
    if (event.action == BF_PAGES_ALLOCATED) {
        trace->unplaced += event.pfn == BF_NO_PFN;
        trace->largest_order = (unsigned)bf_max(trace->largest_order, event.order);
    }
    if (event.pfn != BF_NO_PFN) {
        trace->first_pfn = bf_min(trace->first_pfn, event.pfn);
        trace->end_pfn = bf_max(trace->end_pfn, event.pfn + (UINT64_C(1) << event.order));
    }
    return bf_spool_append(&trace->events, &event, error);
}

bf_page_listener bf_page_trace_init(bf_page_trace *trace, uint64_t page)
{
    *trace = (bf_page_trace){
        .events = {.record_size = sizeof(bf_page_event)}, .page = page, .first_pfn = BF_NO_PFN};
    return (bf_page_listener){page, hear, trace};
}

void bf_page_trace_clear(bf_page_trace *trace)
{
    bf_spool_clear(&trace->events);
}

/* Adds pages above those that the state has. The gaps around them are absent. */
static bool add_pages(bf_first_state *state, uint64_t pfn, uint64_t count, bf_page_use use,
                      unsigned top_order, bf_error *error)
{
    if (state->pages == 0) {
        state->first_pfn = pfn >> top_order << top_order;
    }
    const uint64_t first = pfn - state->first_pfn;
    if (count > BF_ZONE_MAX_PAGES || first > BF_ZONE_MAX_PAGES - count) {
        return BF_REJECT(error, "the memory spans more than the limit of 2^%d pages",
                         BF_ZONE_MAX_ORDER);
    }
    const uint64_t end = bf_round_to(first + count, UINT64_C(1) << top_order);
    if (!BF_RESERVE(state->use, state->capacity, end)) {
        return BF_NO_MEMORY(error);
    }
    memset(state->use + state->pages, BF_USE_ABSENT, end - state->pages);
    memset(state->use + first, (int)use, count);
    state->pages = (uint32_t)end;
    state->present += (uint32_t)count;
    return true;
}

bool bf_first_state_free(bf_first_state *state, uint64_t pfn, uint64_t pages, unsigned top_order,
                         bf_error *error)
{
    return add_pages(state, pfn, pages, BF_USE_FREE, top_order, error);
}

typedef struct {
    bf_first_state *state;
    unsigned top_order;
} filling;

static bool add_run(void *context, bf_page_run run, bf_error *error)
{
    static const bf_page_use uses[BF_PAGE_CLASS_COUNT] = {[BF_PAGE_FREE] = BF_USE_FREE,
                                                          [BF_PAGE_MOVABLE] = BF_USE_MOVABLE,
                                                          [BF_PAGE_PINNED] = BF_USE_UNMOVABLE,
                                                          [BF_PAGE_NO_FLAG] = BF_USE_UNMOVABLE,
                                                          [BF_PAGE_RESERVED] = BF_USE_RESERVED};
    const filling *f = context;
    return run.kind == BF_PAGE_HOLE ||
           add_pages(f->state, run.first, run.count, uses[run.kind], f->top_order, error);
}

bool bf_first_state_read(bf_first_state *state, const char *path, unsigned top_order,
                         bf_error *error)
{
    if (!bf_page_stream_read(path, add_run, &(filling){state, top_order}, error)) {
        return false;
    }
    return state->pages > 0 || BF_REJECT(error, "%s: it shows no memory at all", path);
}

void bf_first_state_clear(bf_first_state *state)
{
    free(state->use);
}
