#include "read/trace/event_row.h"

bf_operation_name bf_row_name(const bf_event_layout *layout, const bf_cells *row)
{
    if (layout->operation != BF_NO_COLUMN) {
        return bf_operation_name_read(bf_cell_at(row, layout->operation));
    }
    const char *size = bf_cell_at(row, layout->size);
    bf_numeral numeral;
    uint64_t value;
    if (!bf_numeral_read(&numeral, size) && !bf_cell_integer(&value, size + (*size == '-'))) {
        return (bf_operation_name){.operation = BF_ROW_UNKNOWN};
    }
    return (bf_operation_name){.operation = *size == '-' ? BF_ROW_FREE : BF_ROW_ALLOCATE};
}

/* FNV-1a. */
uint64_t bf_hash_of_name(const char *name)
{
    uint64_t hash = UINT64_C(0xCBF29CE484222325);
    for (; *name != '\0'; name++) {
        hash = (hash ^ (unsigned char)*name) * UINT64_C(0x100000001B3);
    }
    return hash;
}

bool bf_row_is_null(const char *cell)
{
    return *cell == '\0' ||
           bf_is_one_of(cell, "null -1 - (nil) nil (null) nullptr none nan na n/a -1.0 "
                              "0xffffffffffffffff 18446744073709551615");
}

static bool read_number(uint64_t *value, const char *cell)
{
    const char *cursor = cell; /* a data frame writes 16.0 in a column that has gaps */
    return bf_cell_integer(value, cell) ||
           (bf_take_decimal(&cursor, value) && strcmp(cursor, ".0") == 0);
}

static bool read_address(uint64_t *address, bf_event_layout *layout, size_t column)
{
    const char *cell = bf_sheet_cell(&layout->sheet, column);
    const char *cursor = cell;
    const uint64_t unit = layout->address_unit;
    if ((layout->bare_hex && bf_take_hex(&cursor, address) && *cursor == '\0') ||
        bf_sheet_integer(address, &layout->sheet, column) || read_number(address, cell)) {
        return !__builtin_mul_overflow(*address, unit, address);
    }
    /* Digits are grouped as in a size. But a number with an exponent or a unit may be rounded. */
    const size_t length = strlen(cell);
    const bool ends_in_group = length > 3 && strspn(cell + length - 3, "0123456789") == 3;
    bf_error unused;
    return (ends_in_group || unit > 1) && strpbrk(cell, "eE") == NULL &&
           bf_sheet_size(address, &layout->sheet, column, unit, "the address", &unused);
}

/* A number stands for itself, and a name for its hash. */
static bool read_id(bool *present, uint64_t *id, bf_event_layout *layout, size_t column,
                    bf_error *error)
{
    const char *cell = bf_sheet_cell(&layout->sheet, column);
    const bool is_address = layout->key.freed == layout->address.freed;
    *present = !bf_row_is_null(cell);
    if (!*present || (is_address ? read_address(id, layout, column) : read_number(id, cell))) {
        return true;
    }
    bf_numeral numeral;
    if (strchr(cell, '+') != NULL && bf_numeral_read(&numeral, cell)) {
        return BF_REJECT(error, "the address \"%.40s\" has been rounded, as a spreadsheet does",
                         cell);
    }
    *id = bf_hash_of_name(cell);
    return true;
}

static size_t block_column(const bf_event_layout *layout, const bf_block_columns *columns,
                           bf_row_operation operation)
{
    if (operation != BF_ROW_FREE) {
        return operation == BF_ROW_RESIZE ? columns->after : columns->allocated;
    }
    /* White space cannot show that the size was left out. */
    const bf_sheet *sheet = &layout->sheet;
    const bool shifted = sheet->delimiter == ' ' && sheet->row.count + 1 == sheet->width &&
                         layout->size < columns->freed && columns->freed != BF_NO_COLUMN;
    return columns->freed - shifted;
}

