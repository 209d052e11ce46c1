#include <inttypes.h>

#include "base/integer.h"
#include "write/guarantee.h"
#include "write/numbers.h"
#include "write/text.h"

static bf_digits ratio(uint64_t words, uint64_t basis)
{
    mpq_t value;
    mpq_init(value);
    mpq_set_ui(value, words, basis);
    mpq_canonicalize(value);
    const bf_digits digits = bf_decimal(value, 1, 2);
    mpq_clear(value);
    return digits;
}

static const char *peak_unit(const bf_guarantee_options *options)
{
    return options->peak_of == BF_PEAK_OF_BLOCKS ? "words of blocks" : "requested words";
}

static const char *ratio_heading(const bf_guarantee *result)
{
    return result->peak > 0 ? "x peak" : "x blocks";
}

/* With no `result`, the heading of a ranking, whose peak may differ from family to family. */
static void put_heading(bf_buffer *out, const bf_guarantee_view *view, const bf_guarantee *result)
{
    const bf_case *subject = view->subject;
    const bf_guarantee_options *options = view->options;
    bf_put_title(out, subject->name);
    bf_puts(out, "  scheme    ");
    if (result != NULL) {
        bf_scheme_spec_label(out, &subject->spec);
    } else {
        bf_printf(out, "each family (min_block %" PRIu64 ")", subject->spec.min_block);
    }
    bf_printf(out, ", header %s\n  requests  ", bf_grouped(subject->header).text);
    bf_put_printable(out, bf_buffer_text(&subject->requests->label));
    bf_puts(out, "\n");
    if (options->peak > 0) {
        bf_printf(out, "  limit     %s %s live at once\n", bf_grouped(options->peak).text,
                  peak_unit(options));
    } else if (options->trace != NULL && result != NULL) {
        bf_printf(out, "  limit     %s %s live at once, the trace's own peak\n",
                  bf_grouped(result->peak).text, peak_unit(options));
    } else if (options->trace != NULL) {
        bf_printf(out, "  limit     the trace's own peak, in %s\n", peak_unit(options));
    }
    if (options->each > 0) {
        bf_printf(out, "  limit     %s live blocks of each requested block size\n",
                  bf_grouped(options->each).text);
    }
    if (options->counted) {
        bf_puts(out, "  limit     the counts, added up for each block size\n");
    }
    bf_put_notes(out, view->notes);
}

static void add_arena(bf_grid *grid, const char *name, uint64_t words, const bf_guarantee *result)
{
    if (words > 0) {
        BF_GRID_ROW(grid, "%s\t%s\t%s", name, bf_grouped(words).text,
                    ratio(words, result->basis).text);
    }
}

static void put_promise(bf_buffer *out, const bf_guarantee_view *view, const bf_guarantee *result)
{
    const bf_scheme_spec *spec = &view->subject->spec;
    bf_buffer text = {0};
    if (result->found_peak) {
        bf_printf(&text, "The largest peak proven safe is %s %s. ", bf_grouped(result->peak).text,
                  peak_unit(view->options));
    }
    bf_printf(&text, "No order of requests and frees within the limit fails in an arena of %s",
              bf_grouped(result->safe).text);
    if (!result->binary && (result->cuts <= 1 || !result->found_peak)) {
        bf_printf(&text, " with a max_block of %s", bf_grouped(result->max_block).text);
    }
    if (spec->has_base) {
        bf_printf(&text, " that starts at address %s", bf_grouped(spec->base).text);
    }
    if (result->multiples_hold) {
        bf_printf(&text, ", or in any larger multiple of %s.", bf_grouped(result->max_block).text);
    } else {
        bf_puts(&text, ". That holds for this size alone; judge any other with `memory`.");
    }
    if (result->chose_top) {
        bf_puts(&text,
                " That max_block was the best of those tried, and the allocator must use it.");
    }
    if (spec->metadata > 0) {
        bf_puts(&text, " The arena includes the metadata.");
    }
    if (result->proof.trivial) {
        bf_puts(&text, " Only the trivial bound applies: a top block for each live block.");
    }
    if (!result->proof.settled) {
        bf_puts(&text, " The proof stopped at its limit on work, so it may not be the tightest.");
    }
    bf_paragraph_flush(out, &text);
}

static void put_assumptions(bf_buffer *out, const bf_case *subject, const bf_guarantee *result)
{
    bf_buffer lines = {0};
    bf_put_assumptions(&lines, subject, result);
    BF_PARAGRAPH(out, "This assumes the following of the allocator.");
    bf_put_list(out, bf_buffer_text(&lines));
    bf_draft_clear(out, &lines);
}

