#include "replay/page_replay.h"

#include <inttypes.h>

#include "base/hash.h"
#include "base/spool_reader.h"

const char *const bf_page_allocator_names[] = {"recorded", "grouped", "buddy", NULL};

/* Each page in use has a name in the trace. In the first state, that is its pfn. */
typedef struct {
    bf_page_replay *result;
    const bf_first_state *start;
    bf_page_zone zone;
    uint64_t *name_of;
    bf_hash page_of; /* name -> page, only where the name is not the page's pfn */
    uint64_t live;
    bool out_of_memory;
} player;

static void name_page(player *p, uint32_t page, uint64_t name)
{
    p->name_of[page] = name;
    if (name == p->start->first_pfn + page) {
        return;
    }
    bf_hash_entry *entry = bf_hash_find(&p->page_of, name);
    if (entry == NULL) {
        p->out_of_memory = true;
        return;
    }
    bf_hash_set(&p->page_of, entry, name, page);
}

/* Forgets the name, and gives the page in use that had it, or BF_NO_PAGE. */
static uint32_t drop_name(player *p, uint64_t name)
{
    const uint64_t home = name - p->start->first_pfn;
    if (home < p->start->pages && p->zone.use[home] < BF_USE_ABSENT && p->name_of[home] == name) {
        return (uint32_t)home;
    }
    bf_hash_entry *entry = bf_hash_find(&p->page_of, name);
    p->out_of_memory |= entry == NULL;
    if (entry == NULL || entry->value == BF_ABSENT) {
        return BF_NO_PAGE;
    }
    const uint32_t page = (uint32_t)entry->value;
    bf_hash_remove(&p->page_of, entry);
    return page;
}

static void follow_move(void *context, uint32_t from, uint32_t to)
{
    player *p = context;
    (void)drop_name(p, p->name_of[from]);
    name_page(p, to, p->name_of[from]);
}

/* Frees the event's pages that are in use, and counts the movable ones. */
static uint64_t free_named(player *p, const bf_page_event *event)
{
    uint64_t freed = 0;
    for (uint32_t i = 0; i < 1U << event->order; i++) {
        const uint32_t page = drop_name(p, event->name + i);
        if (page != BF_NO_PAGE) {
            p->live -= p->zone.use[page] != BF_USE_RESERVED;
            freed += p->zone.use[page] == BF_USE_MOVABLE;
            bf_page_zone_free(&p->zone, page);
        }
    }
    return freed;
}

static bool place_as_recorded(player *p, const bf_page_event *event, bf_error *error)
{
    for (uint32_t i = 0; i < 1U << event->order; i++) {
        const uint64_t page = event->pfn + i - p->start->first_pfn;
        if (page >= p->start->pages || p->zone.use[page] == BF_USE_ABSENT) {
            return BF_REJECT(error,
                             "the trace allocates pfn 0x%" PRIx64 ", where `start` has no memory; "
                             "take both from one machine",
                             event->pfn + i);
        }
        if (p->zone.use[page] != BF_USE_FREE) { /* a table's block, whose free was not logged */
            p->result->overwritten += free_named(p, &(bf_page_event){.name = p->name_of[page]});
        }
        bf_page_zone_take(&p->zone, (uint32_t)page, event->use);
        name_page(p, (uint32_t)page, event->name + i);
        p->live++;
    }
    return true;
}

static void place_by_rules(player *p, const bf_page_event *event)
{
    bf_page_replay *result = p->result;
    bf_page_zone *zone = &p->zone;
    const uint32_t pages = 1U << event->order;
    uint32_t first = bf_page_zone_allocate(zone, event->order, event->use);
    if (first == BF_NO_PAGE && result->compacts && pages > 1 && zone->free_pages >= pages) {
        result->pages_moved += bf_page_zone_compact(zone, event->order, event->use,
                                                    &(bf_move_listener){follow_move, p});
        first = bf_page_zone_allocate(zone, event->order, event->use);
        result->failures_saved += first != BF_NO_PAGE;
    }
    if (first == BF_NO_PAGE) {
        result->failures++;
        return;
    }
    for (uint32_t i = 0; i < pages; i++) {
        if (event->action == BF_PAGES_REFUSED) { /* the trace cannot say how long it would live */
            bf_page_zone_free(zone, first + i);
        } else {
            name_page(p, first + i, event->name + i);
            p->live++;
        }
    }
}

static bool play(player *p, const bf_page_event *event, bf_error *error)
{
    bf_page_replay *result = p->result;
    if (event->action == BF_PAGES_FREED) {
        (void)free_named(p, event);
        return true;
    }
    if (event->action == BF_PAGES_ALLOCATED) {
        result->overwritten += free_named(p, event);
    }
    if (result->allocator != BF_RECORDED && event->order <= result->shape.top_order) {
        place_by_rules(p, event);
    } else if (event->action == BF_PAGES_REFUSED) {
        result->failures++;
    } else if (!place_as_recorded(p, event, error)) {
        return false;
    }
    result->peak_pages = bf_max(result->peak_pages, p->live);
    return true;
}

static void measure(bf_page_replay *result, const bf_page_zone *zone)
{
    const unsigned order = zone->shape.pageblock_order;
    const uint32_t size = 1U << order;
    uint64_t pinning = 0;
    uint64_t clean = 0;
    result->pinned_pageblocks = result->free_pageblocks = result->cma_pages_to_move = 0;
    for (uint32_t i = 0; i < zone->shape.pages >> order; i++) {
        const bf_pageblock *block = &zone->pageblocks[i];
        pinning += bf_pinning_pages(block);
        clean += block->count[BF_USE_FREE] + block->count[BF_USE_MOVABLE] == size;
        result->pinned_pageblocks += bf_pinning_pages(block) > 0;
        result->free_pageblocks += block->count[BF_USE_FREE] == size;
        result->cma_pages_to_move += block->type == BF_TYPE_CMA ? block->count[BF_USE_MOVABLE] : 0;
    }
    result->fewest_pinned = (pinning + size - 1) >> order;
    result->free_pages = zone->free_pages;
    result->compactable_pageblocks = bf_min(clean, zone->free_pages >> order);
}

static bool play_all(player *p, const bf_page_trace *trace, bf_error *error)
{
    p->name_of = BF_POOL_NEW(&p->zone.pool, uint64_t, p->start->pages);
    if (p->zone.pool.failed) {
        return BF_NO_MEMORY(error);
    }
    for (uint32_t page = 0; page < p->start->pages; page++) {
        p->name_of[page] = p->start->first_pfn + page;
        p->live += p->zone.use[page] < BF_USE_RESERVED;
    }
    measure(p->result, &p->zone);
    p->result->pinned_at_start = p->result->pinned_pageblocks;
    p->result->peak_pages = p->live;
    bool ok = true;
    bf_spool_reader reader = {.spool = &trace->events, .error = error};
    for (const bf_page_event *event; ok && (event = bf_spool_next(&reader)) != NULL;) {
        ok = play(p, event, error);
        if (ok && p->out_of_memory) {
            ok = BF_NO_MEMORY(error);
        }
    }
    measure(p->result, &p->zone);
    return bf_spool_reader_finish(&reader) && ok;
}

bool bf_page_replay_run(bf_page_replay *replay, const bf_page_trace *trace,
                        const bf_first_state *start, bf_error *error)
{
    player p = {.result = replay, .start = start};
    const bool ok =
        bf_page_zone_init(&p.zone, &replay->shape, start->use, error) && play_all(&p, trace, error);
    bf_page_zone_clear(&p.zone);
    bf_hash_clear(&p.page_of);
    return ok;
}
