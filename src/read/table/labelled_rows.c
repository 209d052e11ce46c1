#include "read/table/labelled_rows.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* Rounded percentages do not quite add up to their total. */
#define ROUNDING 0.02

/* The sums of the current row alone. False if its figures cannot be read. */
static bool read_figures(bf_row_sums *row, const bf_labelled_rows *rows)
{
    bf_sheet *sheet = rows->sheet;
    bf_error unused;
    uint64_t size;
    bf_numeral weight = {.text = "1"};
    const bool ok = bf_sheet_size(&size, sheet, rows->size, rows->unit, "the size", &unused) &&
                    (rows->weight == BF_NO_COLUMN ||
                     bf_sheet_numeral(&weight, sheet, rows->weight, "the weight", &unused));
    sheet->in_doubt = false;
    if (ok) {
        const double count = strtod(weight.text, NULL);
        *row = (bf_row_sums){1, (double)size, count, (double)size * count, (double)size};
    }
    return ok;
}

static void add(bf_row_sums *sums, bf_row_sums more)
{
    sums->rows += more.rows;
    sums->sizes += more.sizes;
    sums->weights += more.weights;
    sums->bytes += more.bytes;
    sums->largest = fmax(sums->largest, more.largest);
}

/* Of the plain rows that start from `from` and before `to`. This loses the sheet's place. */
static bf_row_sums sum_between(bf_labelled_rows *rows, const char *from, const char *to)
{
    bf_sheet *sheet = rows->sheet;
    bf_row_sums sums = {0};
    for (sheet->cursor = from; sheet->cursor < to && bf_sheet_next_line(sheet);) {
        bf_row_sums row;
        uint64_t number;
        if (bf_sheet_has_data(sheet) && read_figures(&row, rows)) {
            add(&sums, row);
            rows->labels_are_numbers |= bf_cell_integer(&number, bf_sheet_cell(sheet, 0));
        }
    }
    return sums;
}

/* Brings the sums up to the current row, which starts at `line`. */
static void catch_up(bf_labelled_rows *rows, const char *line)
{
    bf_sheet *sheet = rows->sheet;
    const bf_place place = sheet->place;
    if (rows->summed_to == NULL) {
        rows->all = sum_between(rows, sheet->data, sheet->data + strlen(sheet->data));
        rows->summed_to = sheet->data;
    }
    const bf_row_sums more = sum_between(rows, rows->summed_to, line);
    add(&rows->above, more);
    add(&rows->section, more);
    rows->summed_to = sheet->cursor = line;
    (void)bf_sheet_next_line(sheet);
    sheet->place = place;
}

static bool is_near(double value, double sum)
{
    return fabs(value - sum) <= ROUNDING * sum;
}

/* Beside the sum of the weights, the size may be a sum, all the bytes, a mean or the largest. */
static bool is_total_of(bf_row_sums row, bf_row_sums sums, bool weighted)
{
    if (sums.rows == 0) {
        return false;
    }
    if (weighted && is_near(row.weights, sums.weights)) {
        return row.sizes <= sums.largest || is_near(row.sizes, sums.sizes) ||
               is_near(row.sizes, sums.bytes);
    }
    return !weighted && row.sizes == sums.sizes;
}

static bool is_total(const bf_labelled_rows *rows, bf_row_sums row)
{
    const bool weighted = rows->weight != BF_NO_COLUMN;
    return is_total_of(row, rows->section, weighted) || is_total_of(row, rows->above, weighted) ||
           is_total_of(row, rows->all, weighted);
}

/* Judges the current row, which starts at `line` and which bf_sheet_has_data has turned down. */
static bool is_request(bf_labelled_rows *rows, const char *line)
{
    const bf_sheet *sheet = rows->sheet;
    const bool is_comment = bf_is_comment(&sheet->row, false);
    if (!(is_comment || bf_sheet_names_total(sheet)) || !bf_sheet_has_figures(sheet) ||
        *bf_sheet_cell(sheet, rows->size) == '\0') {
        return false;
    }
    catch_up(rows, line);
    bf_row_sums row;
    bool keeps = sheet->row.count <= sheet->width && read_figures(&row, rows);
    if (is_comment) {
        /* Among rows 1, 2 and 3, #2 has been struck out. */
        keeps = keeps && !bf_is_comment(&sheet->row, true) && !rows->labels_are_numbers;
        if (!keeps) {
            bf_row_count_add(&rows->comments, sheet->place.line);
        }
    } else {
        keeps = keeps && !is_total(rows, row);
        /* A table of only the commonest sizes still ends in the total of all. */
        if (keeps && rows->above.rows >= rows->all.rows && rows->all.rows > 0 &&
            rows->weight != BF_NO_COLUMN && row.weights > rows->all.weights) {
            bf_row_count_add(&rows->over, sheet->place.line);
            return false;
        }
        bf_row_count_add(keeps ? &rows->kept : &rows->totals, sheet->place.line);
        rows->section = keeps ? rows->section : (bf_row_sums){0};
    }
    if (keeps) {
        add(&rows->above, row);
        add(&rows->section, row);
    }
    return keeps;
}

bool bf_labelled_rows_next(bf_labelled_rows *rows)
{
    bf_sheet *sheet = rows->sheet;
    for (const char *line = sheet->cursor; bf_sheet_next_line(sheet); line = sheet->cursor) {
        if (bf_sheet_has_data(sheet) || is_request(rows, line)) {
            return true;
        }
    }
    return false;
}

void bf_labelled_rows_note(const bf_labelled_rows *rows, const bf_reading *reading)
{
    if (rows->totals.count > 0) {
        BF_NOTE(reading,
                "Rows that are passed over as totals: %" PRIu64 ", the first at line %" PRIu64
                ". If they are requests, give them another label.",
                rows->totals.count, rows->totals.first_line);
    }
    if (rows->over.count > 0) {
        bf_reading_warn(reading,
                        "The total at line %" PRIu64
                        " is more than the rows above it, and is passed over. If it is a request, "
                        "give it another label.",
                        rows->over.first_line);
    }
    if (rows->kept.count > 0) {
        bf_reading_warn(reading,
                        "Rows that are labelled as totals but do not sum the others: %" PRIu64
                        ", the first at line %" PRIu64
                        ". They are read as requests; if they are totals, delete them.",
                        rows->kept.count, rows->kept.first_line);
    }
    bf_reading_warn_of_comments(reading, rows->comments);
}
