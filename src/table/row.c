#include "table/row.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/words.h"

const bf_column bf_columns[] = {
    {"name", "name", "", "case", BF_WORDS_CELL},
    {"scheme", "scheme", "", "scheme", BF_WORDS_CELL},
    {"memory", "memory", "", "memory", BF_COUNT_CELL},
    {"header", "header", "", "header", BF_COUNT_CELL},
    {"requests", "requests", "", "requests", BF_WORDS_CELL},
    {"base", "base", "", "base", BF_COUNT_CELL},
    {"metadata", "metadata_bits", "", "metadata bits", BF_COUNT_CELL},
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
    {"overall", "overall", "", "overall", BF_SHARE_CELL},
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

bf_buffer *bf_row_begin_text(bf_row *row, int column)
{
    bf_buffer_append(&row->texts, "", 1);
    row->offsets[column] = row->texts.failed ? 0 : row->texts.length;
    return &row->texts;
}

void bf_row_set_text(bf_row *row, int column, const char *text)
{
    bf_puts(bf_row_begin_text(row, column), text != NULL ? text : "");
}

void bf_row_set_count(bf_row *row, int column, uint64_t count)
{
    row->numbers[column] = (double)count;
    bf_printf(bf_row_begin_text(row, column), "%" PRIu64, count);
}

void bf_row_set_labels(bf_row *row, const bf_partial_case *partial)
{
    bf_row_set_text(row, BF_COLUMN_NAME, partial->name);
    if (bf_partial_case_has(partial, BF_FIELD_SCHEME)) {
        bf_scheme_spec_label(bf_row_begin_text(row, BF_COLUMN_SCHEME), &partial->spec);
    }
    if (bf_partial_case_has(partial, BF_FIELD_MEMORY) && partial->spec.kind != BF_SPEC_SIZES) {
        bf_row_set_count(row, BF_COLUMN_MEMORY, partial->spec.memory);
    }
    bf_row_set_count(row, BF_COLUMN_HEADER, partial->header);
    if (partial->spec.has_base) {
        bf_row_set_count(row, BF_COLUMN_BASE, partial->spec.base);
    }
    if (partial->spec.metadata > 0) {
        bf_row_set_count(row, BF_COLUMN_METADATA, partial->spec.metadata);
    }
    if (partial->requests != NULL) {
        bf_row_set_text(row, BF_COLUMN_REQUESTS, bf_buffer_text(&partial->requests->label));
    }
}