/* A peak lets a program hold that much in its smallest size, and then in its largest. */
static void put_advice(bf_buffer *out, const bf_guarantee_options *options,
                       const bf_guarantee *result)
{
    enum { MANY_TIMES = 10 }; /* more than binary needs for six doublings of size */
    if (options->trace != NULL && options->each == 0 &&
        result->safe / MANY_TIMES >= result->basis) {
        BF_PARAGRAPH(out,
                     "The arena is many times the peak, because the limit lets the whole peak be "
                     "spent on any of the trace's sizes, in any order. For less, limit the live "
                     "blocks of each size with `counts` or `each`; or serve the largest requests "
                     "elsewhere, and leave them out with `max_request`.");
    }
}

static bool is_known_to_fail(const bf_guarantee *result)
{
    return result->gate == BF_GATE_TRACE_FAILS || result->gate == BF_GATE_TOO_SMALL;
}

static void put_attack(bf_buffer *out, const bf_guarantee_view *view, const bf_guarantee *result)
{
    if (!result->attacked || (result->fails == 0 && is_known_to_fail(result))) {
        return;
    }
    if (result->attack.too_long) {
        BF_PARAGRAPH(out, "A failing trace would be too long to write, so the bound stands alone.");
        return;
    }
    if (result->fails == 0) {
        BF_PARAGRAPH(out, "No trace was found that fails in a whole number of top blocks.");
        return;
    }
    bf_buffer text = {0};
    bf_printf(&text, "A trace of %s operation%s failed in %s.",
              bf_grouped(result->attack.event_count).text,
              result->attack.event_count == 1 ? "" : "s", bf_grouped(result->fails).text);
    if (result->tight && result->fails < result->safe) {
        bf_puts(&text, " That is the next smaller arena of whole top blocks.");
    } else if (!view->options->wants_witness) {
        bf_puts(&text, is_known_to_fail(result)
                           ? " `witness` FILE writes the trace."
                           : " `effort` 100 searches longer; so does `witness` FILE, which writes "
                             "the trace.");
    }
    bf_paragraph_flush(out, &text);
}

/* What would change a verdict that is not a pass. */
static void put_remedies(bf_buffer *text, const bf_guarantee_view *view, const bf_guarantee *result)
{
    const uint64_t memory = view->options->memory;
    if (result->gate == BF_GATE_OUTGROWN) {
        return;
    }
    if (*result->obstacle.message != '\0') {
        bf_printf(text, " The proof cannot take this memory: %s.", result->obstacle.message);
    } else if (result->gate != BF_GATE_SAFE && result->safe > 0 && result->safe <= memory) {
        bf_printf(text,
                  " The arena of %s with `max_block` %" PRIu64 " is proven, but this memory "
                  "is cut into other blocks, which changes the allocator's choices.",
                  bf_grouped(result->safe).text, result->max_block);
    }
    if (result->other_top > 0 && result->found_peak) {
        bf_printf(text,
                  " An allocator with `max_block` %" PRIu64
                  " would be safe in this memory up to a peak of %s.",
                  result->other_top, bf_grouped(result->other_peak).text);
    } else if (result->other_top > 0) {
        bf_printf(text, " An allocator with `max_block` %" PRIu64 " would be safe in this memory.",
                  result->other_top);
    } else if (result->gate != BF_GATE_SAFE && !result->binary && !result->chose_top &&
               view->subject->spec.max_block == 0) {
        bf_puts(text, " Leave out `memory` to see which max_block needs the least arena.");
    }
}

static void put_gate(bf_buffer *out, const bf_guarantee_view *view, const bf_guarantee *result)
{
    static const char *const verdicts[][2] = {
        [BF_GATE_SAFE] = {"Safe", "is proven never to fail"},
        [BF_GATE_UNPROVEN] = {"Unproven",
                              "is not proven safe, and no trace was made to fail in it"},
        [BF_GATE_TRACE_FAILS] = {"Known to fail", "failed on an allowed trace"},
        [BF_GATE_OUTGROWN] =
            {"Known to fail",
             "is safe within the limits, but the trace breaks them, and fails in it"},
        [BF_GATE_TOO_SMALL] = {"Known to fail",
                               "cannot even hold blocks that may be live at once"}};
    const bool has_no_peak = result->found_peak && result->gate != BF_GATE_SAFE;
    bf_buffer text = {0};
    bf_printf(&text, "%s: a memory of %s", verdicts[result->gate][0],
              bf_grouped(view->options->memory).text);
    if (result->memory_top > 0) {
        bf_printf(&text, ", whose largest block is %s%s,", bf_grouped(result->memory_top).text,
                  result->cuts > 1 ? " for a trace with the largest request" : "");
    }
    bf_printf(&text, " %s%s.",
              has_no_peak ? "is proven safe for no peak" : verdicts[result->gate][1],
              result->found_peak && !has_no_peak ? " within that peak" : "");
    put_remedies(&text, view, result);
    bf_paragraph_flush(out, &text);
}

