#include "write/replay.h"

#include <math.h>

#include "alloc/arena.h"
#include "base/option_names.h"
#include "write/numbers.h"
#include "write/replay_notes.h"
#include "write/results.h"

const char *const bf_failure_phrases[] = {"too little free", "no run long enough",
                                          "boundary blind spot", "size blind spot"};

static void describe_heap(bf_buffer *out, const bf_scheme_spec *spec)
{
    if (bf_spec_is_plain(spec)) {
        return;
    }
    bf_printf(out, " For buddy and slab alone, %s",
              spec->memory > 0 ? "the arena" : "an arena that `find_memory` finds");
    const char *joint = "";
    if (spec->has_base) {
        bf_printf(out, " starts at address %s", bf_grouped(spec->base).text);
        joint = " and";
    }
    if (spec->one_root) {
        bf_printf(out, "%s has one root", joint);
        joint = " and";
    }
    if (spec->metadata > 0) {
        bf_printf(out, "%s %s", joint,
                  spec->root_count > 0 ? "has its metadata beside it" : "includes the metadata");
    }
    bf_puts(out, ".");
}

static void describe_layout(bf_buffer *out, const bf_allocator_kind *kind,
                            const bf_allocator_config *config)
{
    if (kind->layout == NULL) {
        return;
    }
    const bf_heap_layout layout = kind->layout(config->pointer_size);
    bf_printf(out,
              " With pointers of %s bytes, %s has its own unit of %s, its own header of %s, and a "
              "control block of %s, which its watermark includes.",
              bf_plain(config->pointer_size).text, kind->name, bf_plain(layout.grain).text,
              bf_plain(layout.header).text, bf_grouped(layout.control).text);
}

static const char *const realloc_sentences[BF_REALLOC_ORDERS] = {
    "A realloc frees its old block first.",
    "A realloc copies, so both its blocks are live for a moment.",
    "A realloc copies, so both its blocks are live for a moment, unless tlsf can do it in place."};

void bf_describe_replay_settings(bf_buffer *out, const bf_replay_set *set)
{
    const bf_allocator_config *config = &set->config;
    bf_printf(out,
              "The arena is %s. Sizes are rounded up to a unit of %s, after adding a header of %s, "
              "and a page is %s. The buddy system is ",
              config->spec.memory > 0 ? bf_grouped(config->spec.memory).text : "unbounded",
              bf_grouped(config->unit).text, bf_grouped(config->header).text,
              bf_grouped(config->page).text);
    bf_scheme_spec_label(out, &config->spec);
    bf_printf(out, ", with free list \"%s\" and split \"%s\".",
              bf_free_list_names[config->free_list], bf_split_names[config->split]);
    describe_heap(out, &config->spec);
    if (config->shift > 0) {
        bf_printf(out,
                  " The modified and multiple allocators may start a block %s%s units before its "
                  "boundary.",
                  config->shift == BF_MAX_SIZE ? "any number of" : "up to ",
                  config->shift == BF_MAX_SIZE ? "" : bf_grouped(config->shift).text);
    }
    if (set->reallocs > 0) {
        bf_printf(out, " %s", realloc_sentences[set->rules.realloc_order]);
    }
    for (size_t i = 0; i < set->rules.kind_count; i++) {
        describe_layout(out, set->rules.kinds[i], config);
    }
}

void bf_table_replay_set(bf_buffer *out, const bf_replay_set *set, bf_format format)
{
    static const char *const titles[] = {"allocator", "watermark",   "overhead",
                                         "internal",  "utilisation", "splits",
                                         "merges",    "mean hole",   "scatter"};
    bf_renderer table = {.out = out, .format = format, .fitted = true, .caption = ""};
    for (size_t p = 0; p < BF_COUNT(titles); p++) {
        bf_render_column(&table, (bf_rendered_column){.title = titles[p], .words = p == 0});
    }
    bool has_failures = false; /* text gives them a table of their own, with their causes */
    for (size_t i = 0; format != BF_TEXT && i < set->rules.kind_count; i++) {
        has_failures |= set->results[i].replay.failures > 0;
    }
    if (has_failures) {
        bf_render_column(&table, (bf_rendered_column){.title = "failures"});
    }
    bf_render_head(&table);
    for (size_t i = 0; i < set->rules.kind_count; i++) {
        const bf_replay *r = &set->results[i].replay;
        const bf_digits figures[] = {bf_grouped(r->peak.watermark),
                                     bf_percent(set->results[i].overhead),
                                     bf_percent(r->internal),
                                     bf_percent(bf_utilisation(r)),
                                     bf_grouped(r->splits),
                                     bf_grouped(r->merges),
                                     bf_grouped((uint64_t)round(r->mean_hole)),
                                     bf_percent(r->scatter)};
        bf_render_cell(&table, r->kind->name);
        for (size_t p = 0; p < BF_COUNT(figures); p++) {
            bf_render_cell(&table, figures[p].text);
        }
        if (has_failures) {
            bf_render_cell(&table, bf_grouped(r->failures).text);
        }
        bf_render_end_row(&table);
    }
    bf_render_foot(&table, "");
}

