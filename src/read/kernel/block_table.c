/* A table of free blocks by order or by size. Its header says which column is which. */
#include <stdio.h>
#include <stdlib.h>

#include "base/integer.h"
#include "base/words.h"
#include "read/kernel/block_rows.h"
#include "read/table/headings.h"
#include "read/table/sheet.h"

enum { ORDER, SIZE, COUNT, NODE, ZONE, TIME, ADDRESS, ROLES };

static const char *const role_headings[ROLES] = {[ORDER] = "order",
                                                 [SIZE] = "size blocksize bytes sizebytes",
                                                 [COUNT] = "count blocks freeblocks nrfree",
                                                 [NODE] = "node",
                                                 [ZONE] = "zone",
                                                 [TIME] = "time snapshot",
                                                 [ADDRESS] = "address addr offset start"};

/* What the column of counts holds. A plain "free" may be either, and its cells must tell. */
typedef enum { OF_BLOCKS, OF_BYTES, OF_EITHER } amount_kind;

typedef struct {
    bf_sheet sheet;
    size_t column[ROLES]; /* or BF_NO_COLUMN */
    amount_kind amounts;
    bool twice;      /* two columns have one role */
    bool spare_size; /* a size beside the order is passed over, since it may be a total */
} table_header;

typedef struct {
    bf_lists_reader *reader;
    table_header trial;    /* any line may be the header of the next snapshot */
    bf_sheet sheet;        /* its width is 0 before the first header */
    size_t column[ROLES];  /* or BF_NO_COLUMN */
    uint64_t units[ROLES]; /* that the headings name */
    char headings[COUNT + 1][BF_NAME_BYTES];
    char title[BF_LABEL_BYTES]; /* the last line of words before any header */
    amount_kind amounts;
    bool has_suffix; /* some amount is written as 48K is */
    bf_block_rows rows;
} table_state;

/* "free (KB)" counts no blocks, and "size (pages)" gives no bytes. */
static bool has_role(const char *heading, int role)
{
    if (bf_heading_find(heading, role_headings[role]) == NULL) {
        return false;
    }
    if (role == COUNT) {
        return !bf_has_any_unit(heading);
    }
    return role != SIZE || (bf_heading_unit(heading) == 1 && bf_names_block_size(heading));
}

/* For a table with no plain name for its counts. */
static void find_amounts(table_header *header)
{
    const bf_sheet *sheet = &header->sheet;
    const bool has_sizes = header->column[SIZE] != BF_NO_COLUMN;
    const size_t number = bf_sheet_column(sheet, "counts cnt frequency freq number num n holes");
    const size_t amount =
        bf_sheet_column(sheet, "free freebytes bytesfree freekb freekib freemb freemib");
    const char *heading = bf_cell_at(&sheet->headings, amount);
    const bool in_bytes = bf_has_any_unit(heading) || bf_heading_find(heading, "free") == NULL;
    if (amount != BF_NO_COLUMN && !in_bytes) {
        header->column[COUNT] = amount;
        header->amounts = has_sizes ? OF_EITHER : OF_BLOCKS;
    } else if (number != BF_NO_COLUMN && !bf_has_any_unit(bf_cell_at(&sheet->headings, number))) {
        header->column[COUNT] = number;
    } else if (amount != BF_NO_COLUMN && has_sizes && !bf_has_other_unit(heading) &&
               strchr(heading, '%') == NULL) {
        header->column[COUNT] = amount;
        header->amounts = OF_BYTES;
    }
}

