/* Opens a sheet that may have no header. Its rows of numbers show its delimiter and its start. */
#include "base/integer.h"
#include "read/foreign.h"
#include "read/table/sheet.h"

/* Enough to get past a title, and few enough to split under every delimiter. */
enum { SAMPLE_LINES = 200 };

/* How well a delimiter explains the start of the file. */
typedef struct {
    char delimiter;
    size_t width;
    size_t rows;  /* that have a number and that width */
    size_t words; /* their cells that are no numbers */
    bool headed;  /* a known heading stands above them, in a row as wide */
} reading;

static size_t count_numbers(const bf_cells *row, char delimiter)
{
    size_t numbers = 0;
    for (size_t i = 0; i < row->count && !bf_is_comment(row, false); i++) {
        bf_numeral numeral;
        /* With no delimiter, 16,5 is more likely two cells than one. */
        numbers += bf_numeral_read(&numeral, row->cells[i]) &&
                   (delimiter != '\0' || numeral.decimal_mark != ',');
    }
    return numbers;
}

static bool is_header(const bf_sheet *sheet, const bf_cells *row)
{
    bool known = false;
    for (size_t i = 0; i < row->count; i++) {
        char name[BF_NAME_BYTES];
        bf_heading_name(name, row->cells[i]);
        known |= sheet->is_heading(name);
    }
    return known && count_numbers(row, ' ') == 0;
}

static void restart(bf_sheet *sheet)
{
    sheet->cursor = bf_buffer_text(&sheet->text);
    sheet->place.line = 0;
}

static reading try_delimiter(bf_sheet *sheet, char delimiter)
{
    size_t rows[BF_MAX_CELLS + 1] = {0};
    size_t words[BF_MAX_CELLS + 1] = {0};
    const bf_cells *row = &sheet->row;
    size_t header_width = 0;
    sheet->delimiter = delimiter;
    restart(sheet);
    for (int seen = 0; seen < SAMPLE_LINES && bf_sheet_next_line(sheet);) {
        const size_t numbers =
            count_numbers(row, (char)(header_width == 1 && delimiter == '\0' ? ' ' : delimiter));
        if (numbers > 0 && (row->count > 1 || delimiter == '\0')) {
            rows[row->count]++;
            words[row->count] += row->count - numbers;
        } else if (header_width == 0 && is_header(sheet, row) &&
                   (row->count > 1 || strpbrk(row->cells[0], ",;|\t") == NULL)) {
            header_width = row->count;
        }
        seen += row->count > 0 && !bf_is_comment(row, false);
    }
    reading best = {.delimiter = delimiter};
    for (size_t width = 1; width <= BF_MAX_CELLS; width++) {
        if (rows[width] > 0 && rows[width] >= best.rows) {
            best = (reading){delimiter, width, rows[width], words[width], width == header_width};
        }
    }
    return best;
}

static bool is_better(const reading *a, const reading *b)
{
    if (a->headed != b->headed) {
        return a->headed ? 2 * a->rows > b->rows : a->rows >= 2 * b->rows;
    }
    return a->rows != b->rows ? a->rows > b->rows : a->words < b->words;
}

static void choose_delimiter(bf_sheet *sheet)
{
    static const char candidates[] = {'\t', ';', '|', ',', ' ', '\0'};
    reading best = {0};
    for (size_t i = 0; i < BF_COUNT(candidates); i++) {
        const reading tried = try_delimiter(sheet, candidates[i]);
        best = tried.rows > 0 && is_better(&tried, &best) ? tried : best;
    }
    sheet->delimiter = best.delimiter;
    sheet->width = best.width;
}

/* A damaged first row must not pass for a title, so whatever starts like a number is data. */
static bool looks_like_data(const bf_sheet *sheet)
{
    const bf_cells *row = &sheet->row;
    const size_t numbers = count_numbers(row, ' ');
    return row->count > 0 && !bf_is_comment(row, false) &&
           ((numbers > 0 && row->count == sheet->width) || numbers == row->count ||
            (*row->cells[0] >= '0' && *row->cells[0] <= '9'));
}

/* A comment such as "#1 main,16,10" is left among the rows, for the caller to judge. */
static bool may_be_labelled_row(const bf_sheet *sheet)
{
    const bf_cells *row = &sheet->row;
    bf_numeral numeral;
    return sheet->delimiter != ' ' && row->count > 1 && row->count == sheet->width &&
           bf_is_comment(row, false) && bf_numeral_read(&numeral, row->cells[row->count - 1]);
}

