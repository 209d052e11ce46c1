#include "write/row.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/option_names.h"
#include "base/words.h"
#include "write/numbers.h"
#include "write/results.h"

const bf_column bf_columns[] = {
    {"name", "name", "", "case", BF_WORDS_CELL},
    {"scheme", "scheme", "", "scheme", BF_WORDS_CELL},
    {"memory", "memory", "", "memory", BF_COUNT_CELL},
    {"header", "header", "", "header", BF_COUNT_CELL},
    {"requests", "requests", "", "requests", BF_WORDS_CELL},
    {"unusable", "unusable", "", "unusable", BF_COUNT_CELL},
    {"internal", "internal", "", "internal", BF_SHARE_CELL},
    {"external_lower", "external.lower", "external", "lower", BF_SHARE_CELL},
    {"external_improved_upper", "external.improved_upper", "external", "improved", BF_SHARE_CELL},
    {"external_upper", "external.upper", "external", "upper", BF_SHARE_CELL},
    {"total_lower", "total.lower", "total", "lower", BF_SHARE_CELL},
    {"total_improved_upper", "total.improved_upper", "total", "improved", BF_SHARE_CELL},
    {"total_upper", "total.upper", "total", "upper", BF_SHARE_CELL},
    {"estimated_external", "estimate.external", "estimated", "external", BF_SHARE_CELL},
    {"estimated_total", "estimate.total", "estimated", "total", BF_SHARE_CELL},
    {"simulated_internal", "simulation.internal.mean", "simulated", "internal", BF_MEAN_CELL},
    {"simulated_internal_sd", "simulation.internal.sd", "simulated", "sd", BF_SD_CELL},
    {"simulated_external", "simulation.external.mean", "simulated", "external", BF_MEAN_CELL},
    {"simulated_external_sd", "simulation.external.sd", "simulated", "sd", BF_SD_CELL},
    {"simulated_total", "simulation.total.mean", "simulated", "total", BF_MEAN_CELL},
    {"simulated_total_sd", "simulation.total.sd", "simulated", "sd", BF_SD_CELL},
    {"splits_per_request", "simulation.splits_per_request.mean", "simulated", "splits",
     BF_RATIO_CELL},
    {"observed_internal", "observed.internal.mean", "observed", "internal", BF_MEAN_CELL},
    {"observed_internal_sd", "observed.internal.sd", "observed", "sd", BF_SD_CELL},
    {"observed_external", "observed.external.mean", "observed", "external", BF_MEAN_CELL},
    {"observed_external_sd", "observed.external.sd", "observed", "sd", BF_SD_CELL},
    {"observed_total", "observed.total.mean", "observed", "total", BF_MEAN_CELL},
    {"observed_total_sd", "observed.total.sd", "observed", "sd", BF_SD_CELL},
    {"verdict", "observed.verdict", "observed", "verdict", BF_WORDS_CELL},
    {"max_block", "max_block", "", "top block", BF_COUNT_CELL},
    {"peak_live", "peak_live", "", "peak live", BF_COUNT_CELL},
    {"packing_bound", "packing_bound", "arena", "packing bound", BF_COUNT_CELL},
    {"predicted_memory", "predicted_memory", "arena", "predicted", BF_COUNT_CELL},
    {"smallest_memory", "smallest_memory.fits", "arena", "replayed", BF_COUNT_CELL},
    {"none_below", "smallest_memory.none_below", "arena", "none below", BF_COUNT_CELL},
    {"waste", "waste", "", "waste", BF_SHARE_CELL},
    {"error", "error", "", "error", BF_WORDS_CELL},
    {"warning", "warning", "", "warning", BF_WORDS_CELL}};

bool bf_column_named(bf_column_index *column, const char *name, size_t length, bf_error *error)
{
    char key[64];
    (void)snprintf(key, sizeof key, "%.*s", (int)bf_min(length, sizeof key - 1), name);
    for (char *c = key; (c = strpbrk(c, ".-")) != NULL;) {
        *c = '_';
    }
    const char *keys[BF_COLUMN_COUNT + 1] = {0};
    for (int c = 0; c < BF_COLUMN_COUNT; c++) {
        keys[c] = bf_columns[c].key;
    }
    int index = bf_word_index(key, bf_bound_names); /* "lower" is short for external_lower */
    if (index >= 0) {
        index += BF_COLUMN_EXTERNAL;
    } else if (strcmp(key, "external") == 0 || strcmp(key, "total") == 0) {
        index = *key == 'e' ? BF_COLUMN_EXTERNAL : BF_COLUMN_TOTAL;
    } else if (!bf_word_choose(&index, key, keys, "column", error)) {
        return false;
    }
    *column = (bf_column_index)index;
    return true;
}

