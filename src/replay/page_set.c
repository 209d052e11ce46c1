#include "replay/page_set.h"

#include <inttypes.h>

#include "base/integer.h"

/* Those of Linux on x86-64, and on arm64 with 4K pages. */
enum { USUAL_PAGEBLOCK_ORDER = 9, USUAL_TOP_ORDER = 10 };

static bool choose_allocators(bf_page_set *set, const bf_page_trace *trace, bf_error *error)
{
    bf_page_options *options = &set->options;
    for (size_t i = 0; i < options->allocator_count; i++) {
        if (options->allocators[i] == BF_RECORDED && trace->unplaced > 0) {
            return BF_REJECT(error, "the allocator recorded needs each block's address, at a "
                                    "multiple of its size in pages; see `page`");
        }
    }
    if (options->allocator_count > 0) {
        return true;
    }
    set->lacks_addresses = trace->unplaced > 0;
    for (int a = set->lacks_addresses ? BF_GROUPED : BF_RECORDED; a < BF_PAGE_ALLOCATORS; a++) {
        options->allocators[options->allocator_count++] = (bf_page_allocator)a;
    }
    return true;
}

static bool choose_orders(bf_page_zone_shape *shape, bf_page_set *set, const bf_page_trace *trace,
                          bf_error *error)
{
    const uint64_t given = set->options.pageblock;
    const uint64_t pages = given > 0 ? given / set->page : 1U << USUAL_PAGEBLOCK_ORDER;
    if (given % set->page != 0 || (pages & (pages - 1)) != 0) {
        return BF_REJECT(error, "`pageblock` must be a power of two times the page of %" PRIu64,
                         set->page);
    }
    shape->pageblock_order = (unsigned)__builtin_ctzll(pages);
    shape->top_order =
        (unsigned)bf_max(USUAL_TOP_ORDER, bf_max(shape->pageblock_order, trace->largest_order));
    if (shape->top_order > BF_ZONE_MAX_ORDER || set->page > BF_MAX_SIZE >> BF_ZONE_MAX_ORDER) {
        return BF_REJECT(error,
                         "a request or `pageblock` is past the limit of 2^%d pages, or `page` is "
                         "past that of 16G",
                         BF_ZONE_MAX_ORDER);
    }
    set->options.pageblock = pages * set->page;
    return set->options.cma % set->options.pageblock == 0 ||
           BF_REJECT(error, "`cma` must be a multiple of the pageblock of %" PRIu64,
                     set->options.pageblock);
}

/* The region is the highest that holds only free and movable pages. */
static bool place_cma(bf_page_zone_shape *shape, const bf_page_set *set,
                      const bf_first_state *start, bf_error *error)
{
    const uint64_t wanted = set->options.cma / set->options.pageblock;
    const unsigned order = shape->pageblock_order;
    uint32_t end = start->pages >> order;
    uint64_t longest = 0;
    for (uint32_t page = start->pages; page-- > 0;) {
        const uint32_t block = page >> order;
        if (start->use[page] != BF_USE_FREE && start->use[page] != BF_USE_MOVABLE) {
            end = block;
        } else if (page == block << order) {
            longest = bf_max(longest, end - block);
        }
        if (longest == wanted) {
            shape->cma_first = block;
            shape->cma_count = (uint32_t)wanted;
            return true;
        }
    }
    return BF_REJECT(error,
                     "`cma` is too large: the longest run of pageblocks with only free and "
                     "movable pages has the size %" PRIu64,
                     longest * set->options.pageblock);
}

static bool span_pfns(bf_first_state *state, const bf_page_trace *trace,
                      const bf_page_zone_shape *shape, bf_error *error)
{
    const uint64_t first = trace->first_pfn >> shape->pageblock_order << shape->pageblock_order;
    const uint64_t pages =
        bf_round_to(trace->end_pfn - first, UINT64_C(1) << shape->pageblock_order);
    return bf_first_state_free(state, first, pages, shape->top_order, error);
}