static bool is_header(void *context)
{
    table_header *header = context;
    const bf_sheet *sheet = &header->sheet;
    size_t *column = header->column;
    header->twice = false;
    header->amounts = OF_BLOCKS;
    for (int role = 0; role < ROLES; role++) {
        column[role] = BF_NO_COLUMN;
        for (size_t c = 0; c < sheet->headings.count; c++) {
            if (has_role(sheet->headings.cells[c], role)) {
                header->twice |= column[role] != BF_NO_COLUMN && role != ADDRESS;
                column[role] = c;
            }
        }
    }
    const size_t size = column[SIZE] == BF_NO_COLUMN ? bf_sheet_size_column(sheet) : BF_NO_COLUMN;
    header->spare_size = size != BF_NO_COLUMN && column[ORDER] != BF_NO_COLUMN;
    if (size != BF_NO_COLUMN && !header->spare_size) {
        column[SIZE] = size;
    }
    if (column[COUNT] == BF_NO_COLUMN) {
        find_amounts(header);
    }
    /* With no counts, a row is one hole. Another column, such as a state, could say otherwise. */
    const size_t known = 1 + (size_t)(column[ADDRESS] != BF_NO_COLUMN) +
                         (bf_sheet_column(sheet, "end last limit") != BF_NO_COLUMN);
    const bool of_holes = column[SIZE] != BF_NO_COLUMN && sheet->headings.count == known &&
                          strpbrk(sheet->headings.cells[column[SIZE]], ",;|\t") == NULL;
    /* Between spaces, a title such as "Free blocks by order" would otherwise pass. */
    bool is_prose = sheet->delimiter == ' ' && header->twice;
    for (size_t c = 0; sheet->delimiter == ' ' && c < sheet->headings.count; c++) {
        is_prose |= strpbrk(sheet->headings.cells[c], ",;|") != NULL;
    }
    return !is_prose && (column[COUNT] != BF_NO_COLUMN || of_holes) &&
           (column[ORDER] != BF_NO_COLUMN || column[SIZE] != BF_NO_COLUMN);
}

static void note_columns(table_state *state, bool in_bytes)
{
    static const char *const meanings[] = {"the order", "a block's size", "the free blocks"};
    char text[2 * BF_LABEL_BYTES + 2 * BF_NAME_BYTES] = "";
    for (int role = ORDER; role <= COUNT; role++) {
        const size_t length = strlen(text);
        if (state->column[role] != BF_NO_COLUMN) {
            (void)snprintf(text + length, sizeof text - length, "%s\"%s\" as %s",
                           length > 0 ? ", " : "", state->headings[role],
                           role == COUNT && in_bytes ? "the free bytes in such blocks"
                                                     : meanings[role]);
        }
    }
    const char *more = state->column[COUNT] == BF_NO_COLUMN ? " Each row is one free block." : "";
    if (state->amounts == OF_EITHER) {
        more = in_bytes ? " Its cells look like bytes; if they count blocks, name it count."
                        : " If it gives bytes, name it free_bytes.";
    }
    bf_lists_note(state->reader, "Columns taken: %s.%s", text, more);
    state->reader->current.from_table = true;
}

static bool finish(table_state *state)
{
    if (state->rows.count == 0) {
        return true;
    }
    const bool in_bytes = state->amounts == OF_BYTES ||
                          (state->amounts == OF_EITHER &&
                           (state->has_suffix || bf_block_rows_look_like_bytes(&state->rows)));
    note_columns(state, in_bytes);
    return bf_block_rows_settle(&state->rows, state->reader, in_bytes) &&
           bf_lists_finish(state->reader);
}

/* Gives 0 if the table has no such column. */
static bool read_cell(uint64_t *value, table_state *state, int role)
{
    static const char *const names[] = {"the order", "the size", "the count", "the node"};
    bf_lists_reader *reader = state->reader;
    const size_t column = state->column[role];
    const char *cell = bf_sheet_cell(&state->sheet, column);
    *value = 0;
    if (column == BF_NO_COLUMN) {
        return true;
    }
    if (!bf_sheet_size(value, &state->sheet, column, state->units[role], names[role],
                       reader->error)) {
        return BF_LOCATE(reader->error, reader->place);
    }
    if (role == SIZE) {
        return *value > 0 || BF_LISTS_REJECT(reader, "the size of a block cannot be 0");
    }
    const size_t length = strlen(cell);
    const bool has_suffix = length > 0 && cell[length - 1] > '9';
    if (role == COUNT && state->amounts != OF_BLOCKS) {
        state->has_suffix |= has_suffix;
    } else if (has_suffix) { /* 2K blocks may be 2,000 or 2,048 */
        return BF_LISTS_REJECT(reader, "%s must be in plain digits, not \"%.40s\"", names[role],
                               cell);
    }
    return role != ORDER || *value < BF_SNAPSHOT_MAX_ORDERS ||
           BF_LISTS_REJECT(reader, "the order must be from 0 to %d", BF_SNAPSHOT_MAX_ORDERS - 1);
}

