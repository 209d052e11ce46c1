#include "write/page_summary.h"

#include "write/numbers.h"
#include "write/text.h"

static const char *const class_keys[BF_PAGE_CLASS_COUNT] = {"free",    "movable",  "pinned",
                                                            "no_flag", "reserved", "holes"};
static const char *const reading_keys[BF_READING_COUNT] = {"no_flag_pinned", "no_flag_free"};

uint64_t bf_compactable(const bf_page_summary *summary, unsigned order)
{
    return summary->readings[BF_NO_FLAG_PINNED].orders[order].blocks;
}

void bf_describe_pinned(bf_buffer *out, const bf_page_summary *summary)
{
    const bf_page_figures *pinned = &summary->readings[BF_NO_FLAG_PINNED];
    const bf_page_figures *idle = &summary->readings[BF_NO_FLAG_FREE];
    bf_printf(out,
              "Unmovable pages pin %s of the %s pageblocks of order %u, and would fit in %s. If "
              "the pages with no flag are idle, the rest pin %s and would fit in %s.",
              bf_grouped(pinned->pinned_pageblocks).text, bf_grouped(summary->pageblocks).text,
              summary->pageblock_order, bf_grouped(pinned->fewest_pageblocks).text,
              bf_grouped(idle->pinned_pageblocks).text, bf_grouped(idle->fewest_pageblocks).text);
}

/* The free blocks, with each larger one cut to this order. */
static uint64_t blocks_to_be_had(const bf_page_summary *summary, unsigned order)
{
    uint64_t blocks = 0;
    for (unsigned k = order; k < summary->orders; k++) {
        blocks += summary->free_blocks[k] << (k - order);
    }
    return blocks;
}

void bf_write_page_summary(bf_buffer *out, const bf_page_summary *summary)
{
    const uint64_t *pages = summary->pages;
    bf_buffer text = {0};
    bf_printf(&text, "Pages: %s free, %s movable, %s pinned, %s with no flag, %s reserved. ",
              bf_grouped(pages[BF_PAGE_FREE]).text, bf_grouped(pages[BF_PAGE_MOVABLE]).text,
              bf_grouped(pages[BF_PAGE_PINNED]).text, bf_grouped(pages[BF_PAGE_NO_FLAG]).text,
              bf_grouped(pages[BF_PAGE_RESERVED]).text);
    bf_describe_pinned(&text, summary);
    bf_paragraph_flush(out, &text);
    BF_PARAGRAPH(out, "The most blocks of each order that moving the movable pages could make, and "
                      "the fewest pages to move for them. The last two columns count pages with no "
                      "flag as free.");
    bf_grid grid = {0};
    BF_GRID_ROW(&grid, "order\tnow\tat most\tmoves\tat most, if idle\tmoves");
    for (unsigned order = 0; order < summary->orders; order++) {
        const bf_compaction_bound *pinned = &summary->readings[BF_NO_FLAG_PINNED].orders[order];
        const bf_compaction_bound *idle = &summary->readings[BF_NO_FLAG_FREE].orders[order];
        BF_GRID_ROW(&grid, "%u\t%s\t%s\t%s\t%s\t%s", order,
                    bf_grouped(blocks_to_be_had(summary, order)).text,
                    bf_grouped(pinned->blocks).text, bf_grouped(pinned->moves).text,
                    bf_grouped(idle->blocks).text, bf_grouped(idle->moves).text);
    }
    bf_grid_flush_below(out, &grid, "rrrrrr");
}

static void put_reading(bf_json_writer *writer, const bf_page_summary *summary, int reading)
{
    const bf_page_figures *figures = &summary->readings[reading];
    bf_json_open(writer, reading_keys[reading], "{");
    bf_json_count(writer, "unmovable_pages", figures->unmovable_pages);
    bf_json_count(writer, "pinned_pageblocks", figures->pinned_pageblocks);
    bf_json_count(writer, "fewest_pageblocks", figures->fewest_pageblocks);
    bf_json_open(writer, "orders", "[");
    for (unsigned order = 0; order < summary->orders; order++) {
        bf_json_open(writer, NULL, "{ ");
        bf_json_count(writer, "order", order);
        bf_json_count(writer, "clean_runs", figures->orders[order].clean_runs);
        bf_json_count(writer, "compactable", figures->orders[order].blocks);
        bf_json_count(writer, "moves", figures->orders[order].moves);
        bf_json_close(writer, "}");
    }
    bf_json_close(writer, "]");
    bf_json_close(writer, "}");
}

void bf_json_page_summary(bf_json_writer *writer, const char *key, const bf_page_summary *summary)
{
    bf_json_open(writer, key, "{");
    bf_json_open(writer, "counts", "{ ");
    for (int kind = 0; kind < BF_PAGE_CLASS_COUNT; kind++) {
        bf_json_count(writer, class_keys[kind], summary->pages[kind]);
    }
    bf_json_close(writer, "}");
    bf_json_count(writer, "pageblock_order", summary->pageblock_order);
    bf_json_count(writer, "pageblocks", summary->pageblocks);
    for (int reading = 0; reading < BF_READING_COUNT; reading++) {
        put_reading(writer, summary, reading);
    }
    bf_json_close(writer, "}");
}
