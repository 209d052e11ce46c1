/* A plain list of size classes, as a scheme. */
#include <stdlib.h>

#include "read/case/reader.h"
#include "read/table/columns.h"
#include "read/table/labelled_rows.h"

static bool read_rows(bf_scheme_spec *spec, uint64_t *sizes, bf_sheet *sheet, bf_error *error)
{
    const size_t named =
        bf_min(bf_sheet_column(sheet, "size sizes sizebytes"), bf_sheet_column(sheet, "bytes"));
    size_t column = bf_sheet_choose_sizes(sheet, named);
    if (column == BF_NO_COLUMN && sheet->width == 1 && sheet->headings.count == 1) {
        column = 0;
    }
    if (!bf_sheet_check_unit(sheet, column, sheet->place.source, error)) {
        return false;
    }
    const uint64_t unit = bf_heading_unit(bf_cell_at(&sheet->headings, column));
    for (size_t c = 0; c < BF_MAX_CELLS; c++) {
        if (column == BF_NO_COLUMN || c == column) {
            bf_sheet_use(sheet, c, bf_sheet_heading(sheet, column), unit == 1);
        }
    }
    bf_labelled_rows table = {.sheet = sheet, .size = column, .weight = BF_NO_COLUMN, .unit = unit};
    for (size_t rows = 0; bf_labelled_rows_next(&table); rows++) {
        if (column == BF_NO_COLUMN && rows > 0 && sheet->width > 1) {
            return BF_REJECT_AT(error, sheet->place,
                                "this is a table; list one size a line, or head a column \"size\"");
        }
        const size_t first = column == BF_NO_COLUMN ? 0 : column;
        for (size_t c = first; c < (column == BF_NO_COLUMN ? sheet->row.count : first + 1); c++) {
            if (spec->size_count == BF_MAX_SIZES) {
                return BF_REJECT_AT(error, sheet->place,
                                    "there are too many sizes; list at most %d", BF_MAX_SIZES);
            }
            if (!bf_sheet_size(&sizes[spec->size_count], sheet, c, unit, "the size", error)) {
                return BF_LOCATE(error, sheet->place);
            }
            spec->size_count += sizes[spec->size_count] > 0; /* some lists start with a class 0 */
        }
    }
    if (bf_sheet_ran_out(sheet)) {
        return BF_NO_MEMORY(error);
    }
    return spec->size_count > 0 ||
           BF_REJECT(error, "%s: there is no size in it", sheet->place.source);
}

bool bf_read_size_list(bf_scheme_spec *spec, bf_input *input, const bf_reader *reader)
{
    uint64_t *sizes = BF_POOL_NEW(reader->pool, uint64_t, BF_MAX_SIZES);
    if (sizes == NULL) {
        return BF_NO_MEMORY(reader->error);
    }
    *spec = (bf_scheme_spec){.kind = BF_SPEC_SIZES, .sizes = sizes};
    bf_sheet sheet;
    const bool ok = bf_sheet_open(&sheet, input, bf_is_histogram_heading, '\0', reader->error) &&
                    read_rows(spec, sizes, &sheet, reader->error);
    bf_sheet_close(&sheet);
    qsort(sizes, spec->size_count, sizeof *sizes, bf_compare_sizes);
    return ok;
}
