/* A table of free blocks by order or by size. Its header says which column is which. */
#include <inttypes.h>

#include "base/integer.h"
#include "base/words.h"
#include "read/kernel/free_lists.h"
#include "read/table/headings.h"
#include "read/table/sheet.h"

enum { ORDER, SIZE, COUNT, NODE, ZONE, TIME, ROLES };

static const char *const role_headings[ROLES] = {[ORDER] = "order",
                                                 [SIZE] = "size blocksize bytes sizebytes",
                                                 [COUNT] = "count free blocks freeblocks nrfree",
                                                 [NODE] = "node",
                                                 [ZONE] = "zone",
                                                 [TIME] = "time snapshot"};

typedef struct {
    bf_sheet sheet;
    size_t column[ROLES]; /* or BF_NO_COLUMN */
    bool twice;           /* two columns have one role */
    bool spare_size;      /* a size beside the order is passed over, since it may be a total */
} table_header;

typedef struct {
    bf_lists_reader *reader;
    table_header trial;   /* any line may be the header of the next snapshot */
    bf_sheet sheet;       /* its width is 0 before the first header */
    size_t column[ROLES]; /* or BF_NO_COLUMN */
    uint64_t size_unit;   /* that the heading of the sizes names */
    uint64_t unit;        /* each size is this times a power of two */
    uint64_t listed;      /* bit k: some row has order k, or a size of unit * 2^k */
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

static bool is_header(void *context)
{
    table_header *header = context;
    const bf_sheet *sheet = &header->sheet;
    size_t *column = header->column;
    header->twice = false;
    for (int role = 0; role < ROLES; role++) {
        column[role] = BF_NO_COLUMN;
        for (size_t c = 0; c < sheet->headings.count; c++) {
            if (has_role(sheet->headings.cells[c], role)) {
                header->twice |= column[role] != BF_NO_COLUMN;
                column[role] = c;
            }
        }
    }
    const size_t number = bf_sheet_column(sheet, "counts cnt frequency freq number num n");
    if (column[COUNT] == BF_NO_COLUMN && !bf_has_any_unit(bf_cell_at(&sheet->headings, number))) {
        column[COUNT] = number;
    }
    const size_t size = column[SIZE] == BF_NO_COLUMN ? bf_sheet_size_column(sheet) : BF_NO_COLUMN;
    header->spare_size = size != BF_NO_COLUMN && column[ORDER] != BF_NO_COLUMN;
    if (size != BF_NO_COLUMN && !header->spare_size) {
        column[SIZE] = size;
    }
    /* Between spaces, a title such as "Free blocks by order" would otherwise pass. */
    bool is_prose = sheet->delimiter == ' ' && header->twice;
    for (size_t c = 0; sheet->delimiter == ' ' && c < sheet->headings.count; c++) {
        is_prose |= strpbrk(sheet->headings.cells[c], ",;|") != NULL;
    }
    return !is_prose && column[COUNT] != BF_NO_COLUMN &&
           (column[ORDER] != BF_NO_COLUMN || column[SIZE] != BF_NO_COLUMN);
}

/* While rows are read, a zone's `floors` marks those that it has had. */
static bool finish(table_state *state)
{
    bf_snapshot *snapshot = &state->reader->current;
    if (state->listed == 0) {
        return true;
    }
    unsigned lowest = 0;
    if (state->column[ORDER] == BF_NO_COLUMN) {
        const uint64_t page = state->reader->options->page_size;
        lowest = (unsigned)__builtin_ctzll(state->listed | page);
        snapshot->page_size = state->unit << lowest;
    } else if (state->unit != 0) {
        snapshot->page_size = state->unit;
    }
    snapshot->orders = 64 - (unsigned)__builtin_clzll(state->listed) - lowest;
    snapshot->orders_assumed = true;
    for (size_t z = 0; z < snapshot->zone_count; z++) {
        bf_zone *zone = &snapshot->zones[z];
        for (unsigned k = 0; k < BF_SNAPSHOT_MAX_ORDERS; k++) {
            zone->free_blocks[k] = k < snapshot->orders ? zone->free_blocks[k + lowest] : 0;
        }
        zone->floors = 0;
    }
    state->listed = 0;
    state->unit = 0;
    return bf_lists_finish(state->reader);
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
    if (!bf_sheet_size(value, &state->sheet, column, role == SIZE ? state->size_unit : 1,
                       names[role], reader->error)) {
        return BF_LOCATE(reader->error, reader->input.place);
    }
    if (role == SIZE) {
        return *value > 0 || BF_LISTS_REJECT(reader, "the size of a block cannot be 0");
    }
    const size_t length = strlen(cell);
    if (length > 0 && cell[length - 1] > '9') { /* 2K blocks may be 2,000 or 2,048 */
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

/* Gives the row's place in a zone's counts. With orders, unit is the size of order 0. */
static bool read_order(uint64_t *order, table_state *state)
{
    uint64_t size;
    if (!read_cell(order, state, ORDER) || !read_cell(&size, state, SIZE)) {
        return false;
    }
    if (size == 0) {
        return true;
    }
    if (state->column[ORDER] == BF_NO_COLUMN) {
        *order = (uint64_t)__builtin_ctzll(size);
    }
    if (state->unit == 0) {
        state->unit = size >> *order;
    }
    if ((bf_uint128)state->unit << *order != size) {
        return BF_LISTS_REJECT(state->reader,
                               "the size %" PRIu64 " is out of step: each order must have twice "
                               "the size of the one below",
                               size);
    }
    return true;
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
            snapshot->time = bf_pool_text(reader->pool, time);
        }
    }
    uint64_t order;
    uint64_t count;
    uint64_t node;
    if (!read_order(&order, state) || !read_cell(&count, state, COUNT) ||
        !read_cell(&node, state, NODE)) {
        return false;
    }
    const char *name = state->column[ZONE] != BF_NO_COLUMN ? read_label(state, ZONE) : "all";
    bf_zone *zone = bf_lists_find_zone(snapshot, node, name);
    if (zone == NULL && !bf_lists_add_zone(&zone, reader, snapshot, node, name)) {
        return false;
    }
    const uint64_t bit = UINT64_C(1) << order;
    if ((zone->floors & bit) != 0) {
        return BF_LISTS_REJECT(reader, "these blocks have a row already; for a series, repeat the "
                                       "header or add a column named time");
    }
    zone->floors |= bit;
    state->listed |= bit;
    zone->free_blocks[order] = count;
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
        bf_lists_warn(reader, reader->input.place.line,
                      "the sizes beside the orders may be totals, and are passed over; if they "
                      "are those of one block, drop the orders or pass `page`");
    }
    if (!finish(state)) {
        return false;
    }
    memcpy(state->column, header->column, sizeof state->column);
    state->size_unit = bf_heading_unit(bf_cell_at(&header->sheet.headings, state->column[SIZE]));
    state->sheet.lines_above = reader->input.place.line;
    state->sheet.delimiter = header->sheet.delimiter;
    state->sheet.width = header->sheet.headings.count;
    state->sheet.key = bf_min(state->column[ORDER], state->column[SIZE]);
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

static bool read_line(void *context, char *line)
{
    table_state *state = context;
    bf_sheet *sheet = &state->sheet;
    if (!take_row(sheet, line, state->reader->error)) {
        return false;
    }
    uint64_t number;
    if (!bf_cell_integer(&number, bf_sheet_cell(sheet, state->column[COUNT])) &&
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
        line += strspn(line, " |\"");
        return *line < '0' || *line > '9' ||
               BF_LISTS_REJECT(state->reader, "a table of free blocks needs a header such as "
                                              "order,count or size,count");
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
    state.column[COUNT] = BF_NO_COLUMN;
    const bool ok = bf_sheet_stream(&state.sheet, &reader->input, '\0', reader->error) &&
                    bf_lists_each_line(reader, read_line, &state) && finish(&state);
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
    return bf_numeral_read(&numeral, bf_sheet_cell(sheet, header->column[COUNT])) &&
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
