#include "read/table/columns.h"

#include <stdio.h>

#include "base/words.h"
#include "read/foreign.h"
#include "read/table/shape.h"

#define ABSENT SIZE_MAX
#define HEAD_THEM "head the columns size,count (min,max,count for bins)"

static bool heading_is(const bf_sheet *sheet, size_t column, bool (*test)(const char *name))
{
    char name[BF_NAME_BYTES];
    bf_heading_name(name, bf_cell_at(&sheet->headings, column));
    return test(name);
}

static size_t next_numeric(const bf_sheet_shape *s, const bf_column_plan *plan, size_t from)
{
    while (from < BF_MAX_CELLS && (!s->numeric[from] || from == plan->size || from == plan->high)) {
        from++;
    }
    return from < BF_MAX_CELLS ? from : ABSENT;
}

typedef struct {
    size_t column; /* the first of the highest rank */
    size_t rival;  /* another of that rank */
    int rank;
} match;

/* Passes over the columns that are in use. */
static match find_heading(const bf_sheet *sheet, const bf_sheet_shape *s,
                          const bf_column_plan *plan, int (*rank_of)(const char *name))
{
    match best = {ABSENT, ABSENT, 0};
    for (size_t c = 0; c < sheet->headings.count; c++) {
        char name[BF_NAME_BYTES];
        bf_heading_name(name, sheet->headings.cells[c]);
        const int rank =
            c == plan->size || c == plan->high || c == plan->weight ? 0 : rank_of(name);
        if (rank > best.rank) {
            best = (match){c, ABSENT, rank};
        } else if (rank > 0 && rank == best.rank && s->numeric[c]) {
            best.rival = c;
        }
    }
    return best;
}

static int rank_as_class(const char *name)
{
    return bf_rank_as_size(name) == BF_SIZE_CLASS;
}

static bool plan_by_headings(bf_column_plan *plan, bf_sheet *sheet, const bf_sheet_shape *s,
                             bf_error *error)
{
    const match low = find_heading(sheet, s, plan, bf_rank_as_low);
    const match high = find_heading(sheet, s, plan, bf_rank_as_high);
    const match size = find_heading(sheet, s, plan, bf_rank_as_size);
    const size_t class = find_heading(sheet, s, plan, rank_as_class).column;
    if (low.rank > 0 && high.rank > 0 && size.rank < BF_REQUEST_SIZE) {
        plan->size = low.column;
        plan->high = high.column;
    } else if (size.rival != ABSENT) {
        return BF_REJECT(error,
                         "%s: both \"%.40s\" and \"%.40s\" could be the sizes; head one of them "
                         "\"size\", and only one",
                         sheet->place.source, bf_cell_at(&sheet->headings, size.column),
                         bf_cell_at(&sheet->headings, size.rival));
    } else {
        plan->size = size.column;
    }
    const match weight = find_heading(sheet, s, plan, bf_rank_as_weight);
    plan->weight = weight.column;
    if (weight.rank == BF_BARE_NUMBER && weight.column < plan->size &&
        bf_trend_find(sheet, weight.column, ABSENT, ABSENT).numbers_rows) {
        plan->weight = ABSENT;
    }
    /* Bytes that are a class times its count are a total. */
    if (class != ABSENT && plan->high == ABSENT && plan->weight != ABSENT &&
        bf_trend_find(sheet, class, plan->weight, plan->size).product) {
        plan->size = class;
    }
    plan->named = plan->size != ABSENT || plan->weight != ABSENT;
    return true;
}

static size_t count_numeric(const bf_sheet_shape *s)
{
    size_t count = 0;
    for (size_t c = 0; c < BF_MAX_CELLS; c++) {
        count += s->numeric[c];
    }
    return count;
}

