#include "read/table/sheet.h"

#include <inttypes.h>
#include <strings.h>

#include "read/table/headings.h"

bool bf_is_comment(const bf_cells *row, bool labelled)
{
    const char *lead = bf_cell_at(row, 0);
    if (lead[0] == '/' && lead[1] == '/') {
        return !labelled || lead[2] == ' ' || lead[2] == '\0';
    }
    if (lead[0] != '#' || (labelled && lead[1] >= '0' && lead[1] <= '9')) {
        return false;
    }
    /* A spreadsheet's error is a damaged row, which must not vanish. */
    return !bf_is_one_of(lead, "#div/0! #n/a #ref! #value! #name? #num! #null!");
}

/* Such as the ---|--- under a heading. */
static bool is_rule(const bf_cells *row)
{
    for (size_t i = 0; i < row->count; i++) {
        if (row->cells[i][strspn(row->cells[i], "-=:+` ")] != '\0') {
            return false;
        }
    }
    return true;
}

bool bf_is_blank(const bf_cells *row, bool labelled)
{
    return is_rule(row) || strncmp(row->cells[0], "```", 3) == 0 || bf_is_comment(row, labelled);
}

/* As when two files are joined, or a header is printed on every page. */
static bool repeats_header(const bf_sheet *sheet)
{
    bool same = sheet->row.count == sheet->headings.count;
    for (size_t i = 0; same && i < sheet->row.count; i++) {
        const char *cell = sheet->row.cells[i];
        cell += strncmp(cell, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
        same = strcmp(cell, sheet->headings.cells[i]) == 0;
    }
    return same;
}

/* Markdown opens a row with a bar. */
static size_t first_column(const bf_sheet *sheet)
{
    return *bf_sheet_cell(sheet, 0) == '\0';
}

bool bf_sheet_names_total(const bf_sheet *sheet)
{
    const char *lead = bf_sheet_cell(sheet, first_column(sheet));
    if (*lead <= '9') {
        return false;
    }
    char name[BF_NAME_BYTES];
    bf_heading_name(name, lead);
    return bf_is_one_of(name, "total totals sum grand_total");
}

static bool is_total(const bf_sheet *sheet)
{
    return (sheet->key <= first_column(sheet) || *bf_sheet_cell(sheet, sheet->key) == '\0') &&
           bf_sheet_names_total(sheet);
}

bool bf_sheet_has_figures(const bf_sheet *sheet)
{
    const bf_cells *row = &sheet->row;
    const size_t first = first_column(sheet);
    if (row->count == 0 || sheet->uses[first].is_read) {
        return false;
    }
    /* Between spaces, the cells of a comment or of a label of several words are out of place. */
    const char *lead = row->cells[0];
    const bool spaced = sheet->delimiter == ' ';
    const bool is_wide = row->count > bf_max(sheet->width, sheet->headings.count);
    if ((spaced && lead[strspn(lead, "#/")] == '\0') ||
        (is_wide && (!spaced || bf_is_comment(row, true)))) {
        return false;
    }
    for (size_t c = first + 1; c < row->count; c++) {
        bf_numeral numeral;
        uint64_t value;
        if ((sheet->uses[c].is_read || is_wide) &&
            (bf_sheet_integer(&value, sheet, c) || bf_numeral_read(&numeral, row->cells[c]))) {
            return true;
        }
    }
    return false;
}

void bf_reading_warn_of_comments(const bf_reading *reading, bf_row_count comments)
{
    if (comments.count > 0) {
        bf_reading_warn(reading,
                        "Rows with figures that are passed over as comments: %" PRIu64
                        ", the first at line %" PRIu64 ". If they are data, remove the # or //.",
                        comments.count, comments.first_line);
    }
}

bool bf_sheet_has_data(const bf_sheet *sheet)
{
    return !bf_is_blank(&sheet->row, sheet->labelled) && !repeats_header(sheet) && !is_total(sheet);
}

bool bf_sheet_next_line(bf_sheet *sheet)
{
    const bool found = bf_cells_take(&sheet->row, &sheet->cursor, sheet->delimiter);
    sheet->place.line += found;
    return found;
}

bool bf_sheet_next(bf_sheet *sheet)
{
    while (bf_sheet_next_line(sheet)) {
        if (bf_sheet_has_data(sheet)) {
            return true;
        }
    }
    return false;
}

void bf_sheet_rewind(bf_sheet *sheet)
{
    sheet->cursor = sheet->data;
    sheet->place.line = sheet->lines_above;
}

void bf_sheet_close(bf_sheet *sheet)
{
    bf_buffer_clear(&sheet->text);
    bf_buffer_clear(&sheet->headings.store);
    bf_buffer_clear(&sheet->row.store);
}

bool bf_sheet_find_header(bf_sheet *sheet, const char *text, bool (*fits)(void *context),
                          void *context)
{
    bf_cells *headings = &sheet->headings;
    for (const char *delimiter = BF_DELIMITERS; *delimiter != '\0'; delimiter++) {
        sheet->delimiter = *delimiter;
        sheet->data = text;
        for (sheet->lines_above = 1; sheet->lines_above <= BF_MAX_TITLE_LINES &&
                                     bf_cells_take(headings, &sheet->data, *delimiter);
             sheet->lines_above++) {
            if (*delimiter == ' ' && headings->count > 1 && *headings->cells[0] == '#' &&
                headings->cells[0][strspn(headings->cells[0], "#")] == '\0') {
                headings->count--; /* the mark of a comment heads no column */
                memmove((void *)headings->cells, (const void *)(headings->cells + 1),
                        headings->count * sizeof *headings->cells);
            }
            if (fits(context)) {
                return true;
            }
        }
    }
    headings->count = 0;
    sheet->lines_above = 0;
    return false;
}

bool bf_sheet_stream(bf_sheet *sheet, const bf_input *input, char decimal_mark, bf_error *error)
{
    const char *preview = bf_input_preview(input);
    /* The preview may end within a number, which would then show a false decimal mark. */
    const char *end = strrchr(preview, '\n');
    bf_buffer_append(&sheet->text, preview, end != NULL ? (size_t)(end - preview) : 0);
    sheet->streams = true;
    sheet->decimal_mark = decimal_mark;
    return !sheet->text.failed || BF_NO_MEMORY(error);
}

bool bf_sheet_take(bf_sheet *sheet, const char *line, bf_error *error)
{
    bf_cells_split(&sheet->row, line, strlen(line), sheet->delimiter);
    return !bf_sheet_ran_out(sheet) || BF_NO_MEMORY(error);
}

bool bf_reading_rows(bf_reading *reading, bf_sheet *sheet, bool (*read_row)(bf_reading *reading))
{
    bf_input *input = reading->input;
    if (!bf_sheet_stream(sheet, input, reading->decimal_mark, reading->error)) {
        return false;
    }
    bf_row_count comments = {0};
    for (char *line; bf_reading_line(reading, &line);) {
        if (line == NULL) {
            bf_reading_warn_of_comments(reading, comments);
            return true;
        }
        if (!bf_sheet_take(sheet, line, reading->error)) {
            return false;
        }
        if (input->place.line <= sheet->lines_above) {
            continue;
        }
        if (bf_sheet_has_data(sheet)) {
            if (!read_row(reading) && !bf_reading_forgive(reading, input->place, input->cut)) {
                return false;
            }
        } else if (sheet->key > 0 && bf_is_comment(&sheet->row, sheet->labelled) &&
                   bf_sheet_has_figures(sheet)) {
            bf_row_count_add(&comments, input->place.line);
        }
    }
    return false;
}

const char *bf_heading_find(const char *heading, const char *names)
{
    char name[BF_NAME_BYTES];
    bf_heading_name(name, heading);
    for (char *gap; (gap = strchr(name, '_')) != NULL;) {
        memmove(gap, gap + 1, strlen(gap));
    }
    return bf_find_word(name, strlen(name), names);
}

size_t bf_sheet_column(const bf_sheet *sheet, const char *names)
{
    size_t column = BF_NO_COLUMN;
    const char *best = NULL;
    for (size_t i = 0; i < sheet->headings.count; i++) {
        const char *found = bf_heading_find(sheet->headings.cells[i], names);
        if (found != NULL && (best == NULL || found < best)) {
            best = found;
            column = i;
        }
    }
    return column;
}

size_t bf_sheet_size_column(const bf_sheet *sheet)
{
    size_t column = BF_NO_COLUMN;
    for (size_t i = 0; i < sheet->headings.count; i++) {
        if (bf_names_block_size(sheet->headings.cells[i])) {
            if (column != BF_NO_COLUMN) {
                return BF_NO_COLUMN;
            }
            column = i;
        }
    }
    return column;
}

size_t bf_sheet_choose_sizes(const bf_sheet *sheet, size_t named)
{
    if (named != BF_NO_COLUMN && !bf_has_other_unit(bf_sheet_heading(sheet, named))) {
        return named;
    }
    const size_t plain = bf_sheet_size_column(sheet);
    if (plain != BF_NO_COLUMN) {
        return plain;
    }
    /* Between the wrong delimiters, a whole header would pass for one heading. */
    for (size_t c = 0; named == BF_NO_COLUMN && c < sheet->headings.count; c++) {
        const char *heading = sheet->headings.cells[c];
        if (strncasecmp(heading, "size", 4) == 0 && strpbrk(heading, ",;|\t") == NULL &&
            bf_has_other_unit(heading)) {
            named = c;
        }
    }
    return named;
}

uint64_t bf_sheet_unit(const bf_sheet *sheet, size_t column, uint64_t otherwise)
{
    const char *heading = bf_sheet_heading(sheet, column);
    return bf_has_known_unit(heading) ? bf_heading_unit(heading) : otherwise;
}

void bf_sheet_use(bf_sheet *sheet, size_t column, const char *heading, bool is_whole)
{
    if (column < BF_MAX_CELLS) {
        sheet->uses[column] =
            (bf_column_use){.is_read = true, .is_whole = is_whole, .is_hex = bf_names_hex(heading)};
    }
}

bool bf_sheet_check_unit(const bf_sheet *sheet, size_t column, const char *source, bf_error *error)
{
    const char *heading = bf_cell_at(&sheet->headings, column);
    if (bf_has_other_unit(heading)) {
        return BF_REJECT(
            error,
            "%s: the unit of \"%.40s\" is not known. Give each size in bytes, or head the "
            "column \"size\" to take its numbers as they stand",
            source, heading);
    }
    return true;
}
