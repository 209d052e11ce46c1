#include "write/page_set.h"

#include "write/numbers.h"
#include "write/text.h"

static void put_cell(bf_grid *grid, bool applies, uint64_t count)
{
    bf_printf(&grid->cells, "\t%s", applies ? bf_grouped(count).text : "-");
}

static void put_table(bf_buffer *out, const bf_page_set *set)
{
    const bf_page_options *options = &set->options;
    bf_grid grid = {0};
    BF_GRID_ROW(&grid, "allocator\tpinned\tfewest\tfree\tcompactable\tfailures%s%s",
                options->compact ? "\tsaved\tmoved" : "", options->cma > 0 ? "\tto claim" : "");
    for (size_t i = 0; i < set->run_count; i++) {
        const bf_page_replay *run = &set->runs[i];
        const bool has_cma = run->shape.cma_count > 0;
        bf_printf(&grid.cells, "%s%s%s", bf_page_allocator_names[run->allocator],
                  has_cma ? " + CMA" : "", run->compacts ? " + compaction" : "");
        put_cell(&grid, true, run->pinned_pageblocks);
        put_cell(&grid, true, run->fewest_pinned);
        put_cell(&grid, true, run->free_pageblocks);
        put_cell(&grid, true, run->compactable_pageblocks);
        put_cell(&grid, true, run->failures);
        if (options->compact) {
            put_cell(&grid, run->compacts, run->failures_saved);
            put_cell(&grid, run->compacts, run->pages_moved);
        }
        if (options->cma > 0) {
            put_cell(&grid, has_cma, run->cma_pages_to_move);
        }
        bf_puts(&grid.cells, "\n");
    }
    bf_grid_flush_below(out, &grid, "lrrrrrrrr");
}

static void put_legend(bf_buffer *out, const bf_page_set *set)
{
    bf_buffer text = {0};
    bf_printf(&text,
              "The first four figures count pageblocks of %s at the end: those pinned by a page "
              "that cannot move, the fewest that could hold such pages, those wholly free, and the "
              "most that any compaction could leave free.",
              bf_abbreviated(set->options.pageblock).text);
    if (set->refused > 0) {
        bf_puts(&text, " A request that failed in the trace is tried again, and given back at once "
                       "if it is served.");
    }
    if (set->options.compact) {
        bf_puts(&text, " Saved is the requests that were served only after compaction, and moved "
                       "is the pages that it moved.");
    }
    if (set->options.cma > 0) {
        bf_printf(&text, " To claim is the pages to move out of the CMA region of %s at the end.",
                  bf_abbreviated(set->options.cma).text);
    }
    bf_paragraph_flush(out, &text);
}

static void put_memory(bf_buffer *out, const bf_page_set *set)
{
    bf_buffer text = {0};
    bf_printf(&text, "The memory is %s pages of %s", bf_grouped(set->pages).text,
              bf_abbreviated(set->page).text);
    if (set->options.start != NULL) {
        bf_printf(&text, ", as `start` has them. Pageblocks pinned at first: %s.",
                  bf_grouped(set->runs[0].pinned_at_start).text);
    } else {
        bf_printf(&text, ", %s. It begins empty, so pages from before the trace are not counted.",
                  set->spans_pfns ? "the span of the trace's pages" : "as `memory` says");
    }
    for (size_t i = 0; i < set->run_count; i++) {
        const bf_page_replay *run = &set->runs[i];
        if (run->allocator == BF_RECORDED && set->options.memory > 0) {
            bf_puts(&text, " The recorded row keeps to the span of the trace's own pages.");
        }
    }
    if (set->lacks_addresses) {
        bf_puts(&text, " There is no recorded row, since some block has no address at a multiple "
                       "of its size in pages.");
    }
    bf_paragraph_flush(out, &text);
}

void bf_text_page_set(bf_buffer *out, const bf_page_set *set)
{
    put_table(out, set);
    put_legend(out, set);
    put_memory(out, set);
}

static void json_run(bf_json_writer *writer, const bf_page_set *set, const bf_page_replay *run)
{
    const bool has_cma = run->shape.cma_count > 0;
    bf_json_open(writer, NULL, "{");
    bf_json_text(writer, "allocator", bf_page_allocator_names[run->allocator]);
    bf_json_flag(writer, "compact", run->compacts);
    bf_json_count_if(writer, "cma", has_cma, set->options.cma);
    bf_json_count(writer, "pinned_pageblocks", run->pinned_pageblocks);
    bf_json_count(writer, "fewest_pinned_pageblocks", run->fewest_pinned);
    bf_json_count(writer, "free_pageblocks", run->free_pageblocks);
    bf_json_count(writer, "compactable_pageblocks", run->compactable_pageblocks);
    bf_json_count(writer, "free_pages", run->free_pages);
    bf_json_count(writer, "peak_allocated", run->peak_pages * set->page);
    bf_json_count(writer, "failures", run->failures);
    bf_json_count_if(writer, "failures_saved", run->compacts, run->failures_saved);
    bf_json_count_if(writer, "pages_moved", run->compacts, run->pages_moved);
    bf_json_count_if(writer, "cma_pages_to_move", has_cma, run->cma_pages_to_move);
    bf_json_count(writer, "movable_pages_overwritten", run->overwritten);
    bf_json_close(writer, "}");
}

void bf_json_page_set(bf_json_writer *writer, const bf_page_set *set)
{
    const char *given = set->options.start != NULL ? "start" : "memory";
    bf_json_count(writer, "memory", set->pages * set->page);
    bf_json_text(writer, "memory_from", set->spans_pfns ? "trace" : given);
    bf_json_count(writer, "unit", set->page);
    bf_json_count(writer, "pageblock", set->options.pageblock);
    bf_json_count(writer, "pinned_at_start", set->runs[0].pinned_at_start);
    bf_json_open(writer, "results", "[");
    for (size_t i = 0; i < set->run_count; i++) {
        /* An allocator's last run has every measure that was asked for. */
        if (i + 1 == set->run_count || set->runs[i + 1].allocator != set->runs[i].allocator) {
            json_run(writer, set, &set->runs[i]);
        }
    }
    bf_json_close(writer, "]");
    bf_json_open(writer, "measures", "[");
    for (size_t i = 0; i < set->run_count; i++) {
        json_run(writer, set, &set->runs[i]);
    }
    bf_json_close(writer, "]");
}
