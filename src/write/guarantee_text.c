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
    if (subject->name != NULL) {
        bf_put_printable(out, subject->name);
        bf_puts(out, "\n");
    }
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
    bf_buffer text = {0};
    if (result->found_peak) {
        bf_printf(&text, "The largest peak proven safe is %s %s. ", bf_grouped(result->peak).text,
                  peak_unit(view->options));
    }
    bf_printf(&text,
              "No order of requests and frees within the limit fails in an arena of %s with a "
              "max_block of %s.",
              bf_grouped(result->safe).text, bf_grouped(result->max_block).text);
    if (result->chose_top) {
        bf_puts(&text,
                " That max_block was the best of those tried, and the allocator must use it.");
    }
    const bf_scheme_spec *spec = &view->subject->spec;
    if (spec->has_base) {
        bf_printf(&text, " That holds for an arena that starts at address %s.",
                  bf_grouped(spec->base).text);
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

static void put_attack(bf_buffer *out, const bf_guarantee_view *view, const bf_guarantee *result)
{
    if (!result->attacked) {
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
    bf_printf(&text, "A trace of %s operations failed in %s.",
              bf_grouped(result->attack.event_count).text, bf_grouped(result->fails).text);
    if (result->safe - result->fails <= result->max_block) {
        bf_puts(&text,
                " That is the next smaller arena of whole top blocks, so the bound is tight.");
    } else if (!view->options->wants_witness) {
        bf_puts(&text, " `effort` 100 searches longer; so does `witness` FILE, which writes the "
                       "trace.");
    }
    bf_paragraph_flush(out, &text);
}

static void put_gate(bf_buffer *out, uint64_t memory, const bf_guarantee *result)
{
    static const char *const verdicts[][2] = {
        [BF_GATE_SAFE] = {"Safe", "is proven never to fail"},
        [BF_GATE_UNPROVEN] = {"Unproven",
                              "is not proven safe, and no trace was made to fail in it"},
        [BF_GATE_TRACE_FAILS] = {"Known to fail", "failed on an allowed trace"},
        [BF_GATE_TOO_SMALL] = {"Known to fail",
                               "cannot even hold blocks that may be live at once"}};
    bf_buffer text = {0};
    bf_printf(&text, "%s: a memory of %s with a max_block of %s %s.", verdicts[result->gate][0],
              bf_grouped(memory).text, bf_grouped(result->max_block).text,
              verdicts[result->gate][1]);
    if (result->gate != BF_GATE_SAFE && result->safe > 0 && result->safe <= memory) {
        const bool round = result->safe % result->max_block == 0;
        bf_printf(&text,
                  " The smaller arena of %s is proven, but the blocks left over past the last top "
                  "block change the allocator's choices. Use %s %s.",
                  bf_grouped(result->safe).text, round ? "a multiple of" : "exactly",
                  bf_grouped(round ? result->max_block : result->safe).text);
    }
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
    bf_puts(out, "\n");
    bf_grid_flush(out, &grid, "lrrrr");
    BF_PARAGRAPH(out,
                 "Each line bounds a count that only a split can raise. It names the request that "
                 "can raise it furthest, the free block that serves it, and what that adds. "
                 "Certificates verified in exact arithmetic: %s.",
                 bf_grouped(proof->certificates).text);
}

void bf_text_guarantee(bf_buffer *out, const bf_guarantee_view *view, const bf_guarantee *result)
{
    put_heading(out, view, result);
    if (result->safe == 0) {
        BF_PARAGRAPH(out, "Unproven: no peak is proven safe in a memory of %s.",
                     bf_grouped(view->options->memory).text);
        return;
    }
    if (view->explain) {
        put_steps(out, &result->proof);
    }
    bf_grid grid = {0};
    BF_GRID_ROW(&grid, "arena\twords\t%s", ratio_heading(result));
    add_arena(&grid, "proven safe", result->safe, result);
    add_arena(&grid, "made to fail", result->fails, result);
    add_arena(&grid, "the trace needs", result->trace_needs, result);
    bf_puts(out, "\n");
    bf_grid_flush(out, &grid, "lrr");
    put_promise(out, view, result);
    put_attack(out, view, result);
    if (result->gate != BF_GATE_NONE && !result->found_peak) {
        put_gate(out, view->options->memory, result);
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
    bf_puts(out, "\n");
    bf_grid_flush(out, &grid, "lrrrrr");
    BF_PARAGRAPH(out,
                 "Each arena holds only for its max_block.%s Pass `scheme` for one family's "
                 "details, or `effort` to search longer for failures.",
                 traced ? ""
                        : " The average waste is the total fragmentation under that max_block, "
                          "from the lower to the improved upper bound.");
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
