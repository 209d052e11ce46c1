/* The columns of a table in which no heading names the sizes, guessed from its rows. */
#include "read/foreign.h"
#include "read/table/columns.h"

/*
 * A name and then two numbers in each row, as a spreadsheet saves them. Tools such as du, ls and wc
 * put the name last, or align with spaces; and a log repeats one operation, or frees.
 */
static bool has_row_labels(bf_sheet *sheet, const bf_sheet_shape *s)
{
    return sheet->delimiter != ' ' && s->widest == 3 && !s->numeric[0] && s->numeric[1] &&
           s->numeric[2] && s->labels_vary && !bf_sheet_has_frees(sheet);
}

/* With no heading, a number among words may be anything, as in the output of du, ls or wc. */
static bool is_among_words(const bf_sheet *sheet, const bf_sheet_shape *s)
{
    const size_t numeric = s->numeric_count;
    const bool spaced = sheet->delimiter == ' ' || sheet->delimiter == '\t';
    if (s->padded && numeric == 2 && s->numeric[s->widest - 1]) {
        return false;
    }
    if (numeric == 2 && s->numeric[0] && s->numeric[1]) {
        return spaced && s->worded == s->rows;
    }
    return 2 * s->worded > s->rows || 2 * s->labelled > s->rows;
}

/* With no heading to go by: a list, uniq's output, bins, fleetbench's, or else size and count. */
static bool guess_format(bf_sheet *sheet, bf_reading *reading, const bf_sheet_shape *s,
                         const size_t columns[3], const bf_trend *trend)
{
    const char *source = sheet->place.source;
    const size_t numeric = s->numeric_count;
    if (has_row_labels(sheet, s)) {
        BF_NOTE(reading, "The first column is taken as labels, and is passed over.");
    } else if (is_among_words(sheet, s)) {
        return BF_REJECT(reading->error,
                         "%s: " BF_UNKNOWN_FILE ": its numbers stand among words, and no heading "
                         "names the sizes. If it is a table of sizes, " BF_HEAD_THEM,
                         source);
    }
    if (numeric <= 1) {
        bf_reading_set_format(reading, &bf_list_format);
    } else if (numeric == 2 && s->padded) {
        bf_reading_set_format(reading, &bf_uniq_format);
    } else if (numeric == 2 && trend->is_index) {
        return BF_REJECT(reading->error,
                         "%s: no heading names the sizes, and the first column looks like an index "
                         "or an order; pass `input_format` csv if it holds sizes, or " BF_HEAD_THEM,
                         source);
    } else if (numeric == 2) {
        return !trend->second_sorted ||
               BF_REJECT(reading->error,
                         "%s: there is no header, and the second column is the sorted one; pass "
                         "`input_format` csv if the size comes first, or uniq if the count does",
                         source);
    } else if (trend->chained || (numeric == 3 && (trend->product || trend->summary))) {
        return true;
    } else if (sheet->width == 3 && sheet->headings.count == 0 && s->fractional[columns[1]]) {
        bf_reading_set_format(reading, &bf_fleetbench_format);
    } else if (reading->options->column == NULL) {
        return BF_REJECT(reading->error,
                         "%s: %s %zu columns of numbers, and no heading names the sizes; list "
                         "one size a line, or " BF_HEAD_THEM,
                         source, s->rows == 1 ? "its one row has" : "it has", numeric);
    }
    return true;
}

bool bf_plan_by_shape(bf_column_plan *plan, bf_sheet *sheet, bf_reading *reading,
                      const bf_sheet_shape *s)
{
    const bool told = reading->options->input_format != NULL;
    size_t columns[3] = {BF_NO_COLUMN, BF_NO_COLUMN, BF_NO_COLUMN}; /* the first with numbers */
    for (size_t c = 0, found = 0; c < BF_MAX_CELLS && found < BF_COUNT(columns); c++) {
        if (s->numeric[c]) {
            columns[found++] = c;
        }
    }
    const bf_trend trend = bf_trend_find(sheet, columns[0], columns[1], columns[2]);
    if (!told && !guess_format(sheet, reading, s, columns, &trend)) {
        return false;
    }
    const bf_column_order order = reading->format->columns;
    plan->size = columns[0];
    plan->weight = columns[1];
    if (order == BF_WEIGHT_THEN_SIZE) {
        plan->size = columns[1];
        plan->weight = columns[0];
    } else if (order == BF_SIZE_ALONE) {
        plan->weight = BF_NO_COLUMN;
    } else if (order == BF_SIZE_THEN_WEIGHT && columns[2] != BF_NO_COLUMN && trend.chained) {
        plan->high = columns[1];
        plan->weight = columns[2];
    }
    if (order == BF_SIZE_THEN_WEIGHT && !told) {
        BF_NOTE(reading,
                "No heading names the sizes, so the columns are taken as %s and then weight.",
                plan->high != BF_NO_COLUMN ? "a bin's two ends" : "size");
    }
    return true;
}