/* The cell of a time or a zone, made printable where it lies. */
static const char *read_label(table_state *state, int role)
{
    bf_cells *row = &state->sheet.row;
    char *cell = row->store.data + (row->cells[state->column[role]] - row->store.data);
    bf_make_printable(cell);
    return cell;
}

static bool read_row(table_state *state)
{
    bf_lists_reader *reader = state->reader;
    bf_snapshot *snapshot = &reader->current;
    if (state->column[TIME] != BF_NO_COLUMN) {
        const char *time = read_label(state, TIME);
        if (snapshot->time != NULL && strcmp(snapshot->time, time) != 0 && !finish(state)) {
            return false;
        }
        if (snapshot->time == NULL) {
            snapshot->time = bf_pool_text(&reader->pool, time);
        }
    }
    const char *name = state->column[ZONE] != BF_NO_COLUMN ? read_label(state, ZONE) : NULL;
    if (name != NULL && bf_is_one_of(name, "total totals sum")) {
        return true;
    }
    bf_block_row row = {.line = reader->place.line};
    uint64_t node;
    if (!read_cell(&row.order, state, ORDER) || !read_cell(&row.size, state, SIZE) ||
        !read_cell(&row.amount, state, COUNT) || !read_cell(&node, state, NODE)) {
        return false;
    }
    row.amount += state->column[COUNT] == BF_NO_COLUMN;
    bf_zone *zone = bf_lists_find_zone(snapshot, node, name != NULL ? name : BF_ONLY_ZONE);
    if (zone == NULL && !bf_lists_add_zone(&zone, reader, node, name)) {
        return false;
    }
    row.zone = (size_t)(zone - snapshot->zones);
    bf_block_rows *rows = &state->rows;
    if (!BF_RESERVE(rows->items, rows->capacity, rows->count + 1)) {
        return BF_NO_MEMORY(reader->error);
    }
    rows->items[rows->count++] = row;
    return true;
}

static bool begin(table_state *state)
{
    bf_lists_reader *reader = state->reader;
    const table_header *header = &state->trial;
    if (header->twice) {
        return BF_LISTS_REJECT(reader, "two columns have one meaning; rename one");
    }
    if (header->spare_size && state->sheet.width == 0) {
        bf_lists_warn(reader, reader->place.line,
                      "the sizes beside the orders may be totals, and are passed over; if they "
                      "are those of one block, drop the orders or pass `page`");
    }
    if (!finish(state)) {
        return false;
    }
    memcpy(state->column, header->column, sizeof state->column);
    for (int role = 0; role < ROLES; role++) {
        const char *heading = bf_cell_at(&header->sheet.headings, state->column[role]);
        state->units[role] = role == SIZE || role == COUNT ? bf_heading_unit(heading) : 1;
        if (role <= NODE) {
            bf_sheet_use(&state->sheet, state->column[role], heading, state->units[role] == 1);
        }
        if (role <= COUNT) {
            (void)snprintf(state->headings[role], BF_NAME_BYTES, "%s", heading);
        }
    }
    state->amounts = header->amounts;
    state->has_suffix = false;
    state->rows.has_orders = state->column[ORDER] != BF_NO_COLUMN;
    state->rows.of_holes = state->column[COUNT] == BF_NO_COLUMN;
    state->sheet.lines_above = reader->place.line;
    state->sheet.delimiter = header->sheet.delimiter;
    state->sheet.width = header->sheet.headings.count;
    state->sheet.key = state->rows.of_holes ? 0 : bf_min(state->column[ORDER], state->column[SIZE]);
    return true;
}

/* A header that was typed above a tool's output may have another delimiter than its rows. */
static bool take_row(bf_sheet *sheet, const char *line, bf_error *error)
{
    const char usual = sheet->delimiter;
    bool ok = bf_sheet_take(sheet, line, error);
    for (const char *other = BF_DELIMITERS; ok && sheet->row.count == 1 && *other != '\0';
         other++) {
        sheet->delimiter = *other;
        ok = bf_sheet_take(sheet, line, error);
    }
    sheet->delimiter = usual;
    return ok;
}