static bool choose_memory(bf_first_state *state, bf_page_set *set, const bf_page_trace *trace,
                          const bf_page_zone_shape *shape, bf_error *error)
{
    const bf_page_options *options = &set->options;
    if (options->start != NULL && options->memory > 0) {
        return BF_REJECT(error, "`start` gives the memory already; leave out `memory`");
    }
    if (options->start != NULL) {
        return bf_first_state_read(state, options->start, shape->top_order, error);
    }
    if (options->memory > 0 && options->memory < set->page) {
        return BF_REJECT(error, "`memory` is less than the page of %" PRIu64, set->page);
    }
    if (options->memory > 0) {
        return bf_first_state_free(state, 0, options->memory / set->page, shape->top_order, error);
    }
    if (trace->unplaced > 0) {
        return BF_REJECT(error, "the table has a mobility column, but no addresses of whole "
                                "pages that show the size of the memory; give `memory`");
    }
    set->spans_pfns = true;
    return span_pfns(state, trace, shape, error);
}

static bool add_run(bf_page_set *set, bf_page_replay run, const bf_page_trace *trace,
                    const bf_first_state *start, bf_error *error)
{
    run.shape.pages = start->pages;
    run.shape.grouped = run.allocator == BF_GROUPED;
    set->runs[set->run_count] = run;
    return bf_page_replay_run(&set->runs[set->run_count++], trace, start, error);
}

/* The trace's own pfns need not lie in a memory that the user chose. */
static bool run_recorded(bf_page_set *set, const bf_page_zone_shape *shape,
                         const bf_page_trace *trace, const bf_first_state *start, bf_error *error)
{
    const bf_page_replay run = {.allocator = BF_RECORDED, .shape = *shape};
    if (set->options.memory == 0) {
        return add_run(set, run, trace, start, error);
    }
    bf_first_state span = {0};
    const bool ok = span_pfns(&span, trace, shape, error) && add_run(set, run, trace, &span, error);
    bf_first_state_clear(&span);
    return ok;
}

static bool run_model(bf_page_set *set, bf_page_replay run, const bf_page_trace *trace,
                      const bf_first_state *start, bf_error *error)
{
    if (!add_run(set, run, trace, start, error)) {
        return false;
    }
    run.compacts = true;
    return !set->options.compact || add_run(set, run, trace, start, error);
}

static bool run_all(bf_page_set *set, const bf_page_zone_shape *shape, const bf_page_trace *trace,
                    const bf_first_state *start, bf_error *error)
{
    bf_page_zone_shape with_cma = *shape;
    if (set->options.cma > 0 && !place_cma(&with_cma, set, start, error)) {
        return false;
    }
    bool ok = true;
    for (size_t i = 0; ok && i < set->options.allocator_count; i++) {
        bf_page_replay run = {.allocator = set->options.allocators[i], .shape = *shape};
        if (run.allocator == BF_RECORDED) {
            ok = run_recorded(set, shape, trace, start, error);
            continue;
        }
        ok = run_model(set, run, trace, start, error);
        run.shape = with_cma;
        if (ok && set->options.cma > 0) {
            ok = run_model(set, run, trace, start, error);
        }
    }
    return ok;
}

bool bf_page_set_run(bf_page_set *set, const bf_page_options *options, const bf_workload *workload,
                     const bf_page_trace *trace, bf_error *error)
{
    *set = (bf_page_set){.options = *options, .page = trace->page, .refused = trace->refused};
    if (options->start != NULL && !workload->names_pfns) {
        return BF_REJECT(error, "`start` is for a kernel's trace, which names pages by their pfns");
    }
    bf_page_zone_shape shape = {0};
    if (!choose_allocators(set, trace, error) || !choose_orders(&shape, set, trace, error)) {
        return false;
    }
    bf_first_state start = {0};
    const bool ok = choose_memory(&start, set, trace, &shape, error) &&
                    run_all(set, &shape, trace, &start, error);
    set->pages = start.present;
    bf_first_state_clear(&start);
    return ok;
}
