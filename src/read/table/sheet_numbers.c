/* The numbers in a sheet. A mark as in 1,024 is read by what the other cells show, or refused. */
#include "base/number.h"
#include "read/table/sheet.h"

/* What a cell shows the decimal mark to be. In a whole number, 1.024 must be grouped. */
static char mark_shown(const bf_numeral *numeral, bool whole)
{
    const char *point = strchr(numeral->text, '.');
    if (numeral->doubt != '\0' && whole && point[4] == '\0' && strcmp(point, ".000") != 0) {
        return numeral->doubt == '.' ? ',' : '.';
    }
    return numeral->decimal_mark;
}

/* Looks for the decimal mark in the text that is held. "0,1" in an unread column may be a list. */
static void survey(bf_sheet *sheet)
{
    bf_cells row = {0};
    const char *cursor = bf_buffer_text(&sheet->text);
    for (uint64_t n = 0; n < sheet->lines_above; n++) {
        cursor = bf_next_line(cursor); /* a title's "Linux 6.1" is no evidence */
    }
    while (bf_cells_take(&row, &cursor, sheet->delimiter)) {
        if (bf_is_comment(&row, sheet->labelled) ||
            (sheet->is_row_read != NULL && !sheet->is_row_read(&row))) {
            continue;
        }
        for (size_t i = 0; i < row.count; i++) {
            const bf_column_use use = sheet->uses[i];
            bf_numeral numeral;
            if (bf_numeral_read(&numeral, row.cells[i])) {
                const char mark = mark_shown(&numeral, use.is_whole);
                sheet->shows_points |= use.is_read && mark == '.';
                sheet->shows_commas |= use.is_read && mark == ',';
                sheet->hints_at_points |= !use.is_read && mark == '.';
                sheet->hints_at_commas |= !use.is_read && mark == ',';
            }
        }
    }
    sheet->row.store.failed |= row.store.failed;
    bf_buffer_clear(&row.store);
    sheet->surveyed = true;
}

/* The mark by which to read a numeral such as 1,024, or '\0' if nothing settles it. */
static char settle_mark(bf_sheet *sheet, const bf_numeral *numeral, bool whole)
{
    if (sheet->decimal_mark != '\0') {
        return sheet->decimal_mark;
    }
    /* Of a stream only the start is held, so a cell's own evidence goes first. */
    if (sheet->streams && mark_shown(numeral, whole) != '\0') {
        return mark_shown(numeral, whole);
    }
    if (!sheet->surveyed) {
        survey(sheet);
    }
    if (sheet->shows_points != sheet->shows_commas) {
        return sheet->shows_points ? '.' : ',';
    }
    /*
     * Commas between cells suggest a point. But that makes 1 of 1.000, so it takes a whole file
     * with no hint to the contrary.
     */
    const bool suggested = sheet->delimiter == ',' &&
                           (numeral->doubt == ',' || (!sheet->streams && !sheet->hints_at_commas));
    if (sheet->shows_points || suggested) {
        return sheet->shows_points ? '\0' : '.';
    }
    /* An unread column is weak evidence, and never enough to make 4 of a size of 4.000. */
    const char hint = sheet->hints_at_points ? '.' : ',';
    if (sheet->streams || sheet->hints_at_points == sheet->hints_at_commas ||
        (whole && hint == numeral->doubt)) {
        return '\0';
    }
    sheet->took_hint = true;
    return hint;
}

static bool is_hex(const bf_sheet *sheet, size_t column)
{
    return column < BF_MAX_CELLS && sheet->uses[column].is_hex;
}

static bool read_numeral(bf_numeral *numeral, bf_sheet *sheet, size_t column, bool whole,
                         const char *what, bf_error *error)
{
    const char *cell = bf_sheet_cell(sheet, column);
    if (*cell == '\0') {
        return BF_REJECT(error, "column %zu is empty; write %s there", column + 1, what);
    }
    if (is_hex(sheet, column)) {
        return BF_REJECT(error,
                         "column %zu is headed as hexadecimal, and %s \"%.40s\" cannot be read so; "
                         "write the column in decimal",
                         column + 1, what, cell);
    }
    if (!bf_numeral_read(numeral, cell)) {
        return BF_REJECT(error, "%s \"%.40s\" in column %zu is not a number", what, cell,
                         column + 1);
    }
    if (numeral->doubt == '\0') {
        return true;
    }
    const char mark = settle_mark(sheet, numeral, whole);
    if (bf_sheet_ran_out(sheet)) {
        return BF_NO_MEMORY(error);
    }
    if (mark == '\0') {
        sheet->in_doubt = true;
        return BF_REJECT(error, "the %s in \"%.40s\" may mark decimals or thousands; %s",
                         numeral->doubt == '.' ? "point" : "comma", cell,
                         sheet->lacks_mark_option
                             ? "write it in plain digits"
                             : "say which with `decimal_mark` point or `decimal_mark` comma");
    }
    if (numeral->doubt != mark) {
        bf_numeral_regroup(numeral);
    }
    return true;
}

bool bf_sheet_numeral(bf_numeral *numeral, bf_sheet *sheet, size_t column, const char *what,
                      bf_error *error)
{
    return read_numeral(numeral, sheet, column, false, what, error);
}

static bool read_hex(uint64_t *value, const char *cell)
{
    (void)(bf_take(&cell, "0x") || bf_take(&cell, "0X"));
    return bf_take_hex(&cell, value) && *cell == '\0';
}

bool bf_sheet_integer(uint64_t *value, const bf_sheet *sheet, size_t column)
{
    const char *cell = bf_sheet_cell(sheet, column);
    return is_hex(sheet, column) ? read_hex(value, cell) : bf_cell_integer(value, cell);
}

bool bf_sheet_size(uint64_t *size, bf_sheet *sheet, size_t column, uint64_t unit, const char *what,
                   bf_error *error)
{
    return bf_sheet_size_up(size, NULL, sheet, column, unit, what, error);
}

bool bf_sheet_size_up(uint64_t *size, bool *rounded, bf_sheet *sheet, size_t column, uint64_t unit,
                      const char *what, bf_error *error)
{
    /* Nearly every cell of a long log takes this way. */
    if (bf_sheet_integer(size, sheet, column) && *size <= BF_MAX_SIZE >> __builtin_ctzll(unit)) {
        *size *= unit;
        return true;
    }
    bf_numeral numeral;
    if (!read_numeral(&numeral, sheet, column, unit == 1, what, error)) {
        return false;
    }
    static const char *const suffixes[] = {"", "K", "M", "G"};
    char text[BF_NUMERAL_BYTES + 1];
    (void)stpcpy(stpcpy(text, numeral.text),
                 numeral.percent ? "%" : suffixes[__builtin_ctzll(unit) / 10]);
    return rounded != NULL ? bf_parse_size_up(size, rounded, text, BF_MAX_SIZE, what, error)
                           : bf_parse_size(size, text, 0, BF_MAX_SIZE, what, error);
}