/* In aligned columns, "request size" is one heading, and a wider gap sets it apart. */
static void join_headings(bf_sheet *sheet, const char *header, size_t length)
{
    bf_buffer tabbed = {0};
    for (size_t i = strspn(header, " \t"); i < length;) {
        const size_t gap = strspn(header + i, " \t");
        bf_buffer_append(&tabbed, gap > 1 ? "\t" : header + i, 1);
        i += bf_max(gap, 1);
    }
    bf_cells_split(&sheet->row, bf_buffer_text(&tabbed), tabbed.length, '\t');
    if (sheet->row.count == sheet->width) {
        bf_cells_split(&sheet->headings, bf_buffer_text(&tabbed), tabbed.length, '\t');
    }
    sheet->headings.store.failed |= tabbed.failed;
    bf_buffer_clear(&tabbed);
}

/* Whether the row is a title that has a known word in it, with a better header next. */
static bool is_above_header(bf_sheet *sheet)
{
    const char *next = sheet->cursor + strspn(sheet->cursor, "\n");
    bf_cells row = {0};
    bf_cells_split(&row, next, strcspn(next, "\n"), sheet->delimiter);
    const bool above =
        sheet->row.count != sheet->width && row.count == sheet->width && is_header(sheet, &row);
    sheet->row.store.failed |= row.store.failed;
    bf_buffer_clear(&row.store);
    return above;
}

/* The header is a row with a known heading, or else the last row as wide as the data above it. */
static void find_header(bf_sheet *sheet)
{
    const bf_cells *row = &sheet->row;
    const char *header = NULL;
    int data_rows = 0;
    restart(sheet);
    sheet->data = sheet->cursor;
    for (const char *line = sheet->cursor; data_rows < 3 && bf_sheet_next_line(sheet);
         line = sheet->cursor) {
        const bool named = is_header(sheet, row);
        const bool known = named && row->count >= sheet->width;
        data_rows += !known && looks_like_data(sheet);
        if (known || (data_rows == 0 && !may_be_labelled_row(sheet))) {
            const bool wide = row->count == sheet->width && !bf_is_comment(row, false);
            header = known || wide ? line : header;
            sheet->data = sheet->cursor;
            sheet->lines_above = sheet->place.line;
            sheet->titles += row->count > 0 && !bf_is_comment(row, false);
            if (named && !known && row->count > 1 && !bf_is_comment(row, false)) {
                sheet->narrow_header = row->count;
            }
        }
        if (known && !is_above_header(sheet)) {
            break;
        }
    }
    if (header == NULL) {
        return;
    }
    header += strspn(header, "#");
    const size_t length = strcspn(header, "\n");
    bf_cells_split(&sheet->headings, header, length, sheet->delimiter);
    if (sheet->delimiter == ' ' && sheet->headings.count > sheet->width) {
        join_headings(sheet, header, length);
    }
}

static bool check_line_lengths(const bf_sheet *sheet, bf_error *error)
{
    bf_place place = {sheet->place.source, 1, 0};
    for (const char *line = bf_buffer_text(&sheet->text); *line != '\0'; place.line++) {
        const size_t length = strcspn(line, "\n");
        if (length > BF_MAX_LINE_BYTES) {
            return BF_REJECT_AT(error, place,
                                "the line is longer than the limit of 1 MiB; list one size a line");
        }
        line += length + (line[length] == '\n');
    }
    return true;
}

bool bf_sheet_open(bf_sheet *sheet, bf_input *input, bool (*is_heading)(const char *name),
                   char decimal_mark, bf_error *error)
{
    *sheet =
        (bf_sheet){.is_heading = is_heading, .place = input->place, .decimal_mark = decimal_mark};
    if (!bf_input_rest(input, &sheet->text, BF_MAX_SHEET_BYTES, error) ||
        !check_line_lengths(sheet, error)) {
        return false;
    }
    choose_delimiter(sheet);
    find_header(sheet);
    bf_sheet_rewind(sheet);
    if (bf_sheet_ran_out(sheet) ||
        bf_buffer_room(&sheet->row.store, bf_min(sheet->text.length, BF_MAX_LINE_BYTES)) == NULL) {
        return BF_NO_MEMORY(error);
    }
    return sheet->width > 0 ||
           BF_REJECT(error, "%s: " BF_UNKNOWN_FILE ": there is no row of numbers in it",
                     sheet->place.source);
}
