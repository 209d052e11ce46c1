#include "read/trace/event_pages.h"

enum { ORDERS = 64 }; /* a block is kept as name * ORDERS + order */

bool bf_event_pages_read_use(bf_event_pages *pages, const bf_event_row *row, const char *cell,
                             bf_error *error)
{
    static const char *const words[] = {[BF_USE_UNMOVABLE] = "unmovable u 0 0.0 pinned",
                                        [BF_USE_MOVABLE] = "movable m 1 1.0 moveable",
                                        [BF_USE_RECLAIMABLE] = "reclaimable r e 2 2.0"};
    if (row->operation == BF_ROW_FREE || (row->operation == BF_ROW_RESIZE && row->size == 0)) {
        return true;
    }
    for (size_t use = 0; use < BF_COUNT(words); use++) {
        if (bf_is_one_of(cell, words[use])) {
            pages->use = (bf_page_use)use;
            return true;
        }
    }
    return BF_REJECT(error, "the mobility \"%.40s\" is not unmovable, movable or reclaimable",
                     cell);
}

static bool is_heard(const bf_reading *reading)
{
    return reading->workload->has_mobility && reading->options->pages != NULL;
}

bool bf_event_pages_allocate(bf_event_pages *pages, const bf_reading *reading, uint64_t id,
                             const bf_event_row *row)
{
    if (!is_heard(reading)) {
        return true;
    }
    const uint64_t page = reading->options->pages->page;
    bf_page_event event = {pages->names, BF_NO_PFN, 0, BF_PAGES_REFUSED, pages->use};
    while (page << event.order < bf_min(row->size, BF_MAX_SIZE)) {
        event.order++;
    }
    if (row->failed) {
        return bf_reading_tell_pages(reading, event);
    }
    if (!bf_event_pages_free(pages, reading, id) ||
        !bf_reading_put(reading, &pages->blocks, id, event.name * ORDERS + event.order)) {
        return false;
    }
    pages->names += UINT64_C(1) << event.order;
    event.action = BF_PAGES_ALLOCATED;
    if (row->has_address && row->address % (page << event.order) == 0) {
        event.pfn = row->address / page;
    }
    return bf_reading_tell_pages(reading, event);
}

bool bf_event_pages_free(bf_event_pages *pages, const bf_reading *reading, uint64_t id)
{
    if (!is_heard(reading)) {
        return true;
    }
    uint64_t block;
    if (!bf_reading_take(&block, reading, &pages->blocks, id)) {
        return false;
    }
    if (block == BF_ABSENT) {
        return true;
    }
    return bf_reading_tell_pages(reading, (bf_page_event){.name = block / ORDERS,
                                                          .pfn = BF_NO_PFN,
                                                          .order = (unsigned)(block % ORDERS),
                                                          .action = BF_PAGES_FREED});
}
