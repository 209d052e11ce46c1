#include "alloc/pages/zone.h"

#include "support/test.h"

enum { PAGES = 256, TOP = 5, PAGEBLOCK = 4 };

/* The naive model is the use of each page. */
typedef struct {
    bf_page_zone zone;
    uint8_t use[PAGES];
} model;

/* The CMA region is the last pageblocks. */
static void begin(model *m, bool grouped, uint32_t cma_count)
{
    memset(m->use, BF_USE_FREE, PAGES);
    const bf_page_zone_shape shape = {PAGES, TOP, PAGEBLOCK, grouped, 16 - cma_count, cma_count};
    MUST(bf_page_zone_init(&m->zone, &shape, m->use, &error));
}

static void moved(void *context, uint32_t from, uint32_t to)
{
    model *m = context;
    EXPECT(m->use[from] == BF_USE_MOVABLE, "page %u cannot move", from);
    EXPECT(m->use[to] == BF_USE_FREE && to > from, "page %u is no target", to);
    m->use[from] = BF_USE_FREE;
    m->use[to] = BF_USE_MOVABLE;
}

/* The aligned runs in which each page is free, or has the use `also`. */
static uint32_t runs(const model *m, unsigned order, bf_page_use also)
{
    uint32_t count = 0;
    for (uint32_t first = 0; first < PAGES; first += 1U << order) {
        bool clean = true;
        for (uint32_t page = first; page < first + (1U << order); page++) {
            clean &= m->use[page] == BF_USE_FREE || m->use[page] == also;
        }
        count += clean;
    }
    return count;
}

static uint32_t listed(const bf_page_zone *zone, unsigned order)
{
    uint32_t count = 0;
    for (unsigned size = order; size <= TOP; size++) {
        for (unsigned type = 0; type < BF_PAGEBLOCK_TYPES; type++) {
            for (uint32_t at = zone->lists[size][type].head; at != BF_NO_PAGE;
                 at = zone->next[at]) {
                EXPECT(bf_pageblock_of(zone, at)->type == type, "%u is on the wrong list", at);
                count += 1U << (size - order);
            }
        }
    }
    return count;
}

static void compact(model *m, unsigned order, bf_page_use use)
{
    uint64_t bounds[TOP + 1];
    for (unsigned k = 0; k <= TOP; k++) {
        bounds[k] = bf_min(runs(m, k, BF_USE_MOVABLE), runs(m, 0, BF_USE_FREE) >> k);
    }
    (void)bf_page_zone_compact(&m->zone, order, use, &(bf_move_listener){moved, m});
    for (unsigned k = 0; k <= TOP; k++) {
        EXPECT(listed(&m->zone, k) <= bounds[k], "order %u passes the bound", k);
    }
}

/* Whether compaction saved the request. */
static bool request(model *m, unsigned order, bf_page_use use)
{
    const bool at_once = bf_page_zone_can_serve(&m->zone, order, use);
    if (!at_once) {
        compact(m, order, use);
    }
    const bool possible = bf_page_zone_can_serve(&m->zone, order, use);
    const uint32_t first = bf_page_zone_allocate(&m->zone, order, use);
    EXPECT(possible == (first != BF_NO_PAGE), "a needless failure");
    for (uint32_t page = first; possible && page < first + (1U << order); page++) {
        EXPECT(first % (1U << order) == 0 && m->use[page] == BF_USE_FREE, "overlap at %u", page);
        EXPECT(use == BF_USE_MOVABLE || page >> PAGEBLOCK < m->zone.shape.cma_first,
               "page %u pins CMA", page);
        m->use[page] = (uint8_t)use;
    }
    return possible && !at_once;
}

static void release(model *m, uint32_t page)
{
    if (m->use[page] != BF_USE_FREE) {
        bf_page_zone_free(&m->zone, page);
        m->use[page] = BF_USE_FREE;
    }
}

TEST(pages_never_overlap_and_only_movable_ones_move_or_enter_cma)
{
    static const bf_page_use pinning[] = {BF_USE_UNMOVABLE, BF_USE_RECLAIMABLE};
    uint32_t saved = 0;
    for (uint32_t seed = 0; seed < 12; seed++) {
        bf_random random = bf_random_stream(seed, 0);
        model m;
        begin(&m, seed % 2 == 0, seed % 3 * 3);
        for (int step = 0; step < 600; step++) {
            const bool movable = bf_random_below(&random, 8) > 0;
            const unsigned order = (unsigned)bf_random_below(&random, movable ? TOP + 1 : 2);
            saved += request(&m, order, movable ? BF_USE_MOVABLE : pinning[step % 2]);
            for (int i = 0; i < 6; i++) {
                release(&m, (uint32_t)bf_random_below(&random, PAGES));
            }
            EXPECT(memcmp(m.use, m.zone.use, PAGES) == 0, "the pages differ");
            EXPECT(listed(&m.zone, order % TOP) == runs(&m, order % TOP, BF_USE_FREE), "unmerged");
        }
        for (uint32_t page = 0; page < PAGES; page++) {
            release(&m, page);
        }
        /* An odd number of CMA pageblocks parts one pair of buddies. */
        const uint32_t cma = m.zone.shape.cma_count;
        EXPECT(listed(&m.zone, TOP) == (PAGES >> TOP) - cma % 2, "the memory is not restored");
        EXPECT(m.zone.free_pages == PAGES && m.zone.free_cma_pages == cma << PAGEBLOCK, "counts");
        bf_page_zone_clear(&m.zone);
    }
    EXPECT(saved > 100, "compaction saved only %u requests", saved);
}

TEST(a_type_with_no_block_claims_the_largest)
{
    model m;
    begin(&m, true, 0);
    ck_assert_uint_eq(bf_page_zone_allocate(&m.zone, 0, BF_USE_MOVABLE), 0);
    ck_assert_uint_eq(bf_page_zone_allocate(&m.zone, 0, BF_USE_UNMOVABLE), 32);
    ck_assert_uint_eq(bf_page_zone_allocate(&m.zone, 0, BF_USE_MOVABLE), 1);
    ck_assert_uint_eq(bf_page_zone_allocate(&m.zone, 4, BF_USE_UNMOVABLE), 48);
    bf_page_zone_clear(&m.zone);
}

TEST(cma_comes_first_while_it_is_over_half_of_what_is_free)
{
    model m;
    begin(&m, true, 10);
    ck_assert_uint_eq(bf_page_zone_allocate(&m.zone, TOP, BF_USE_MOVABLE), 96);
    ck_assert_uint_eq(bf_page_zone_allocate(&m.zone, TOP, BF_USE_MOVABLE), 128);
    ck_assert_uint_eq(bf_page_zone_allocate(&m.zone, TOP, BF_USE_MOVABLE), 0);
    bf_page_zone_clear(&m.zone);
}