static bool pass_over_title(table_state *state, const char *line)
{
    const char first = line[strspn(line, " |\"")];
    if (first < '0' || first > '9') {
        bf_lists_label(state->title, line, strlen(line));
        return true;
    }
    const bool has_title = *state->title != '\0';
    return BF_LISTS_REJECT(
        state->reader,
        "a table of free blocks needs a header of order,count or size,count or size,free_bytes, "
        "with sizes in bytes; or of address,size alone, for a row for each hole%s%.80s%s",
        has_title ? ". \"" : "", state->title, has_title ? "\" is none of those" : "");
}

static bool read_line(void *context, char *line)
{
    table_state *state = context;
    bf_sheet *sheet = &state->sheet;
    if (!take_row(sheet, line, state->reader->error)) {
        return false;
    }
    uint64_t number;
    if (!bf_cell_integer(&number,
                         bf_sheet_cell(sheet, bf_min(state->column[COUNT], state->column[SIZE]))) &&
        bf_sheet_find_header(&state->trial.sheet, line, is_header, &state->trial)) {
        return begin(state);
    }
    if (bf_sheet_ran_out(&state->trial.sheet)) {
        return BF_NO_MEMORY(state->reader->error);
    }
    if (!bf_sheet_has_data(sheet)) {
        return true;
    }
    if (sheet->width == 0) {
        return pass_over_title(state, line);
    }
    bool fits = sheet->row.count <= sheet->width;
    for (int role = 0; role < ROLES; role++) {
        fits &= state->column[role] == BF_NO_COLUMN || state->column[role] < sheet->row.count;
    }
    if (!fits) {
        return BF_LISTS_REJECT(state->reader, "this row has %zu cells, and the header has %zu",
                               sheet->row.count, sheet->width);
    }
    return read_row(state);
}

bool bf_lists_read_table(bf_lists_reader *reader)
{
    table_state state = {.reader = reader, .sheet.lacks_mark_option = true};
    state.column[COUNT] = state.column[SIZE] = BF_NO_COLUMN;
    const bool ok = bf_sheet_stream(&state.sheet, &reader->input, '\0', reader->error) &&
                    bf_lists_each_line(reader, BF_PASTED_TABLE, read_line, &state) &&
                    finish(&state);
    free(state.rows.items);
    bf_sheet_close(&state.sheet);
    bf_sheet_close(&state.trial.sheet);
    return ok;
}

/* A sentence may have the words of a header, but it has no column of numbers under each. */
static bool heads_numbers(void *context)
{
    table_header *header = context;
    bf_sheet *sheet = &header->sheet;
    sheet->cursor = sheet->data;
    if (!is_header(header) || !bf_sheet_next(sheet)) {
        return false;
    }
    const size_t key = bf_min(header->column[ORDER], header->column[SIZE]);
    bf_numeral numeral;
    return (header->column[COUNT] == BF_NO_COLUMN ||
            bf_numeral_read(&numeral, bf_sheet_cell(sheet, header->column[COUNT]))) &&
           bf_numeral_read(&numeral, bf_sheet_cell(sheet, key)) &&
           (sheet->delimiter != ' ' || sheet->row.count == sheet->headings.count);
}

/* In a histogram, a column "order" may only rank the rows. Its sizes do not then double. */
static bool sizes_follow_orders(table_header *header)
{
    bf_sheet *sheet = &header->sheet;
    uint64_t unit = 0;
    for (sheet->cursor = sheet->data; bf_sheet_next(sheet) && sheet->cursor[-1] == '\n';) {
        uint64_t order;
        uint64_t size;
        if (bf_cell_integer(&order, bf_sheet_cell(sheet, header->column[ORDER])) &&
            bf_cell_integer(&size, bf_sheet_cell(sheet, header->column[SIZE]))) {
            order = bf_min(order, BF_SNAPSHOT_MAX_ORDERS);
            unit = unit != 0 ? unit : size >> order;
            if ((bf_uint128)unit << order != size) {
                return false;
            }
        }
    }
    return true;
}

bool bf_is_block_table(bool *by_order, const char *preview, bool *out_of_memory)
{
    table_header header = {0};
    const bool found = bf_sheet_find_header(&header.sheet, preview, heads_numbers, &header);
    *by_order = found && header.column[ORDER] != BF_NO_COLUMN && sizes_follow_orders(&header);
    *out_of_memory |= bf_sheet_ran_out(&header.sheet);
    bf_sheet_close(&header.sheet);
    return found;
}