bf_row *bf_row_new(uint64_t index)
{
    bf_row *row = calloc(1, sizeof *row);
    if (row != NULL) {
        row->index = index;
        for (int c = 0; c < BF_COLUMN_COUNT; c++) {
            row->numbers[c] = NAN;
        }
    }
    return row;
}

void bf_row_free(void *row)
{
    if (row != NULL) {
        bf_buffer_clear(&((bf_row *)row)->texts);
        bf_buffer_clear(&((bf_row *)row)->json);
        free(row);
    }
}

/* The cell's text is whatever is appended next. */
static bf_buffer *begin_text(bf_row *row, int column)
{
    bf_buffer_append(&row->texts, "", 1);
    row->offsets[column] = row->texts.failed ? 0 : row->texts.length;
    return &row->texts;
}

void bf_row_set_text(bf_row *row, int column, const char *text)
{
    bf_puts(begin_text(row, column), text != NULL ? text : "");
}

void bf_row_set_count(bf_row *row, int column, uint64_t count)
{
    row->numbers[column] = (double)count;
    bf_row_set_text(row, column, bf_plain(count).text);
}

static void set_figure(bf_row *row, int column, const bf_figure *figure)
{
    row->numbers[column] = bf_nearest_double(figure->value);
    if (bf_figure_has_fraction(figure)) {
        bf_put_fraction(begin_text(row, column), figure->value);
    }
}

void bf_row_set_labels(bf_row *row, const bf_partial_case *partial)
{
    bf_row_set_text(row, BF_COLUMN_NAME, partial->name);
    if (bf_partial_case_has(partial, BF_FIELD_SCHEME)) {
        bf_scheme_spec_label(begin_text(row, BF_COLUMN_SCHEME), &partial->spec);
    }
    if (bf_partial_case_has(partial, BF_FIELD_MEMORY) && partial->spec.kind != BF_SPEC_SIZES) {
        bf_row_set_count(row, BF_COLUMN_MEMORY, partial->spec.memory);
    }
    bf_row_set_count(row, BF_COLUMN_HEADER, partial->header);
    if (partial->requests != NULL) {
        bf_row_set_text(row, BF_COLUMN_REQUESTS, bf_buffer_text(&partial->requests->label));
    }
}

static void set_results(bf_row *row, const bf_row_result *result)
{
    const bf_bounds *bounds = &result->bounds;
    bf_case_warning(begin_text(row, BF_COLUMN_WARNING), &result->subject);
    set_figure(row, BF_COLUMN_INTERNAL, &bounds->internal);
    if (bounds->has_external) {
        bf_row_set_count(row, BF_COLUMN_UNUSABLE, result->subject.scheme.unusable);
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
    bf_json_count(writer, "status", row->status == BFRAG_BAD_INPUT ? 2 : 3); /* as an exit status */
    bf_json_text(writer, "error", bf_row_text(row, BF_COLUMN_ERROR));
}

static void json_results(bf_json_writer *writer, const bf_row *row, const bf_row_result *result)
{
    bf_json_bounds(writer, &result->subject, &result->bounds);
    if (bf_row_warns(row)) {
        bf_json_text(writer, "warning", bf_row_text(row, BF_COLUMN_WARNING));
    }
    if (result->estimated) {
        bf_json_open_document(writer, "estimate");
        bf_json_estimate(writer, &result->subject, &result->estimate, NULL);
        bf_json_close(writer, "}");
    }
    if (result->simulated) {
        bf_json_open_document(writer, "simulation");
        bf_json_simulation(writer, &result->subject, &result->simulation);
        bf_json_close(writer, "}");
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
    row->status = error->status;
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
    bf_row_set_count(row, BF_COLUMN_MAX_BLOCK, result->top_block);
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
    bf_json_count(writer, "max_block", result->top_block);
    bf_json_count(writer, "peak_live", result->peak_live);
    bf_json_count_if(writer, "packing_bound", need->packing_bound > 0, need->packing_bound);
    bf_json_count_if(writer, "predicted_memory", need->predicted > 0, need->predicted);
    bf_json_open(writer, "smallest_memory", "{ ");
    bf_json_count(writer, "fits", need->smallest.fits);
    bf_json_count(writer, "none_below", need->smallest.none_below);
    bf_json_close(writer, "}");
    bf_json_figure(writer, "waste", waste);
}

bf_row *bf_row_of_arena(const bf_arena_result *result, uint64_t index, bool with_json)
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
