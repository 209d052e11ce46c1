/* Histograms in columns: CSV and its kin, uniq -c, fleetbench's distributions, and bare lists. */

#include "base/integer.h"
#include "base/number.h"
#include "read/foreign.h"
#include "read/table/columns.h"
#include "read/table/labelled_rows.h"
#include "read/table/shape.h"

static bool read_weight(mpq_t weight, bf_sheet *sheet, size_t column, int *percents,
                        bf_error *error)
{
    bf_numeral numeral;
    if (column == BF_NO_COLUMN) {
        mpq_set_ui(weight, 1, 1);
        return true;
    }
    if (!bf_sheet_numeral(&numeral, sheet, column, "the weight", error)) {
        return false;
    }
    const size_t length = strlen(numeral.text);
    if (length > 1 && (numeral.text[length - 1] | 0x20) >= 'a') {
        return BF_REJECT(
            error, "the weight \"%.40s\" has a unit, which may be 1,000 or 1,024; write it in full",
            bf_sheet_cell(sheet, column));
    }
    if (!bf_parse_weight(weight, numeral.text, "the weight", error)) {
        return false;
    }
    if (mpq_sgn(weight) > 0 && *percents >= 0 && *percents != numeral.percent) {
        return BF_REJECT(error, "only some weights have a %% sign; write them all alike");
    }
    *percents = mpq_sgn(weight) > 0 ? numeral.percent : *percents;
    return true;
}

static bool read_row(uint64_t ends[2], mpq_t weight, bf_sheet *sheet, const bf_column_plan *plan,
                     int *percents, bf_error *error)
{
    if (sheet->row.count > bf_max(sheet->width, sheet->headings.count)) {
        return BF_REJECT(
            error,
            "the row has %zu cells, and the others %zu; a number with a comma in it needs quotes",
            sheet->row.count, sheet->width);
    }
    if (!bf_sheet_size(&ends[0], sheet, plan->size, plan->unit, "the size", error) ||
        !read_weight(weight, sheet, plan->weight, percents, error)) {
        return false;
    }
    if (plan->multiple > 1) {
        mpz_mul_ui(mpq_numref(weight), mpq_numref(weight), plan->multiple);
        mpq_canonicalize(weight);
    }
    ends[1] = ends[0];
    if (plan->high != BF_NO_COLUMN &&
        !bf_sheet_size(&ends[1], sheet, plan->high, plan->unit, "the size", error)) {
        return false;
    }
    ends[1] -= plan->half_open;
    return true;
}

/* Tells a table with some damage from other text with some numbers, by its first rows. */
static bool check_is_table(bf_reading *reading, bf_sheet *sheet, const bf_column_plan *plan,
                           mpq_t weight)
{
    size_t sound = 0;
    size_t damaged = 0;
    int percents = -1;
    bf_error first = {0};
    while (sound + damaged < BF_SAMPLE_ROWS && bf_sheet_next(sheet)) {
        uint64_t ends[2];
        bf_error cause;
        if (read_row(ends, weight, sheet, plan, &percents, &cause) || sheet->in_doubt) {
            sound++;
        } else if (damaged++ == 0) {
            first = cause;
            bf_error_locate(&first, sheet->place);
        }
        sheet->in_doubt = false;
    }
    bf_sheet_rewind(sheet);
    if (bf_sheet_ran_out(sheet)) {
        return BF_NO_MEMORY(reading->error);
    }
    /* With no heading to vouch for it, two rows in three must be sound. */
    if (sound < (plan->named ? damaged : 2 * damaged)) {
        return BF_REJECT(
            reading->error,
            "%.700s. Only %zu of its first %zu rows fit a table of sizes, so " BF_UNKNOWN_FILE,
            first.message, sound, sound + damaged);
    }
    /* A title and a header may stand above any list, and a short preamble above any table. */
    const size_t preamble = plan->weight == BF_NO_COLUMN ? 2 : 8;
    return plan->named || sheet->titles <= bf_max(sound, preamble) ||
           BF_REJECT(reading->error,
                     "%s: " BF_UNKNOWN_FILE ": it is mostly words, and no heading names the sizes",
                     sheet->place.source);
}

static bool read_rows(bf_reading *reading, bf_sheet *sheet)
{
    bf_column_plan plan;
    if (!bf_plan_columns(&plan, sheet, reading)) {
        return false;
    }
    bf_labelled_rows rows = {
        .sheet = sheet, .size = plan.size, .weight = plan.weight, .unit = plan.unit};
    mpq_t weight;
    mpq_init(weight);
    int percents = -1;
    const bool told = reading->options->input_format != NULL;
    bool ok = told || check_is_table(reading, sheet, &plan, weight);
    while (ok && bf_labelled_rows_next(&rows)) {
        uint64_t ends[2];
        if (!read_row(ends, weight, sheet, &plan, &percents, reading->error) ||
            !bf_reading_add(reading, ends[0], ends[1], weight)) {
            ok = sheet->in_doubt ? BF_LOCATE(reading->error, sheet->place)
                                 : bf_reading_forgive(reading, sheet->place, false);
        }
    }
    mpq_clear(weight);
    if (bf_sheet_ran_out(sheet)) {
        return BF_NO_MEMORY(reading->error);
    }
    if (ok) {
        bf_labelled_rows_note(&rows, reading);
    }
    if (ok && sheet->took_hint) {
        bf_reading_warn(reading,
                        "Only a column that is not read shows the decimal mark, as a %s; "
                        "`decimal_mark` sets it.",
                        sheet->hints_at_points ? "point" : "comma");
    }
    reading->workload->counted &= percents != 1;
    if (ok && !told && reading->component->bin_count > 0 && reading->component->max == 0) {
        return BF_REJECT(reading->error,
                         "%s: no column holds sizes: column %zu is all zeros. Pass `input_format` "
                         "%s if every request is for 0 bytes",
                         sheet->place.source, plan.size + 1, reading->workload->format);
    }
    return ok;
}

static bool read_all(bf_reading *reading)
{
    bf_sheet sheet;
    const bool ok = bf_sheet_open(&sheet, reading->input, bf_is_histogram_heading,
                                  reading->decimal_mark, reading->error) &&
                    read_rows(reading, &sheet);
    bf_sheet_close(&sheet);
    return ok;
}

const bf_source_format bf_csv_format = {
    .name = "csv",
    .summary = "a table of sizes, or bins, and their weights",
    .takes = BF_TAKES_COLUMN | BF_TAKES_DECIMAL_MARK,
    .finish = read_all,
};
const bf_source_format bf_uniq_format = {
    .name = "uniq",
    .summary = "count and then size, as from uniq -c",
    .takes = BF_TAKES_COLUMN | BF_TAKES_DECIMAL_MARK,
    .columns = BF_WEIGHT_THEN_SIZE,
    .finish = read_all,
};
const bf_source_format bf_list_format = {
    .name = "list",
    .summary = "one size a line",
    .takes = BF_TAKES_DECIMAL_MARK,
    .columns = BF_SIZE_ALONE,
    .finish = read_all,
};
const bf_source_format bf_fleetbench_format = {
    .name = "fleetbench",
    .summary = "Fleetbench's rows of size, rate and live count",
    .takes = BF_TAKES_COLUMN | BF_TAKES_WEIGHTING | BF_TAKES_DECIMAL_MARK,
    .columns = BF_SIZE_RATE_LIVE,
    .finish = read_all,
};
