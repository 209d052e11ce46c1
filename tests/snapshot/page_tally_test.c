#include "snapshot/page_tally.h"

#include "base/integer.h"
#include "base/random.h"
#include "support/test.h"

enum { MAX_PAGES = 14, ORDERS = 4, PAGEBLOCK_ORDER = 2 };

/* Each has a bit for each page. */
typedef struct {
    unsigned of[BF_PAGE_CLASS_COUNT];
} page_sets;

static unsigned ones(unsigned bits)
{
    return (unsigned)__builtin_popcount(bits);
}

static unsigned run_at(unsigned first, unsigned order)
{
    return ((1U << (1U << order)) - 1) << first;
}

static page_sets random_map(bf_page_summary *summary, bf_random *random)
{
    page_sets sets = {0};
    bf_page_tally tally;
    MUST(bf_page_tally_init(&tally, summary, ORDERS, PAGEBLOCK_ORDER, &error));
    const uint64_t pages = MAX_PAGES - bf_random_below(random, 6);
    bf_page_run run = {0};
    for (uint64_t pfn = 0; pfn < pages; pfn++) {
        const uint64_t choices = bf_random_below(random, 3) == 0 ? BF_PAGE_CLASS_COUNT : 2;
        const bf_page_class kind = (bf_page_class)bf_random_below(random, choices);
        sets.of[kind] |= 1U << pfn;
        if (kind != run.kind) {
            bf_page_tally_add(&tally, run);
            run = (bf_page_run){.first = pfn, .kind = kind};
        }
        run.count++;
    }
    bf_page_tally_add(&tally, run);
    bf_page_tally_finish(&tally);
    bf_page_tally_clear(&tally);
    return sets;
}

/* Tries every placing of the movable pages. */
static bf_compaction_bound best_placing(unsigned free_pages, unsigned movable, unsigned order)
{
    const unsigned open = free_pages | movable;
    bf_compaction_bound best = {0};
    unsigned placed = 0;
    do {
        if (ones(placed) == ones(movable)) {
            bf_compaction_bound tried = {.moves = ones(movable & ~placed)};
            for (unsigned first = 0; first < MAX_PAGES; first += 1U << order) {
                tried.blocks += (run_at(first, order) & ~(open & ~placed)) == 0;
            }
            if (tried.blocks > best.blocks ||
                (tried.blocks == best.blocks && tried.moves < best.moves)) {
                best = tried;
            }
        }
        placed = (placed - open) & open;
    } while (placed != 0);
    return best;
}

static void expect_pageblocks(const bf_page_figures *figures, unsigned unmovable, unsigned usable)
{
    uint64_t pinned = 0;
    uint64_t fewest = UINT64_MAX;
    for (unsigned chosen = 0; chosen < 16; chosen++) {
        unsigned pages = 0;
        for (unsigned block = 0; block < 4; block++) {
            pages |= (chosen >> block & 1) * run_at(block << PAGEBLOCK_ORDER, PAGEBLOCK_ORDER);
        }
        pinned += ones(chosen) == 1 && (pages & unmovable) != 0;
        if (ones(pages & usable) >= ones(unmovable)) {
            fewest = bf_min(fewest, ones(chosen));
        }
    }
    EXPECT(figures->pinned_pageblocks == pinned, "pinned, of %x", unmovable);
    EXPECT(figures->fewest_pageblocks == fewest, "fewest, of %x in %x", unmovable, usable);
}

TEST(the_figures_equal_brute_force)
{
    static bf_page_summary summary;
    bf_random random = bf_random_stream(1, 0);
    uint64_t moved = 0;
    for (int trial = 0; trial < 500; trial++) {
        const page_sets sets = random_map(&summary, &random);
        for (int reading = 0; reading < BF_READING_COUNT; reading++) {
            const unsigned idle = reading == BF_NO_FLAG_FREE ? sets.of[BF_PAGE_NO_FLAG] : 0;
            const unsigned free_pages = sets.of[BF_PAGE_FREE] | idle;
            const unsigned movable = sets.of[BF_PAGE_MOVABLE];
            const unsigned unmovable = (sets.of[BF_PAGE_PINNED] | sets.of[BF_PAGE_NO_FLAG]) & ~idle;
            const bf_page_figures *figures = &summary.readings[reading];
            expect_pageblocks(figures, unmovable, free_pages | movable | unmovable);
            for (unsigned order = 0; order < ORDERS; order++) {
                const bf_compaction_bound best = best_placing(free_pages, movable, order);
                EXPECT(figures->orders[order].blocks == best.blocks, "blocks, trial %d", trial);
                EXPECT(figures->orders[order].moves == best.moves, "moves, trial %d", trial);
                moved += best.moves;
            }
        }
    }
    ck_assert_uint_gt(moved, 500);
}

TEST(a_long_map_is_merged_into_cells_and_loses_no_page)
{
    static bf_page_summary summary;
    bf_page_tally tally;
    MUST(bf_page_tally_init(&tally, &summary, ORDERS, PAGEBLOCK_ORDER, &error));
    bf_page_tally_add(&tally, (bf_page_run){0, 12, BF_PAGE_HOLE});
    for (uint64_t i = 0; i < 2500; i++) {
        bf_page_tally_add(&tally, (bf_page_run){12 + 8 * i, 1, BF_PAGE_PINNED});
        bf_page_tally_add(&tally, (bf_page_run){13 + 8 * i, 7, BF_PAGE_FREE});
    }
    bf_page_tally_finish(&tally);
    bf_page_tally_clear(&tally);
    ck_assert_uint_eq(summary.first_pageblock, 3);
    ck_assert_uint_eq(summary.cell_order, 3);
    ck_assert_uint_eq(summary.cell_count, 625);
    for (size_t i = 0; i < summary.cell_count; i++) {
        const bf_page_cell *cell = &summary.cells[i];
        EXPECT(cell->pageblocks == 8 && cell->pinned_pageblocks == 4, "cell %zu", i);
        EXPECT(cell->pages[BF_PAGE_FREE] == 28, "cell %zu", i);
    }
}
