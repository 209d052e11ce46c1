#include "write/row.h"

#include <math.h>

#include "base/option_names.h"
#include "bounds/account.h"
#include "write/case_notes.h"
#include "write/numbers.h"
#include "write/replay_notes.h"
#include "write/results.h"

static void set_figure(bf_row *row, int column, const bf_figure *figure)
{
    row->numbers[column] = bf_nearest_double(figure->value);
    if (bf_figure_has_fraction(figure)) {
        bf_put_fraction(bf_row_begin_text(row, column), figure->value);
    }
}

/* From the best total that the row has: simulated, estimated, or else the lower bound. */
static void overall_init(bf_figure *overall, const bf_row_result *result)
{
    bf_figure_init(overall);
    if (result->simulated) {
        mpq_set_d(overall->value, result->simulation.total.mean);
        overall->exact = false;
    } else {
        bf_figure_set(overall, result->estimated ? &result->estimate.total
                                                 : &result->bounds.total[BF_LOWER]);
    }
    bf_overall_of(overall, overall, &result->subject.scheme);
}

static void set_results(bf_row *row, const bf_row_result *result)
{
    const bf_bounds *bounds = &result->bounds;
    bf_case_warning(bf_row_begin_text(row, BF_COLUMN_WARNING), &result->subject, bounds,
                    result->estimated ? &result->estimate : NULL);
    set_figure(row, BF_COLUMN_INTERNAL, &bounds->internal);
    if (bounds->has_external) {
        bf_row_set_count(row, BF_COLUMN_UNUSABLE, result->subject.scheme.unusable);
        bf_row_set_count(row, BF_COLUMN_MEMORY, bf_scheme_whole(&result->subject.scheme));
        bf_figure overall;
        overall_init(&overall, result);
        set_figure(row, BF_COLUMN_OVERALL, &overall);
        bf_figure_clear(&overall);
    }
    for (int b = 0; bounds->has_external && b < BF_BOUND_COUNT; b++) {
        set_figure(row, BF_COLUMN_EXTERNAL + b, &bounds->external[b]);
        set_figure(row, BF_COLUMN_TOTAL + b, &bounds->total[b]);
    }
    if (result->estimated) {
        set_figure(row, BF_COLUMN_ESTIMATED_EXTERNAL, &result->estimate.external);
        set_figure(row, BF_COLUMN_ESTIMATED_TOTAL, &result->estimate.total);
    }
    const bf_simulation *simulation = &result->simulation;
    const bf_statistic *simulated[] = {&simulation->internal, &simulation->external,
                                       &simulation->total};
    const bf_observed *observed = result->subject.observed;
    for (int m = 0; m < BF_MEASURE_COUNT; m++) {
        if (result->simulated) {
            row->numbers[BF_COLUMN_SIMULATED + 2 * m] = simulated[m]->mean;
            row->numbers[BF_COLUMN_SIMULATED + 2 * m + 1] = bf_statistic_sd(simulated[m]);
            row->numbers[BF_COLUMN_SPLITS] = simulation->splits_per_request.mean;
        }
        if (observed != NULL && observed->of[m].present) {
            row->numbers[BF_COLUMN_OBSERVED + 2 * m] = observed->of[m].mean;
            row->numbers[BF_COLUMN_OBSERVED + 2 * m + 1] = observed->of[m].sd;
        }
    }
    if (result->compared) {
        bf_row_set_text(row, BF_COLUMN_VERDICT, bf_verdict_name(result->comparison.consistent));
    }
}

static void json_heap_labels(bf_json_writer *writer, const bf_scheme_spec *spec)
{
    if (spec->has_base) {
        bf_json_count(writer, "base", spec->base);
    }
    if (spec->metadata > 0) {
        bf_json_count(writer, "metadata_bits", spec->metadata);
    }
}

static void json_failure(bf_json_writer *writer, const bf_row *row, const bf_partial_case *partial)
{
    const char *scheme = bf_row_text(row, BF_COLUMN_SCHEME);
    bf_json_text(writer, "name", partial->name);
    bf_json_text(writer, "scheme", *scheme != '\0' ? scheme : NULL);
    bf_json_text(writer, "requests",
                 partial->requests != NULL ? bf_row_text(row, BF_COLUMN_REQUESTS) : NULL);
    bf_json_count(writer, "header", partial->header);
    bf_json_count_if(writer, "memory", !isnan(row->numbers[BF_COLUMN_MEMORY]),
                     partial->spec.memory);
    json_heap_labels(writer, &partial->spec);
    bf_json_count(writer, "status", row->status == BFRAG_BAD_INPUT ? 2 : 3); /* as an exit status */
    bf_json_text(writer, "error", bf_row_text(row, BF_COLUMN_ERROR));
}

static void json_results(bf_json_writer *writer, const bf_row *row, const bf_row_result *result)
{
    bf_json_bounds(writer, &result->subject, &result->bounds);
    if (result->bounds.has_external) {
        bf_figure overall;
        overall_init(&overall, result);
        bf_json_figure(writer, "overall", &overall);
        bf_figure_clear(&overall);
    }
    if (bf_row_warns(row)) {
        bf_json_text(writer, "warning", bf_row_text(row, BF_COLUMN_WARNING));
    }
    if (result->estimated) {
        bf_json_estimate_document(writer, "estimate", &result->subject, &result->bounds,
                                  &result->estimate);
    }
    if (result->simulated) {
        bf_json_simulation_document(writer, "simulation", &result->subject, &result->simulation);
    }
    if (result->subject.observed != NULL) {
        bf_json_observed(writer, result->subject.observed,
                         result->compared ? &result->comparison : NULL);
    }
}

