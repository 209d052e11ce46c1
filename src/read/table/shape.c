#include "read/table/shape.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/integer.h"

/* Fewer rows than this are too often in order by chance. */
enum { ROWS_TO_DOUBT_ORDER = 6, ROWS_TO_SEE_NUMBERING = 3 };

/* A count of every size from 0 is longer than this; one of every order is not. */
enum { MAX_ORDERS = 32 };

/* GNU uniq pads a count to seven places and BSD uniq to four; one space follows. */
static bool is_padded(const char *line, size_t *width)
{
    const size_t blanks = strspn(line, " ");
    const size_t end = blanks + strspn(line + blanks, "0123456789");
    *width = *width == 0 && blanks > 0 ? end : *width;
    return line[end] == ' ' && line[end + 1] != ' ' &&
           (blanks == 0 ? end >= 4 : end == *width && (end == 7 || end == 4));
}

static void add_row(bf_sheet_shape *shape, const bf_cells *row)
{
    bool numbered = false;
    bool worded = false;
    for (size_t c = 0; c < row->count && (!numbered || *row->cells[c] != '#'); c++) {
        bf_numeral numeral;
        if (bf_numeral_read(&numeral, row->cells[c])) {
            shape->numeric_count += !shape->numeric[c];
            shape->numeric[c] = true;
            shape->fractional[c] |= numeral.decimal_mark != '\0' || numeral.doubt == '.';
            shape->labelled += worded && !numbered;
            numbered = true;
        } else {
            worded |= *row->cells[c] != '\0';
        }
    }
    shape->worded += worded;
    shape->widest = bf_max(shape->widest, row->count);
    shape->rows++;
}

void bf_sheet_shape_find(bf_sheet_shape *shape, bf_sheet *sheet)
{
    *shape = (bf_sheet_shape){.padded = sheet->delimiter == ' '};
    size_t width = 0;
    char first[BF_NUMERAL_BYTES] = "";
    bf_sheet_rewind(sheet);
    for (const char *line = sheet->cursor; shape->rows < BF_SAMPLE_ROWS && bf_sheet_next(sheet);
         line = sheet->cursor) {
        if (shape->rows == 0) {
            (void)snprintf(first, sizeof first, "%s", bf_sheet_cell(sheet, 0));
        }
        shape->labels_vary |= strncmp(first, bf_sheet_cell(sheet, 0), sizeof first - 1) != 0;
        add_row(shape, &sheet->row);
        shape->padded &= is_padded(line + strspn(line, "\n"), &width);
    }
    shape->padded &= width > 0;
    bf_sheet_rewind(sheet);
}

/* Near enough to compare rows by; 0 if the cell is no number. */
static double value_at(const bf_sheet *sheet, size_t column)
{
    bf_numeral numeral;
    if (!bf_numeral_read(&numeral, bf_sheet_cell(sheet, column))) {
        return 0;
    }
    if (numeral.doubt == ',') {
        bf_numeral_regroup(&numeral);
    }
    return strtod(numeral.text, NULL);
}

bf_trend bf_trend_find(bf_sheet *sheet, size_t first, size_t second, size_t third)
{
    bf_trend trend = {.chained = true, .product = true, .summary = true};
    bool rises = true;
    bool falls = true;
    bool second_rises = true;
    bool second_aligned = true;
    size_t rows = 0;
    size_t steps = 0;
    double last[2] = {0, 0};
    double sum = 0;
    bf_sheet_rewind(sheet);
    /* One row out of order clears the doubt, so the search for it goes on past the sample. */
    while ((rows < BF_SAMPLE_ROWS || trend.second_sorted) && bf_sheet_next(sheet)) {
        const double a = value_at(sheet, first);
        const double b = value_at(sheet, second);
        const double c = value_at(sheet, third);
        sum += b;
        second_aligned &= b > 0 && fmod(b, 8) == 0;
        trend.counts_up |= a == 3 || a == 5 || a == 6 || a == 7;
        trend.product &= c == a * b;
        trend.summary &= c == sum || strchr(bf_sheet_cell(sheet, third), '%') != NULL;
        trend.chained &= b >= a;
        if (rows++ > 0) {
            rises &= a >= last[0];
            falls &= a <= last[0];
            second_rises &= b > last[1];
            steps += a == last[0] + 1;
            trend.chained &= a == last[1] || a == last[1] + 1;
        }
        trend.second_sorted = rows >= ROWS_TO_DOUBT_ORDER && second_rises && !rises && !falls;
        last[0] = a;
        last[1] = b;
    }
    trend.chained &= rows > 1;
    trend.counts_up |= steps > 0 && 2 * steps + 1 >= rows;
    trend.numbers_rows =
        rows >= ROWS_TO_SEE_NUMBERING && steps + 1 == rows && last[0] <= (double)rows;
    const bool from_zero = last[0] < (double)rows;
    trend.is_index = trend.numbers_rows && (second_aligned || (from_zero && rows <= MAX_ORDERS));
    bf_sheet_rewind(sheet);
    return trend;
}

bool bf_sheet_has_frees(bf_sheet *sheet)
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

bool bf_bins_touch(bf_sheet *sheet, size_t low, size_t high)
{
    bool touch = false;
    bool follow = false;
    double last[2] = {-2, -2};
    for (bf_sheet_rewind(sheet); bf_sheet_next(sheet);) {
        const double from = value_at(sheet, low);
        const double to = value_at(sheet, high);
        touch |= from < to && last[0] < last[1] && (from == last[1] || to == last[0]);
        follow |= from == last[1] + 1 || to + 1 == last[0];
        last[0] = from;
        last[1] = to;
    }
    bf_sheet_rewind(sheet);
    return touch && !follow;
}
