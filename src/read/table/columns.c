#include "read/table/columns.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/words.h"
#include "read/foreign.h"
#include "read/table/operation_names.h"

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
    return from < BF_MAX_CELLS ? from : BF_NO_COLUMN;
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
    match best = {BF_NO_COLUMN, BF_NO_COLUMN, 0};
    for (size_t c = 0; c < sheet->headings.count; c++) {
        char name[BF_NAME_BYTES];
        bf_heading_name(name, sheet->headings.cells[c]);
        const int rank =
            c == plan->size || c == plan->high || c == plan->weight ? 0 : rank_of(name);
        if (rank > best.rank) {
            best = (match){c, BF_NO_COLUMN, rank};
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

/* Whether sizes in an unknown unit give way to the column `plain`. Bare bytes may be a total. */
static bool is_overruled(const bf_sheet *sheet, size_t column, size_t plain)
{
    if (plain == BF_NO_COLUMN || !bf_has_other_unit(bf_sheet_heading(sheet, column))) {
        return false;
    }
    char name[BF_NAME_BYTES];
    bf_heading_name(name, bf_sheet_heading(sheet, plain));
    return bf_rank_as_size(name) > BF_BARE_BYTES;
}

static bool plan_by_headings(bf_column_plan *plan, bf_sheet *sheet, const bf_sheet_shape *s,
                             bf_error *error)
{
    const match low = find_heading(sheet, s, plan, bf_rank_as_low);
    const match high = find_heading(sheet, s, plan, bf_rank_as_high);
    const match size = find_heading(sheet, s, plan, bf_rank_as_size);
    const size_t class = find_heading(sheet, s, plan, rank_as_class).column;
    const size_t plain = bf_sheet_size_column(sheet);
    if (low.rank > 0 && high.rank > 0 && size.rank < BF_REQUEST_SIZE) {
        plan->size = low.column;
        plan->high = high.column;
    } else if (is_overruled(sheet, size.column, plain)) {
        plan->size = plain;
    } else if (size.rival != BF_NO_COLUMN &&
               !bf_has_other_unit(bf_sheet_heading(sheet, size.rival))) {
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
        bf_trend_find(sheet, weight.column, BF_NO_COLUMN, BF_NO_COLUMN).numbers_rows) {
        plan->weight = BF_NO_COLUMN;
    }
    /* Bytes that are a class times its count are a total. */
    if (class != BF_NO_COLUMN && plan->high == BF_NO_COLUMN && plan->weight != BF_NO_COLUMN &&
        bf_trend_find(sheet, class, plan->weight, plan->size).product) {
        plan->size = class;
    }
    plan->named = plan->size != BF_NO_COLUMN || plan->weight != BF_NO_COLUMN;
    return true;
}

/* Where spaces set cells apart, a heading of two words would shift all those after it. */
static bool check_widths(const bf_column_plan *plan, const bf_sheet *sheet, const bf_sheet_shape *s,
                         bf_error *error)
{
    const bool plain = plan->size == 0 && plan->weight == 1 && s->numeric_count == 2;
    size_t headings = 0;
    if (sheet->delimiter == ' ' && sheet->headings.count > s->widest && s->rows > 0 && !plain) {
        headings = sheet->headings.count;
    } else if (sheet->headings.count == 0 && sheet->narrow_header < s->numeric_count) {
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
    size_t other = BF_NO_COLUMN;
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
            "%s: no heading names the sizes, and %zu columns could be them; " BF_HEAD_THEM,
            sheet->place.source, candidates);
    }
    plan->size = candidates > 0 ? plan->size : other;
    plan->weight = plan->size != BF_NO_COLUMN ? plan->weight : BF_NO_COLUMN;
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
    const bool numbers_classes =
        heading_is(sheet, plan->size, bf_names_class) &&
        bf_trend_find(sheet, plan->size, BF_NO_COLUMN, BF_NO_COLUMN).counts_up;
    if (!numbers_classes && !heading_is(sheet, plan->size, names_no_size)) {
        return bf_sheet_check_unit(sheet, plan->size, sheet->place.source, error) &&
               bf_sheet_check_unit(sheet, plan->high, sheet->place.source, error);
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
    plan->weight = BF_NO_COLUMN;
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
    if (plan->high != BF_NO_COLUMN) {
        name_column(&workload->high_column, bf_cell_at(&sheet->headings, plan->high), plan->high);
    }
    if (plan->weight == BF_NO_COLUMN) {
        return;
    }
    const char *heading = bf_cell_at(&sheet->headings, plan->weight);
    if (reading->format->columns == BF_SIZE_RATE_LIVE) {
        heading = plan->weight == 1 ? "rate" : "live";
    }
    name_column(&workload->weight_column, heading, plan->weight);
    const size_t first = next_numeric(s, plan, 0);
    if (first == BF_NO_COLUMN || next_numeric(s, plan, first + 1) == BF_NO_COLUMN) {
        return;
    }
    (void)snprintf(workload->choice, sizeof workload->choice, "%s", workload->weight_column.name);
    if (reading->options->column == NULL) {
        BF_NOTE(reading,
                "Several columns could be the weights. This is %s; `column` picks another.",
                workload->choice);
    }
}

static const char operation_headings[] = "op operation opcode event action";

/* The column that is headed as one of operations, or else the first that has one spelt out. */
static size_t operation_column(bf_sheet *sheet)
{
    size_t column = bf_sheet_column(sheet, operation_headings);
    bf_sheet_rewind(sheet);
    for (size_t n = 0; column == BF_NO_COLUMN && n < BF_SAMPLE_ROWS && bf_sheet_next(sheet); n++) {
        for (size_t c = 0; column == BF_NO_COLUMN && c < sheet->row.count; c++) {
            const char *cell = bf_sheet_cell(sheet, c);
            column = strlen(cell) > 1 && bf_row_operation_of(cell) != BF_ROW_UNKNOWN ? c : column;
        }
    }
    return column;
}

/* A log with unknown operations ends up here, as no histogram. Its refusal names the first. */
static void name_unknown_operation(bf_sheet *sheet, bf_error *error)
{
    const size_t column = operation_column(sheet);
    bf_sheet_rewind(sheet);
    for (size_t n = 0; column != BF_NO_COLUMN && n < BF_SAMPLE_ROWS && bf_sheet_next(sheet); n++) {
        const char *cell = bf_sheet_cell(sheet, column);
        if (*cell != '\0' && bf_row_operation_of(cell) == BF_ROW_UNKNOWN) {
            const bf_error cause = *error;
            (void)BF_REJECT(error,
                            "%.800s. If it is a log, \"%.40s\" in line %" PRIu64
                            " is not an operation, such as malloc, free or realloc",
                            cause.message, cell, sheet->place.line);
            return;
        }
    }
}

/* Rows with no weights are each taken as a request, which those of a log need not be. */
static bool check_is_no_log(bf_sheet *sheet, bf_error *error)
{
    const bool has_operations = bf_sheet_column(sheet, operation_headings) != BF_NO_COLUMN;
    return (!has_operations && (sheet->width < 2 || !bf_sheet_has_frees(sheet))) ||
           BF_REJECT(error,
                     "%s: this looks like a log whose operations are not known; call them malloc "
                     "and free, or pass `column` none if each row is one request",
                     sheet->place.source);
}

/* A unit over one end of the bins is that of both. */
static bool find_unit(bf_column_plan *plan, const bf_sheet *sheet, bf_reading *reading)
{
    const char *low = bf_sheet_heading(sheet, plan->size);
    const char *high = bf_sheet_heading(sheet, plan->high);
    plan->unit = bf_sheet_unit(sheet, plan->size, bf_heading_unit(high));
    if (bf_sheet_unit(sheet, plan->high, plan->unit) != plan->unit ||
        (plan->high != BF_NO_COLUMN && bf_names_hex(low) != bf_names_hex(high))) {
        return BF_REJECT(reading->error,
                         "%s: \"%.40s\" and \"%.40s\" differ in unit or base; write both ends of "
                         "the bins alike",
                         sheet->place.source, low, high);
    }
    if (plan->high != BF_NO_COLUMN && bf_heading_unit(low) != bf_heading_unit(high)) {
        BF_NOTE(reading, "Only one end of the bins has a unit, and it is taken for both.");
    }
    return true;
}

static void use_columns(bf_column_plan *plan, bf_sheet *sheet, bf_reading *reading)
{
    const char *weights = bf_sheet_heading(sheet, plan->weight);
    bf_sheet_use(sheet, plan->size, bf_sheet_heading(sheet, plan->size), plan->unit == 1);
    bf_sheet_use(sheet, plan->high, bf_sheet_heading(sheet, plan->high), plan->unit == 1);
    bf_sheet_use(sheet, plan->weight, weights, false);
    plan->multiple = bf_heading_multiple(weights);
    reading->workload->has_scaled_weights = plan->multiple == 0;
    reading->workload->counted &= plan->multiple != 0;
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
    if (plan->size == BF_NO_COLUMN && plan->weight != BF_NO_COLUMN &&
        !plan_by_elimination(plan, sheet, s, reading)) {
        return false;
    }
    if (plan->size == BF_NO_COLUMN && !bf_plan_by_shape(plan, sheet, reading, s)) {
        return false;
    }
    if (plan->size == BF_NO_COLUMN) {
        return BF_REJECT(reading->error, "%s: no column holds sizes; write rows of size,count",
                         sheet->place.source);
    }
    return (told || check_sizes(plan, sheet, reading->error)) && find_unit(plan, sheet, reading);
}

static bool plan_columns(bf_column_plan *plan, bf_sheet *sheet, bf_reading *reading)
{
    *plan = (bf_column_plan){
        .size = BF_NO_COLUMN, .high = BF_NO_COLUMN, .weight = BF_NO_COLUMN, .unit = 1};
    const char *column = reading->options->column;
    bf_sheet_shape s;
    bf_sheet_shape_find(&s, sheet);
    if (!find_sizes(plan, sheet, reading, &s)) {
        return false;
    }
    if (plan->weight == BF_NO_COLUMN && reading->format->columns != BF_SIZE_ALONE &&
        next_numeric(&s, plan, 0) != BF_NO_COLUMN && column == NULL &&
        !guess_weight(plan, sheet, reading)) {
        return false;
    }
    const bool vouched = column != NULL || reading->options->input_format != NULL;
    if (plan->weight == BF_NO_COLUMN && !vouched && !check_is_no_log(sheet, reading->error)) {
        return false;
    }
    plan->half_open = plan->high != BF_NO_COLUMN && bf_bins_touch(sheet, plan->size, plan->high);
    if (plan->half_open) {
        BF_NOTE(reading,
                "Bins start where others end, so a bin is taken to exclude its upper end.");
    }
    if (column != NULL && strcmp(column, "none") == 0) {
        plan->weight = BF_NO_COLUMN;
    } else if (!choose_weight(plan, sheet, reading, &s)) {
        return false;
    }
    name_columns(plan, sheet, reading, &s);
    use_columns(plan, sheet, reading);
    return true;
}

bool bf_plan_columns(bf_column_plan *plan, bf_sheet *sheet, bf_reading *reading)
{
    if (plan_columns(plan, sheet, reading)) {
        return true;
    }
    if (reading->error->status == BFRAG_BAD_INPUT && reading->options->column == NULL) {
        name_unknown_operation(sheet, reading->error);
    }
    return false;
}