static bool read_sizes(bf_event_row *event, bf_event_layout *layout, bf_error *error)
{
    bf_sheet *sheet = &layout->sheet;
    const bool resizes = event->operation == BF_ROW_RESIZE;
    const bool has_new_size = resizes && !bf_row_is_null(bf_sheet_cell(sheet, layout->new_size));
    const size_t column = has_new_size ? layout->new_size : layout->size;
    const uint64_t unit = has_new_size ? layout->new_unit : layout->unit;
    if (event->operation == BF_ROW_FREE && *bf_sheet_cell(sheet, column) == '-' &&
        sheet->row.cells[column][1] != '\0') {
        sheet->row.cells[column]++; /* the sign says only that it frees */
    }
    if (!bf_sheet_size_up(&event->size, &event->rounded, sheet, column, unit, "the size", error)) {
        event->size = UINT64_MAX; /* a call may well have failed for its absurd size */
        return event->failed && (*bf_sheet_cell(sheet, column) != '\0' || sheet->delimiter != ' ');
    }
    uint64_t elements = 1;
    if (!bf_row_is_null(bf_sheet_cell(sheet, layout->elements)) &&
        !bf_sheet_size(&elements, sheet, layout->elements, 1, "the count", error)) {
        return false;
    }
    const bool is_filler =
        elements == 0 && !bf_is_one_of(bf_sheet_cell(sheet, layout->operation), "calloc c");
    if (!is_filler && __builtin_mul_overflow(event->size, elements, &event->size)) {
        event->size = UINT64_MAX;
    }
    if (!resizes || layout->key.freed != BF_NO_COLUMN) {
        return true;
    }
    if (layout->old_size == BF_NO_COLUMN) {
        return BF_REJECT(error, "a realloc needs a column for the address, the id or the old_size");
    }
    return bf_sheet_size_up(&event->old_size, &event->rounded, sheet, layout->old_size,
                            layout->old_unit, "the old size", error);
}

/* Between spaces, "100 B" is taken as one cell. Where a name must follow the size, it is two. */
static void part_name_from_size(bf_event_layout *layout)
{
    bf_cells *row = &layout->sheet.row;
    const size_t size = layout->size;
    if (layout->sheet.delimiter != ' ' || layout->address.allocated != BF_NO_COLUMN ||
        size + 1 != row->count || layout->key.allocated != row->count ||
        row->count == BF_MAX_CELLS) {
        return;
    }
    char *cell = row->store.data + (row->cells[size] - row->store.data);
    char *gap = strpbrk(cell, " \t");
    if (gap != NULL) {
        *gap = '\0';
        row->cells[row->count++] = gap + 1;
    }
}

bool bf_event_row_read(bf_event_row *event, bf_event_layout *layout, uint64_t line, bf_error *error)
{
    part_name_from_size(layout);
    const bf_cells *row = &layout->sheet.row;
    const char *word = bf_cell_at(row, layout->operation);
    const bf_operation_name name = bf_row_name(layout, row);
    const bf_row_operation operation = name.operation;
    const bool is_signed = layout->operation == BF_NO_COLUMN;
    *event = (bf_event_row){.operation = operation, .name = name, .line = line};
    if (operation == BF_ROW_UNKNOWN && is_signed) {
        return BF_REJECT(error, "the size \"%.40s\" is not a number",
                         bf_cell_at(row, layout->size));
    }
    if (operation == BF_ROW_UNKNOWN) {
        return BF_REJECT(error, "\"%.40s\" is not an operation, such as malloc, free or realloc",
                         word);
    }
    if (row->count > layout->sheet.width) {
        return BF_REJECT(error, "this row has %zu cells, and the table has %zu columns", row->count,
                         layout->sheet.width);
    }
    const bool keyed = layout->key.freed != BF_NO_COLUMN;
    const size_t key = block_column(layout, &layout->key, operation);
    const size_t old_key = operation == BF_ROW_RESIZE ? layout->key.before : BF_NO_COLUMN;
    if (!read_id(&event->has_id, &event->id, layout, key, error) ||
        !read_id(&event->has_old_id, &event->old_id, layout, old_key, error)) {
        return false;
    }
    const size_t address = block_column(layout, &layout->address, operation);
    const bool no_address = bf_row_is_null(bf_cell_at(row, address));
    event->has_address = !no_address && read_address(&event->address, layout, address);
    if (bf_sheet_ran_out(&layout->sheet)) {
        return BF_NO_MEMORY(error);
    }
    if (operation == BF_ROW_FREE) {
        return (keyed && !is_signed) || read_sizes(event, layout, error);
    }
    event->failed = (keyed && !event->has_id) || bf_is_one_of(word, "oom") ||
                    (no_address && layout->address.allocated != BF_NO_COLUMN) ||
                    bf_is_one_of(bf_cell_at(row, layout->status),
                                 "fail failed failure error oom enomem false no");
    return read_sizes(event, layout, error);
}