static void put_failures(bf_buffer *out, const bf_replay_set *set)
{
    bf_grid grid = {0};
    uint64_t failures = 0;
    bf_puts(&grid.cells, "allocator\tfailures");
    for (int cause = 0; cause < BF_CAUSES; cause++) {
        bf_printf(&grid.cells, "\t%s", bf_failure_phrases[cause]);
    }
    for (size_t i = 0; i < set->rules.kind_count; i++) {
        const bf_replay *r = &set->results[i].replay;
        failures += r->failures;
        bf_printf(&grid.cells, "\n%s\t%s", r->kind->name, bf_grouped(r->failures).text);
        for (int cause = 0; cause < BF_CAUSES; cause++) {
            bf_printf(&grid.cells, "\t%s", bf_grouped(r->causes[cause]).text);
        }
    }
    if (failures > 0) {
        bf_puts(&grid.cells, "\n");
        bf_grid_flush_below(out, &grid, "lrrrrr");
    } else if (set->config.spec.memory > 0) {
        bf_puts(out, "\nNo request failed.\n");
    }
    bf_buffer_clear(&grid.cells);
}

static void put_smallest(bf_buffer *out, const bf_replay_set *set)
{
    bf_grid grid = {0};
    BF_GRID_ROW(&grid, "allocator\tfits in");
    for (size_t i = 0; i < set->rules.kind_count; i++) {
        const bf_replay_result *c = &set->results[i];
        const bf_smallest_arena *found = &c->need.smallest;
        bf_printf(&grid.cells, "%s\t%s\t", c->replay.kind->name,
                  found->fits > 0 ? bf_grouped(found->fits).text : "-");
        if (found->fits == 0) {
            BF_GRID_ROW(&grid, "no arena was found");
        } else if (found->none_below == found->fits) {
            BF_GRID_ROW(&grid, "and in no smaller arena");
        } else {
            BF_GRID_ROW(&grid, "not in %s, nor below %s; some between are untried",
                        bf_grouped(found->fails).text, bf_grouped(found->none_below).text);
        }
    }
    bf_grid_flush_below(out, &grid, "lrl");
}

static void put_prediction(bf_buffer *out, const bf_arena_need *need, const bf_scheme_spec *spec)
{
    const uint64_t fits = need->smallest.fits;
    if (fits == 0) {
        return;
    }
    bf_grid grid = {0};
    BF_GRID_ROW(&grid, "buddy arena\twords");
    BF_GRID_ROW(&grid, "found\t%s\twith `max_block` %s", bf_grouped(fits).text,
                bf_plain(need->top_block).text);
    bf_spell_as_flags_from(&grid.cells, 0);
    if (need->predicted > 0) {
        BF_GRID_ROW(&grid, "predicted\t%s\tfrom the counts of live blocks; out by %s",
                    bf_grouped(need->predicted).text,
                    bf_percent(fabs((double)need->predicted / (double)fits - 1)).text);
    }
    if (need->packing_bound > 0) {
        BF_GRID_ROW(&grid, "packing bound\t%s\tno allocator with this scheme needs less",
                    bf_grouped(need->packing_bound).text);
    }
    bf_grid_flush_below(out, &grid, "lrl");
    if (!bf_scheme_spec_has_default_top(spec) && !spec->one_root) {
        BF_PARAGRAPH(
            out, "A different `max_block` (the largest block) may need a slightly smaller arena.");
    }
}

/* The default top block of `double` follows the memory, and may suit the trace badly. */
static void put_top_block_hint(bf_buffer *out, const bf_replay_set *set, const bf_replay *buddy)
{
    if (buddy->failures > 0 && bf_scheme_spec_has_default_top(&set->config.spec) &&
        !set->rules.find_memory) {
        BF_PARAGRAPH(out,
                     "The double scheme's largest block is at its default here, which may not suit "
                     "this trace. `find_memory` picks one that does, and `max_block` sets it.");
    }
}