/* Where spaces set cells apart, a heading of two words would shift all those after it. */
static bool check_widths(const bf_column_plan *plan, const bf_sheet *sheet, const bf_sheet_shape *s,
                         bf_error *error)
{
    const bool plain = plan->size == 0 && plan->weight == 1 && count_numeric(s) == 2;
    size_t headings = 0;
    if (sheet->delimiter == ' ' && sheet->headings.count > s->widest && s->rows > 0 && !plain) {
        headings = sheet->headings.count;
    } else if (sheet->headings.count == 0 && sheet->narrow_header < count_numeric(s)) {
        headings = sheet->narrow_header;
    }
    return headings == 0 ||
           BF_REJECT(error,
                     "%s: " BF_UNKNOWN_FILE ": the header has %zu cells and the rows have %zu. If "
                     "it is a table of sizes, give each column one heading",
                     sheet->place.source, headings, sheet->width);
}

/* Only the weights are named, so the sizes must be the one column that is left. */
static bool plan_by_elimination(bf_column_plan *plan, const bf_sheet *sheet,
                                const bf_sheet_shape *s, bf_reading *reading)
{
    size_t candidates = 0;
    size_t other = ABSENT;
    for (size_t c = 0; c < BF_MAX_CELLS; c++) {
        if (!s->numeric[c] || c == plan->weight) {
            continue;
        }
        if (heading_is(sheet, c, bf_names_other_quantity)) {
            other = c;
        } else if (candidates++ == 0) {
            plan->size = c;
        }
    }
    if (candidates > 1 && reading->options->input_format == NULL) {
        return BF_REJECT(
            reading->error,
            "%s: no heading names the sizes, and %zu columns could be them; " HEAD_THEM,
            sheet->place.source, candidates);
    }
    plan->size = candidates > 0 ? plan->size : other;
    plan->weight = plan->size != ABSENT ? plan->weight : ABSENT;
    return true;
}

static bool has_frees(bf_sheet *sheet)
{
    bool found = false;
    for (size_t rows = 0; !found && rows < BF_SAMPLE_ROWS && bf_sheet_next(sheet); rows++) {
        for (size_t c = 0; c < sheet->row.count; c++) {
            char name[BF_NAME_BYTES];
            bf_heading_name(name, bf_sheet_cell(sheet, c));
            found |= bf_is_one_of(name, "f free release put delete");
        }
    }
    bf_sheet_rewind(sheet);
    return found;
}

/*
 * A name and then two numbers in each row, as a spreadsheet saves them. Tools such as du, ls and wc
 * put the name last, or align with spaces; and a log repeats one operation, or frees.
 */
static bool has_row_labels(bf_sheet *sheet, const bf_sheet_shape *s)
{
    return sheet->delimiter != ' ' && s->widest == 3 && !s->numeric[0] && s->numeric[1] &&
           s->numeric[2] && s->labels_vary && !has_frees(sheet);
}

/* With no heading, a number among words may be anything, as in the output of du, ls or wc. */
static bool is_among_words(const bf_sheet *sheet, const bf_sheet_shape *s)
{
    const size_t numeric = count_numeric(s);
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
    const size_t numeric = count_numeric(s);
    if (has_row_labels(sheet, s)) {
        BF_NOTE(reading, "The first column is taken as labels, and is passed over.");
    } else if (is_among_words(sheet, s)) {
        return BF_REJECT(reading->error,
                         "%s: " BF_UNKNOWN_FILE ": its numbers stand among words, and no heading "
                         "names the sizes. If it is a table of sizes, " HEAD_THEM,
                         source);
    }
    if (numeric <= 1) {
        bf_reading_set_format(reading, &bf_list_format);
    } else if (numeric == 2 && s->padded) {
        bf_reading_set_format(reading, &bf_uniq_format);
    } else if (numeric == 2 && trend->is_index) {
        return BF_REJECT(reading->error,
                         "%s: no heading names the sizes, and the first column looks like an index "
                         "or an order; pass `input_format` csv if it holds sizes, or " HEAD_THEM,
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
                         "one size a line, or " HEAD_THEM,
                         source, s->rows == 1 ? "its one row has" : "it has", numeric);
    }
    return true;
}