/* A row with its labels, and its error if it has one. */
static bf_row *begin_row(uint64_t index, const bf_partial_case *partial, const bf_error *error)
{
    bf_row *row = bf_row_new(index);
    if (row == NULL) {
        return NULL;
    }
    row->status = bf_public_status(error);
    bf_row_set_labels(row, partial);
    if (row->status != BFRAG_OK) {
        bf_error spelt = *error;
        bf_spell_as_flags(spelt.message);
        bf_row_set_text(row, BF_COLUMN_ERROR, spelt.message);
    }
    return row;
}

/* Opens the row's document. That of a row that failed needs only to be closed. */
static bf_json_writer begin_json(bf_row *row, const bf_partial_case *partial)
{
    bf_json_writer writer = {.out = &row->json, .depth = 1, .one_line_depth = 1};
    bf_json_open_document(&writer, NULL);
    if (row->status != BFRAG_OK) {
        json_failure(&writer, row, partial);
    }
    return writer;
}

static bf_row *end_row(bf_row *row)
{
    if (row->texts.failed || row->json.failed) {
        bf_row_free(row);
        return NULL;
    }
    return row;
}

bf_row *bf_row_of_result(const bf_row_result *result, uint64_t index, bool with_json)
{
    bf_row *row = begin_row(index, &result->partial, &result->error);
    if (row == NULL) {
        return NULL;
    }
    if (row->status == BFRAG_OK) {
        set_results(row, result);
    }
    if (with_json) {
        bf_json_writer writer = begin_json(row, &result->partial);
        if (row->status == BFRAG_OK) {
            json_results(&writer, row, result);
        }
        bf_json_close(&writer, "}");
    }
    return end_row(row);
}

static void set_arena(bf_row *row, const bf_arena_result *result, bf_figure *waste)
{
    const bf_arena_need *need = &result->need;
    bf_note_low_prediction(bf_row_begin_text(row, BF_COLUMN_WARNING), need);
    bf_row_set_count(row, BF_COLUMN_MAX_BLOCK, need->top_block);
    bf_row_set_count(row, BF_COLUMN_PEAK_LIVE, result->peak_live);
    if (need->packing_bound > 0) {
        bf_row_set_count(row, BF_COLUMN_PACKING_BOUND, need->packing_bound);
    }
    if (need->predicted > 0) {
        bf_row_set_count(row, BF_COLUMN_PREDICTED_MEMORY, need->predicted);
    }
    bf_row_set_count(row, BF_COLUMN_SMALLEST_MEMORY, need->smallest.fits);
    bf_row_set_count(row, BF_COLUMN_NONE_BELOW, need->smallest.none_below);
    mpq_set_ui(waste->value, need->smallest.fits - result->peak_live, need->smallest.fits);
    mpq_canonicalize(waste->value);
    set_figure(row, BF_COLUMN_WASTE, waste);
}

static void json_arena(bf_json_writer *writer, const bf_row *row, const bf_arena_result *result,
                       const bf_figure *waste)
{
    const bf_arena_need *need = &result->need;
    bf_json_text(writer, "name", result->partial.name);
    bf_json_text(writer, "scheme", bf_row_text(row, BF_COLUMN_SCHEME));
    bf_json_text(writer, "requests", bf_row_text(row, BF_COLUMN_REQUESTS));
    bf_json_lines(writer, "notes", bf_buffer_text(&result->partial.requests->notes));
    bf_json_count(writer, "header", result->partial.header);
    json_heap_labels(writer, &result->partial.spec);
    bf_json_count(writer, "max_block", need->top_block);
    bf_json_count(writer, "peak_live", result->peak_live);
    bf_json_count_or_null(writer, "packing_bound", need->packing_bound);
    bf_json_count_or_null(writer, "predicted_memory", need->predicted);
    bf_json_open(writer, "smallest_memory", "{ ");
    bf_json_count(writer, "fits", need->smallest.fits);
    bf_json_count(writer, "none_below", need->smallest.none_below);
    bf_json_close(writer, "}");
    bf_json_figure(writer, "waste", waste);
    if (bf_row_warns(row)) {
        bf_json_text(writer, "warning", bf_row_text(row, BF_COLUMN_WARNING));
    }
}

static bf_row *row_of_arena(const bf_arena_result *result, uint64_t index, bool with_json)
{
    bf_row *row = begin_row(index, &result->partial, &result->error);
    if (row == NULL) {
        return NULL;
    }
    bf_figure waste;
    bf_figure_init(&waste);
    if (row->status == BFRAG_OK) {
        set_arena(row, result, &waste);
    }
    if (with_json) {
        bf_json_writer writer = begin_json(row, &result->partial);
        if (row->status == BFRAG_OK) {
            json_arena(&writer, row, result, &waste);
        }
        bf_json_close(&writer, "}");
    }
    bf_figure_clear(&waste);
    return end_row(row);
}

bf_sweep bf_sweep_of_rows(const bf_table *table, bf_extras extras, const bf_stored_trace *stored)
{
    return (bf_sweep){.table = table,
                      .extras = extras,
                      .stored = stored,
                      .end = table->rows,
                      .row_of_result = bf_row_of_result,
                      .row_of_arena = row_of_arena};
}