void bf_text_replay_set(bf_buffer *out, const bf_replay_set *set)
{
    for (size_t i = 0; set->rules.steps && i < set->rules.kind_count; i++) {
        bf_text_steps(out, &set->results[i], &set->config);
    }
    bf_puts(out, "\n");
    bf_table_replay_set(out, set, BF_TEXT);
    put_failures(out, set);
    if (set->rules.find_memory) {
        put_smallest(out, set);
    }
    for (size_t i = 0; i < set->rules.kind_count; i++) {
        if (set->rules.kinds[i]->plain_buddy) {
            put_prediction(out, &set->results[i].need, &set->config.spec);
            put_top_block_hint(out, set, &set->results[i].replay);
        }
    }
    bf_buffer text = {0};
    bf_replay_notes(&text, set);
    bf_notes_flush(out, &text);
    bf_puts(&text,
            "The watermark is the highest address that the allocator used, and overhead is the "
            "share of it that first fit did not need. Internal is the share of the memory handed "
            "out that was not asked for. Utilisation is the most that the program held at once, "
            "divided by the watermark. At that peak, mean hole is the average length of a free "
            "run, and scatter is the share of the free memory outside the longest run. ");
    bf_describe_replay_settings(&text, set);
    bf_paragraph_flush(out, &text);
}

static void json_result(bf_json_writer *writer, const bf_replay_set *set, const bf_replay_result *c)
{
    const bf_replay *r = &c->replay;
    bf_json_text(writer, "allocator", r->kind->name);
    bf_json_count(writer, "watermark", r->peak.watermark);
    bf_json_count(writer, "failures", r->failures);
    bf_json_open(writer, "failure_causes", "{ ");
    for (int cause = 0; cause < BF_CAUSES; cause++) {
        bf_json_count(writer, bf_failure_names[cause], r->causes[cause]);
    }
    bf_json_close(writer, "}");
    bf_json_number(writer, "overhead", c->overhead);
    bf_json_number(writer, "internal", r->internal);
    bf_json_number(writer, "external", r->external);
    bf_json_number(writer, "utilisation", bf_utilisation(r));
    bf_json_count(writer, "peak_allocated", r->peak.allocated);
    bf_json_count(writer, "splits", r->splits);
    bf_json_count(writer, "merges", r->merges);
    bf_json_number(writer, "mean_hole", r->mean_hole);
    bf_json_number(writer, "scatter", r->scatter);
    if (set->rules.find_memory) {
        bf_json_open(writer, "smallest_memory", "{ ");
        bf_json_count_or_null(writer, "fits", c->need.smallest.fits);
        bf_json_count(writer, "none_below", c->need.smallest.none_below);
        bf_json_close(writer, "}");
    }
    if (set->rules.find_memory && r->kind->plain_buddy) {
        const bf_arena_need *need = &c->need;
        bf_json_count_or_null(writer, "max_block", need->top_block);
        bf_json_count_or_null(writer, "predicted_memory", need->predicted);
        bf_json_count_or_null(writer, "packing_bound", need->packing_bound);
    }
    if (bf_realloc_changes_arena(set, c)) {
        const bf_arena_need *other = &c->other_need;
        bf_json_open(writer, "other_realloc", "{ ");
        bf_json_text(writer, "realloc",
                     bf_realloc_order_names[bf_other_realloc_order(&set->rules, r->kind)]);
        bf_json_count_or_null(writer, "fits", other->smallest.fits);
        bf_json_count_or_null(writer, "max_block", other->top_block);
        bf_json_close(writer, "}");
    }
    if (set->predicted && r->kind->plain_buddy) {
        bf_json_bounds_document(writer, "bounds", &set->subject, &set->bounds);
    }
    if (set->rules.steps) {
        bf_json_steps(writer, &c->steps);
    }
}

void bf_json_replay_set(bf_json_writer *writer, const bf_replay_set *set)
{
    bf_json_count_or_null(writer, "memory", set->config.spec.memory);
    bf_json_count(writer, "unit", set->config.unit);
    if (bf_plan_has_layout(&set->rules)) {
        bf_json_count(writer, "pointer_size", set->config.pointer_size);
    }
    bf_json_text(writer, "realloc", bf_realloc_order_names[set->rules.realloc_order]);
    bf_buffer notes = {0};
    bf_replay_notes(&notes, set);
    bf_json_lines_flush(writer, "notes", &notes);
    bf_json_open(writer, "results", "[");
    for (size_t i = 0; i < set->rules.kind_count; i++) {
        bf_json_open(writer, NULL, "{");
        json_result(writer, set, &set->results[i]);
        bf_json_close(writer, "}");
    }
    bf_json_close(writer, "]");
}