static bool plan_by_shape(bf_column_plan *plan, bf_sheet *sheet, bf_reading *reading,
                          const bf_sheet_shape *s)
{
    const bool told = reading->options->input_format != NULL;
    size_t columns[3] = {next_numeric(s, plan, 0), ABSENT, ABSENT};
    for (size_t i = 1; i < 3 && columns[i - 1] != ABSENT; i++) {
        columns[i] = next_numeric(s, plan, columns[i - 1] + 1);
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
        plan->weight = ABSENT;
    } else if (order == BF_SIZE_THEN_WEIGHT && columns[2] != ABSENT && trend.chained) {
        plan->high = columns[1];
        plan->weight = columns[2];
    }
    if (order == BF_SIZE_THEN_WEIGHT && !told) {
        BF_NOTE(reading,
                "No heading names the sizes, so the columns are taken as %s and then weight.",
                plan->high != ABSENT ? "a bin's two ends" : "size");
    }
    return true;
}

static bool names_no_size(const char *name)
{
    if (bf_rank_as_size(name) > 0) {
        return false;
    }
    return bf_names_other_quantity(name) ||
           bf_is_one_of(name, "count counts weight frequency total lifetime");
}

static bool check_sizes(const bf_column_plan *plan, bf_sheet *sheet, bf_error *error)
{
    const bool numbers_classes = heading_is(sheet, plan->size, bf_names_class) &&
                                 bf_trend_find(sheet, plan->size, ABSENT, ABSENT).counts_up;
    if (!numbers_classes && !heading_is(sheet, plan->size, names_no_size) &&
        !bf_has_other_unit(bf_cell_at(&sheet->headings, plan->size))) {
        return true;
    }
    return BF_REJECT(error,
                     "%s: no column holds sizes: \"%.40s\" %s. Give each size in bytes, under the "
                     "heading \"size\"",
                     sheet->place.source, bf_cell_at(&sheet->headings, plan->size),
                     numbers_classes ? "only numbers the classes" : "is something else");
}

/* The sizes are named and the weights are not. */
static bool guess_weight(bf_column_plan *plan, const bf_sheet *sheet, bf_reading *reading)
{
    if (sheet->width > 2 || plan->size > 0 || heading_is(sheet, 1, bf_names_no_weight)) {
        return BF_REJECT(reading->error,
                         "%s: no heading names the weights; pick them with `column`, or pass "
                         "`column` none if each row is one request",
                         sheet->place.source);
    }
    plan->weight = 1;
    BF_NOTE(reading,
            "The second column is taken as the weights; `column` none makes each row one request.");
    return true;
}

static bool choose_weight(bf_column_plan *plan, const bf_sheet *sheet, bf_reading *reading,
                          const bf_sheet_shape *s)
{
    const bool fleetbench = reading->format->columns == BF_SIZE_RATE_LIVE;
    const char *wanted = reading->options->column;
    if (fleetbench && wanted == NULL) {
        wanted = reading->workload->weighting == BF_BY_COUNT ? "rate" : "live";
    }
    if (wanted == NULL) {
        return true;
    }
    char name[BF_NAME_BYTES];
    bf_heading_name(name, wanted);
    const char *cursor = wanted;
    uint64_t number;
    plan->weight = ABSENT;
    for (size_t c = sheet->headings.count; c-- > 0;) {
        char heading[BF_NAME_BYTES];
        bf_heading_name(heading, sheet->headings.cells[c]);
        plan->weight = strcmp(heading, name) == 0 ? c : plan->weight;
    }
    if (fleetbench && bf_is_one_of(name, "rate live")) {
        plan->weight = *name == 'r' ? 1 : 2;
    } else if (bf_take_decimal(&cursor, &number) && bf_at_end(cursor)) {
        plan->weight = number - 1;
    }
    return (plan->weight < BF_MAX_CELLS && next_numeric(s, plan, plan->weight) == plan->weight) ||
           BF_REJECT(reading->error,
                     "%s: there is no weight column \"%.40s\"; give `column` %s, or a number with "
                     "the first "
                     "column as 1",
                     sheet->place.source, wanted, fleetbench ? "rate or live" : "a heading");
}

/* Such as "column 2, count". */
static void name_column(bf_table_column *named, const char *heading, size_t column)
{
    named->number = column + 1;
    (void)snprintf(named->name, sizeof named->name, "column %zu%s%.40s", column + 1,
                   *heading != '\0' ? ", " : "", heading);
    bf_make_printable(named->name);
}

