/* Histograms in columns: CSV and its kin, uniq -c, fleetbench's distributions, and bare lists. */

#include "base/number.h"
#include "read/formats/columns.h"

static bool read_weight(mpq_t weight, bf_sheet *sheet, size_t column, int *percents,
                        bf_error *error)
{
    bf_numeral numeral;
    if (column == SIZE_MAX) {
        mpq_set_ui(weight, 1, 1);
        return true;
    }
    if (!bf_sheet_numeral(&numeral, sheet, column, error)) {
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

static bool read_row(bf_reading *reading, bf_sheet *sheet, const bf_column_plan *plan, mpq_t weight,
                     int *percents)
{
    bf_error *error = reading->error;
    if (sheet->row.count > bf_max(sheet->width, sheet->headings.count)) {
        return BF_REJECT(
            error,
            "the row has %zu cells, and the others %zu; a number with a comma in it needs quotes",
            sheet->row.count, sheet->width);
    }
    uint64_t min;
    uint64_t max;
    if (!bf_sheet_size(&min, sheet, plan->size, plan->unit, error) ||
        !read_weight(weight, sheet, plan->weight, percents, error)) {
        return false;
    }
    if (plan->high == SIZE_MAX) {
        return bf_reading_add(reading, min, min, weight);
    }
    return bf_sheet_size(&max, sheet, plan->high, plan->unit, error) &&
           bf_reading_add(reading, min, max - plan->half_open, weight);
}

static bool read_rows(bf_reading *reading, bf_sheet *sheet)
{
    bf_column_plan plan;
    if (!bf_plan_columns(&plan, sheet, reading)) {
        return false;
    }
    sheet->whole = plan.unit == 1 && plan.size < 64 ? UINT64_C(1) << plan.size : 0;
    mpq_t weight;
    mpq_init(weight);
    int percents = -1;
    bool ok = true;
    while (ok && bf_sheet_next(sheet)) {
        if (!read_row(reading, sheet, &plan, weight, &percents)) {
            ok = sheet->in_doubt ? BF_LOCATE(reading->error, sheet->place)
                                 : bf_reading_forgive(reading, sheet->place, false);
        }
    }
    mpq_clear(weight);
    reading->workload->counted &= percents != 1;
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
    .name = "csv", .takes = BF_TAKES_COLUMN, .finish = read_all};
const bf_source_format bf_uniq_format = {
    .name = "uniq", .takes = BF_TAKES_COLUMN, .finish = read_all};
const bf_source_format bf_list_format = {.name = "list", .finish = read_all};
const bf_source_format bf_fleetbench_format = {
    .name = "fleetbench", .takes = BF_TAKES_COLUMN, .finish = read_all};