static void put_steps(bf_buffer *out, const bf_proof *proof)
{
    bf_grid grid = {0};
    BF_GRID_ROW(&grid, "never more\tthan\trequest\tcut from\tadds");
    for (size_t i = 0; i < proof->step_count; i++) {
        const bf_proof_step *step = &proof->steps[i];
        if (step->request == 0) {
            BF_GRID_ROW(&grid, "%s\t%s\t-\t-\t-", step->what, step->bound);
            continue;
        }
        BF_GRID_ROW(&grid, "%s\t%s\t%s\t%s\t%s", step->what, step->bound,
                    bf_grouped(step->request).text, bf_grouped(step->source).text,
                    bf_grouped(step->gain).text);
    }
    bf_grid_flush_below(out, &grid, "lrrrr");
    BF_PARAGRAPH(out,
                 "Each line bounds a count that only a split can raise. It names the request that "
                 "can raise it furthest, the free block that serves it, and what that adds. "
                 "Certificates verified in exact arithmetic: %s.",
                 bf_grouped(proof->certificates).text);
}

static void put_reaches(bf_buffer *out, const bf_proof *proof)
{
    bf_grid grid = {0};
    BF_GRID_ROW(&grid, "never more\tthan");
    for (size_t i = 0; i < proof->step_count; i++) {
        BF_GRID_ROW(&grid, "%s\t%s", proof->steps[i].what, proof->steps[i].bound);
    }
    bf_grid_flush_below(out, &grid, "lr");
    BF_PARAGRAPH(out, "Each line follows from those above it: all the places below a new block are "
                      "occupied, and the limit pays for only so many.");
}

void bf_text_guarantee(bf_buffer *out, const bf_guarantee_view *view, const bf_guarantee *result)
{
    put_heading(out, view, result);
    if (result->safe == 0) {
        put_assumptions(out, view->subject, result);
        put_gate(out, view, result);
        return;
    }
    if (view->explain) {
        (view->subject->protocol.free_list == BF_LOWEST ? put_reaches : put_steps)(out,
                                                                                   &result->proof);
    }
    bf_grid grid = {0};
    BF_GRID_ROW(&grid, "arena\twords\t%s", ratio_heading(result));
    add_arena(&grid, "proven safe", result->safe, result);
    add_arena(&grid, "made to fail", result->fails, result);
    add_arena(&grid, "the trace needs", result->trace_needs, result);
    bf_grid_flush_below(out, &grid, "lrr");
    put_promise(out, view, result);
    put_assumptions(out, view->subject, result);
    put_advice(out, view->options, result);
    put_attack(out, view, result);
    if (result->gate != BF_GATE_NONE) {
        put_gate(out, view, result);
    }
}

void bf_text_ranking(bf_buffer *out, const bf_guarantee_view *view, const bf_ranking *ranking)
{
    const bool traced = view->options->trace != NULL;
    put_heading(out, view, NULL);
    bf_grid grid = {0};
    BF_GRID_ROW(&grid, "family\tmax_block\tproven safe\t%s\tmade to fail\t%s",
                ratio_heading(&ranking->rows[0].worst),
                traced ? "the trace needs" : "average waste");
    for (size_t i = 0; i < ranking->count; i++) {
        const bf_ranked_family *row = &ranking->rows[i];
        const bf_guarantee *worst = &row->worst;
        bf_printf(&grid.cells, "%s%s\t%s\t%s\t%s\t%s\t", bf_family_names[row->family],
                  worst->proof.trivial ? " (trivial)" : "", bf_grouped(worst->max_block).text,
                  bf_grouped(worst->safe).text, ratio(worst->safe, worst->basis).text,
                  worst->fails > 0 ? bf_grouped(worst->fails).text : "-");
        if (traced) {
            BF_GRID_ROW(&grid, "%s", bf_grouped(worst->trace_needs).text);
        } else {
            BF_GRID_ROW(&grid, "%s to %s", bf_percent(row->total_lower).text,
                        bf_percent(row->total_improved_upper).text);
        }
    }
    bf_grid_flush_below(out, &grid, "lrrrrr");
    put_assumptions(out, view->subject, NULL);
    put_advice(out, view->options, &ranking->rows[0].worst);
    BF_PARAGRAPH(out,
                 "%sPass `scheme` for one family's details, or `effort` to search longer for "
                 "failures.",
                 traced ? ""
                        : "The average waste is the total fragmentation under that max_block, "
                          "from the lower to the improved upper bound. ");
}

void bf_put_witness(bf_buffer *out, const bf_guarantee *result)
{
    const bf_attack *attack = &result->attack;
    uint64_t ids = 0;
    for (size_t i = 0; i < attack->event_count; i++) {
        ids = bf_max(ids, attack->events[i].slot + UINT64_C(1));
    }
    bf_printf(out, "%" PRIu64 "\n%" PRIu64 "\n%zu\n1\n", result->fails, ids, attack->event_count);
    for (size_t i = 0; i < attack->event_count; i++) {
        const bf_event *event = &attack->events[i];
        if (event->frees) {
            bf_printf(out, "f %" PRIu32 "\n", event->slot);
        } else {
            bf_printf(out, "a %" PRIu32 " %" PRIu64 "\n", event->slot, event->words);
        }
    }
}