static void name_columns(const bf_column_plan *plan, const bf_sheet *sheet, bf_reading *reading,
                         const bf_sheet_shape *s)
{
    bf_workload *workload = reading->workload;
    name_column(&workload->size_column, bf_cell_at(&sheet->headings, plan->size), plan->size);
    if (plan->high != ABSENT) {
        name_column(&workload->high_column, bf_cell_at(&sheet->headings, plan->high), plan->high);
    }
    if (plan->weight == ABSENT) {
        return;
    }
    const char *heading = bf_cell_at(&sheet->headings, plan->weight);
    if (reading->format->columns == BF_SIZE_RATE_LIVE) {
        heading = plan->weight == 1 ? "rate" : "live";
    }
    name_column(&workload->weight_column, heading, plan->weight);
    const size_t first = next_numeric(s, plan, 0);
    if (first == ABSENT || next_numeric(s, plan, first + 1) == ABSENT) {
        return;
    }
    (void)snprintf(workload->choice, sizeof workload->choice, "%s", workload->weight_column.name);
    if (reading->options->column == NULL) {
        BF_NOTE(reading,
                "Several columns could be the weights. This is %s; `column` picks another.",
                workload->choice);
    }
}

/* Rows with no weights are each taken as a request, which those of a log need not be. */
static bool check_is_no_log(bf_sheet *sheet, bf_error *error)
{
    const bool has_operations =
        bf_sheet_column(sheet, "op operation opcode event action") != ABSENT;
    return (!has_operations && (sheet->width < 2 || !has_frees(sheet))) ||
           BF_REJECT(error,
                     "%s: this looks like a log whose operations are not known; call them malloc "
                     "and free, or pass `column` none if each row is one request",
                     sheet->place.source);
}

static bool find_sizes(bf_column_plan *plan, bf_sheet *sheet, bf_reading *reading,
                       const bf_sheet_shape *s)
{
    const bool told = reading->options->input_format != NULL;
    if (reading->format->columns == BF_SIZE_THEN_WEIGHT &&
        !plan_by_headings(plan, sheet, s, reading->error)) {
        return false;
    }
    if (!told && !check_widths(plan, sheet, s, reading->error)) {
        return false;
    }
    if (plan->size == ABSENT && plan->weight != ABSENT &&
        !plan_by_elimination(plan, sheet, s, reading)) {
        return false;
    }
    if (plan->size == ABSENT && !plan_by_shape(plan, sheet, reading, s)) {
        return false;
    }
    if (plan->size == ABSENT) {
        return BF_REJECT(reading->error, "%s: no column holds sizes; write rows of size,count",
                         sheet->place.source);
    }
    plan->unit = bf_heading_unit(bf_cell_at(&sheet->headings, plan->size));
    return told || check_sizes(plan, sheet, reading->error);
}

bool bf_plan_columns(bf_column_plan *plan, bf_sheet *sheet, bf_reading *reading)
{
    *plan = (bf_column_plan){.size = ABSENT, .high = ABSENT, .weight = ABSENT, .unit = 1};
    const char *column = reading->options->column;
    bf_sheet_shape s;
    bf_sheet_shape_find(&s, sheet);
    if (!find_sizes(plan, sheet, reading, &s)) {
        return false;
    }
    if (plan->weight == ABSENT && reading->format->columns != BF_SIZE_ALONE &&
        next_numeric(&s, plan, 0) != ABSENT && column == NULL &&
        !guess_weight(plan, sheet, reading)) {
        return false;
    }
    const bool vouched = column != NULL || reading->options->input_format != NULL;
    if (plan->weight == ABSENT && !vouched && !check_is_no_log(sheet, reading->error)) {
        return false;
    }
    plan->half_open = plan->high != ABSENT && bf_bins_touch(sheet, plan->size, plan->high);
    if (plan->half_open) {
        BF_NOTE(reading,
                "Bins start where others end, so a bin is taken to exclude its upper end.");
    }
    if (column != NULL && strcmp(column, "none") == 0) {
        plan->weight = ABSENT;
    } else if (!choose_weight(plan, sheet, reading, &s)) {
        return false;
    }
    name_columns(plan, sheet, reading, &s);
    return true;
}
