/* Finds the columns of a table of events, from its header and the rows at the file's start. */
#include "read/trace/event_signs.h"

/* Logs are narrow. */
enum { MAX_COLUMNS = 64, ROWS_TO_GIVE_UP = 30 };

static const char size_names[] =
    "requested requestedsize sizerequested requestedbytes bytesrequested requestsize reqsize "
    "bytesreq size sizebytes sizeinbytes sizeb bytes nbytes numbytes sz allocsize allocationsize "
    "allocbytes blocksize length len request amount newsize sizekb sizekib sizemb sizemib";

static const char count_names[] =
    "count n num calls weight frequency freq occurrences percent probability";

/* How many of the sampled rows of one operation have each kind of cell in one column. */
typedef struct {
    size_t filled;
    size_t nonzero;
    size_t several; /* a number above 1 */
    size_t decimal;
    size_t with_unit; /* such as 70K */
    size_t pointer;   /* with 0x */
    size_t bare_hex;  /* with a letter, and without 0x */
    size_t padded;    /* digits with a leading zero */
    size_t clock;     /* a time or a date */
} tally;

typedef struct {
    size_t rows[BF_ROW_UNKNOWN + 1];
    size_t spelled; /* operations of more than one letter */
    size_t numeric; /* rows with a number */
    size_t callocs;
    size_t requests;
    size_t plain_allocs; /* this and the next three are PyTorch's actions */
    size_t segments;
    size_t frees_requested;
    size_t frees_completed;
    size_t width;
    tally columns[BF_ROW_UNKNOWN + 1][MAX_COLUMNS];
} sample;

static bool has_unit(const char *cell)
{
    bf_numeral numeral;
    return bf_numeral_read(&numeral, cell) && strpbrk(numeral.text, "BKMGbkmg") != NULL;
}

static void count_cell(tally *t, const char *cell)
{
    if (bf_row_is_null(cell)) {
        return;
    }
    uint64_t value = 0;
    const bool integer = bf_cell_integer(&value, cell);
    const bool pointer = integer && strpbrk(cell, "xX") != NULL;
    t->filled++;
    t->nonzero += !integer || value != 0;
    t->several += integer && value > 1;
    t->decimal += integer && !pointer;
    t->with_unit += !integer && has_unit(cell);
    t->pointer += pointer;
    t->padded += integer && !pointer && *cell == '0' && value != 0;
    t->bare_hex += !integer && cell[strspn(cell, "0123456789abcdefABCDEF")] == '\0';
    t->clock += strpbrk(cell, ".:") != NULL && cell[strspn(cell, "0123456789.:-TZ +[]")] == '\0';
}

static bool may_be_sizes(tally t)
{
    return t.filled > 0 && t.decimal + t.with_unit == t.filled;
}

static size_t known_rows(const sample *s)
{
    return s->rows[BF_ROW_ALLOCATE] + s->rows[BF_ROW_FREE] + s->rows[BF_ROW_RESIZE];
}

static void take_sample(sample *s, bf_event_layout *layout, const char *text)
{
    *s = (sample){0};
    bf_cells row = {0};
    for (size_t n = 0; n < BF_SAMPLED_EVENTS && bf_cells_take(&row, &text, layout->sheet.delimiter);
         n++) {
        if (bf_is_blank(&row, true)) {
            continue;
        }
        const char *word = bf_cell_at(&row, layout->operation);
        s->plain_allocs += bf_is_one_of(word, "alloc");
        s->segments += bf_is_one_of(word, "segment_alloc segment_map");
        s->frees_requested += bf_is_one_of(word, "free_requested");
        s->frees_completed += bf_is_one_of(word, "free_completed");
        if (bf_is_remark(word)) {
            continue;
        }
        const bf_row_operation operation = bf_row_name(layout, &row).operation;
        s->rows[operation]++;
        if (s->rows[BF_ROW_UNKNOWN] > ROWS_TO_GIVE_UP + known_rows(s)) {
            break;
        }
        bool numeric = false;
        for (size_t i = 0; i < bf_min(row.count, MAX_COLUMNS); i++) {
            uint64_t value;
            count_cell(&s->columns[operation][i], row.cells[i]);
            numeric |= bf_cell_integer(&value, row.cells[i]) || has_unit(row.cells[i]);
        }
        if (operation == BF_ROW_ALLOCATE) {
            s->numeric += numeric;
            s->requests += bf_is_one_of(word, "request");
            s->callocs += bf_is_one_of(word, "calloc c");
            s->width = bf_max(s->width, row.count);
        }
        s->spelled += operation != BF_ROW_UNKNOWN && strlen(word) > 1;
    }
    layout->has_plain_alloc = s->plain_allocs > 0;
    /* A model may load for thousands of rows before its first free. */
    layout->defers_frees = s->frees_completed > 0 || (s->segments > 0 && s->frees_requested == 0);
    layout->sheet.row.store.failed |= row.store.failed;
    bf_buffer_clear(&row.store);
}

static tally tally_of(const sample *s, bf_row_operation operation, size_t column)
{
    return column < MAX_COLUMNS ? s->columns[operation][column] : (tally){0};
}

/* Nine rows in ten: a few may be damaged, or cut off. */
static bool is_mostly_events(const sample *s)
{
    return s->rows[BF_ROW_ALLOCATE] > 0 && s->rows[BF_ROW_UNKNOWN] <= (known_rows(s) + 6) / 9;
}

static size_t either(size_t column, size_t otherwise)
{
    return column != BF_NO_COLUMN ? column : otherwise;
}

/* The column that rows of this operation fill, and `usual` on a tie. */
static size_t fuller(const sample *s, bf_row_operation operation, size_t usual, size_t other)
{
    const bool other_wins =
        tally_of(s, operation, other).nonzero > tally_of(s, operation, usual).nonzero;
    return other_wins ? other : usual;
}

static bf_block_columns pair_up(const sample *s, size_t plain, size_t before, size_t after)
{
    const size_t given = either(before, either(plain, after));
    const size_t made = either(after, either(plain, before));
    return (bf_block_columns){
        .allocated = fuller(s, BF_ROW_ALLOCATE, fuller(s, BF_ROW_ALLOCATE, made, plain), given),
        .freed = fuller(s, BF_ROW_FREE, fuller(s, BF_ROW_FREE, either(plain, given), given), made),
        .before = given,
        .after = made};
}

/* The only column with 0x on allocations and frees, if frees have no size to be matched by. */
static size_t only_pointers(const sample *s, size_t size)
{
    size_t found = BF_NO_COLUMN;
    size_t count = 0;
    for (size_t i = 0; i < MAX_COLUMNS; i++) {
        if (s->columns[BF_ROW_ALLOCATE][i].pointer > 0 && s->columns[BF_ROW_FREE][i].pointer > 0) {
            found = i;
            count++;
        }
    }
    return count == 1 && tally_of(s, BF_ROW_FREE, size).nonzero == 0 ? found : BF_NO_COLUMN;
}

static void find_blocks(bf_event_layout *layout, const sample *s)
{
    const bf_sheet *sheet = &layout->sheet;
    size_t after = bf_sheet_column(
        sheet, "newaddress newaddr newptr newpointer newoffset addressnew addrnew ptrnew "
               "address2 addr2 ptr2 outptr ptrout resultptr retptr new to");
    const size_t result = bf_sheet_column(sheet, "result ret retval return returned");
    if (tally_of(s, BF_ROW_ALLOCATE, result).several > 0) {
        after = either(after, result);
    }
    const size_t plain =
        bf_sheet_column(sheet, "address addr ptr pointer memoryaddress memaddr blockaddress "
                               "blockaddr address1 addr1 ptr1 vaddr offset mem p");
    const size_t before = bf_sheet_column(
        sheet, "oldaddress oldaddr oldptr oldpointer oldoffset addressold addrold ptrold "
               "prevaddress prevaddr prevptr previousaddress origptr inptr ptrin old prev from");
    layout->address = pair_up(s, plain, before, after);
    size_t id = bf_sheet_column(
        sheet, "blockid allocid allocationid objectid objid bufferid ptrid handle id block "
               "object obj buffer tensor key slot name var variable tag label index idx");
    /* An exercise names a block for its owner, and gives no size to match a free by. */
    if (plain == BF_NO_COLUMN && s->rows[BF_ROW_FREE] > 0 &&
        tally_of(s, BF_ROW_FREE, layout->size).filled == 0 &&
        only_pointers(s, layout->size) == BF_NO_COLUMN) {
        id = either(id, bf_sheet_column(sheet, "process job task"));
    }
    const bf_block_columns ids =
        pair_up(s, id, bf_sheet_column(sheet, "oldid previd"), bf_sheet_column(sheet, "newid"));
    if (layout->address.freed == BF_NO_COLUMN && ids.freed == BF_NO_COLUMN) {
        layout->address = pair_up(s, only_pointers(s, layout->size), BF_NO_COLUMN, BF_NO_COLUMN);
    }
    const tally addresses = tally_of(s, BF_ROW_ALLOCATE, layout->address.allocated);
    if (addresses.filled == 0 && ids.freed != BF_NO_COLUMN) {
        layout->address = pair_up(s, BF_NO_COLUMN, BF_NO_COLUMN, BF_NO_COLUMN);
    }
    /* An id may only number the rows, so the address serves wherever frees give it. */
    const bool only_ids = tally_of(s, BF_ROW_FREE, layout->address.freed).filled == 0 &&
                          tally_of(s, BF_ROW_FREE, ids.freed).filled > 0;
    layout->key = only_ids || layout->address.freed == BF_NO_COLUMN ? ids : layout->address;
    layout->bare_hex = addresses.bare_hex > 0;
    layout->padded = addresses.padded > 0 && !layout->bare_hex &&
                     !bf_names_hex(bf_sheet_heading(sheet, layout->address.allocated));
}

/* Whether the column `operation` makes this a table of events. */
static bool fits_header(bf_event_layout *layout)
{
    const bf_sheet *sheet = &layout->sheet;
    sample s;
    take_sample(&s, layout, sheet->data);
    find_blocks(layout, &s);
    const bool keyed = layout->key.freed != BF_NO_COLUMN;
    const bool frees = s.rows[BF_ROW_FREE] > 0;
    const bool addressed = layout->address.freed != BF_NO_COLUMN;
    const size_t count = bf_sheet_column(sheet, count_names);
    const size_t several = tally_of(&s, BF_ROW_ALLOCATE, count).several;
    layout->elements = bf_sheet_column(sheet, "nmemb nelem nelems nitems elements");
    const bool may_be_histogram =
        count != BF_NO_COLUMN || bf_sheet_column(sheet, size_names) == BF_NO_COLUMN;
    if (may_be_histogram && !addressed && !(keyed && frees)) {
        return false; /* one by function, say */
    }
    if (!keyed && s.requests > 0 && s.requests == known_rows(&s)) {
        return false; /* a server's log, say, in which nothing is released */
    }
    if (several > 0 && several <= s.callocs) {
        layout->elements = either(layout->elements, count);
    }
    if (tally_of(&s, BF_ROW_ALLOCATE, layout->size).filled == 0 && s.rows[BF_ROW_ALLOCATE] > 0) {
        return false; /* a title that mentions sizes */
    }
    if (layout->operation == bf_sheet_column(sheet, "op operation opcode event action")) {
        return (addressed && tally_of(&s, BF_ROW_UNKNOWN, layout->size).decimal > 0) ||
               s.rows[BF_ROW_ALLOCATE] + s.rows[BF_ROW_RESIZE] > s.rows[BF_ROW_UNKNOWN] ||
               (frees && s.rows[BF_ROW_ALLOCATE] > 0);
    }
    if (addressed || (keyed && frees && s.spelled > 0)) {
        return s.rows[BF_ROW_ALLOCATE] > 0 && known_rows(&s) > s.rows[BF_ROW_UNKNOWN];
    }
    return is_mostly_events(&s) && frees &&
           (s.spelled > 0 || (keyed && s.rows[BF_ROW_UNKNOWN] == 0));
}

/* Whether the signs of the sizes make this a table of events. */
static bool fits_signs(bf_event_layout *layout)
{
    layout->operation = layout->elements = BF_NO_COLUMN;
    sample s;
    take_sample(&s, layout, layout->sheet.data);
    if (!is_mostly_events(&s) || s.rows[BF_ROW_FREE] == 0 ||
        bf_sheet_column(&layout->sheet, count_names) != BF_NO_COLUMN) {
        return false;
    }
    find_blocks(layout, &s);
    if (layout->key.freed != BF_NO_COLUMN && bf_signs_pair_up(layout, layout->key.freed)) {
        return true;
    }
    layout->key = pair_up(&s, BF_NO_COLUMN, BF_NO_COLUMN, BF_NO_COLUMN); /* ids number the rows */
    return layout->address.freed == BF_NO_COLUMN && bf_signs_pair_up(layout, layout->size);
}

static bool is_header(void *context)
{
    bf_event_layout *layout = context;
    bf_sheet *sheet = &layout->sheet;
    const bf_cells *headings = &sheet->headings;
    layout->size = bf_sheet_choose_sizes(sheet, bf_sheet_column(sheet, size_names));
    sheet->width = headings->count;
    const bool has_sizes = layout->size != BF_NO_COLUMN;
    layout->size = either(layout->size, bf_sheet_column(sheet, "delta change deltabytes"));
    if (layout->size == BF_NO_COLUMN) {
        return false;
    }
    layout->unit = bf_heading_unit(headings->cells[layout->size]);
    layout->new_size = bf_sheet_column(sheet, "newsize");
    layout->old_size = bf_sheet_column(sheet, "oldsize prevsize");
    layout->status = bf_sheet_column(sheet, "status success ok outcome result");
    layout->process = bf_sheet_column(sheet, "pid");
    layout->mobility = bf_sheet_column(sheet, "mobility migratetype");
    if (!has_sizes || headings->count < 2) {
        return fits_signs(layout);
    }
    /* A column named for operations comes first: that of a caller may hold pool_alloc too. */
    layout->operation = bf_sheet_column(
        sheet, "op operation opcode event action eventtype optype type kind call function func");
    if (layout->operation != BF_NO_COLUMN && fits_header(layout)) {
        return true;
    }
    for (size_t i = 0; i < bf_min(headings->count, MAX_COLUMNS); i++) {
        layout->operation = i;
        if (i != layout->size && fits_header(layout)) {
            return true;
        }
    }
    return fits_signs(layout);
}

/* Among many columns: one has the addresses, and one has numbers that frees leave out. */
static void infer_among_many(bf_event_layout *layout, const sample *s)
{
    size_t size = BF_NO_COLUMN;
    size_t count = 0;
    for (size_t i = 0; i < MAX_COLUMNS; i++) {
        const tally made = s->columns[BF_ROW_ALLOCATE][i];
        if (may_be_sizes(made) && s->columns[BF_ROW_FREE][i].filled == 0) {
            size = i;
            count++;
        }
    }
    const size_t address = only_pointers(s, size);
    /* Between spaces, it is always the last column that seems to be left out. */
    const bool is_clear =
        layout->sheet.delimiter != ' ' || (size == address + 1 && address == layout->operation + 1);
    if (count == 1 && address != BF_NO_COLUMN && is_clear) {
        layout->size = size;
        layout->key = layout->address = pair_up(s, address, BF_NO_COLUMN, BF_NO_COLUMN);
    }
}

/* With no header, the size and the block must each have only one column that could be theirs. */
static void infer_columns(bf_event_layout *layout, const sample *s)
{
    size_t found[2] = {0};
    size_t count = 0;
    for (size_t i = 0; i < bf_min(s->width, MAX_COLUMNS); i++) {
        const tally made = s->columns[BF_ROW_ALLOCATE][i];
        if (i == layout->operation || made.clock == made.filled) {
            continue;
        }
        if (count == 2) {
            infer_among_many(layout, s);
            return;
        }
        found[count++] = i;
    }
    if (count == 1 && may_be_sizes(s->columns[BF_ROW_ALLOCATE][found[0]]) &&
        s->columns[BF_ROW_FREE][found[0]].with_unit > 0) {
        layout->size = found[0];
    }
    for (size_t i = 0; count == 2 && i < 2; i++) {
        const size_t size = found[i];
        const size_t key = found[1 - i];
        const tally sizes = s->columns[BF_ROW_ALLOCATE][size];
        const tally keys = s->columns[BF_ROW_ALLOCATE][key];
        const bool only_key_freed = layout->sheet.delimiter != ' ' || key < size;
        const bool freed_by_key =
            s->columns[BF_ROW_FREE][key].filled > 0 && s->columns[BF_ROW_FREE][size].nonzero == 0 &&
            (s->columns[BF_ROW_FREE][key].nonzero > 0 || s->columns[BF_ROW_FREE][size].filled == 0);
        const bool frees = s->rows[BF_ROW_FREE] > 0;
        const bool named = keys.filled > 0 && !may_be_sizes(keys) && (frees || sizes.with_unit > 0);
        const bool shown_by_unit =
            frees && sizes.with_unit > 0 && keys.with_unit == 0 && keys.filled > 0;
        if (may_be_sizes(sizes) &&
            (keys.pointer > 0 || named || shown_by_unit || (freed_by_key && only_key_freed))) {
            layout->size = size;
            layout->key = pair_up(s, key, BF_NO_COLUMN, BF_NO_COLUMN);
            layout->address = keys.pointer > 0 ? layout->key : layout->address;
        }
    }
}

/* Whether events begin at `text`, whose first row is `row`, below a line of `cells_above`. */
static bool is_first_event(bf_event_layout *layout, const bf_cells *row, const char *text,
                           size_t cells_above)
{
    if (memchr(text, '=', strcspn(text, "\n")) != NULL) {
        return false; /* the fields of a tracer, such as perf */
    }
    for (size_t i = 0; row->count > 1 && i < bf_min(row->count, MAX_COLUMNS); i++) {
        if (bf_row_operation_of(row->cells[i]) == BF_ROW_UNKNOWN || row->cells[i][1] == '\0') {
            continue;
        }
        sample s;
        layout->operation = i;
        take_sample(&s, layout, text);
        const bool headed = cells_above == s.width;
        if (!is_mostly_events(&s) || s.numeric * 2 <= s.rows[BF_ROW_ALLOCATE] ||
            known_rows(&s) < layout->sheet.lines_above || (headed && s.rows[BF_ROW_FREE] == 0)) {
            return false;
        }
        layout->sheet.width = s.width;
        layout->size = layout->new_size = layout->old_size = BF_NO_COLUMN;
        layout->elements = layout->status = layout->process = layout->mobility = BF_NO_COLUMN;
        layout->key = layout->address = pair_up(&s, BF_NO_COLUMN, BF_NO_COLUMN, BF_NO_COLUMN);
        layout->bare_hex = layout->padded = false;
        layout->unit = 1;
        if (!headed) { /* a header that names no size may mean pages, or an order */
            infer_columns(layout, &s);
        }
        return layout->size != BF_NO_COLUMN || s.rows[BF_ROW_FREE] > 0 || s.width > 2;
    }
    return false;
}

static bool find_first_event(bf_event_layout *layout, const char *text)
{
    bf_sheet *sheet = &layout->sheet;
    size_t cells_above = 0;
    sheet->lines_above = 0;
    for (const char *next = text; sheet->lines_above < BF_MAX_TITLE_LINES &&
                                  bf_cells_take(&sheet->row, &next, sheet->delimiter);
         text = next, sheet->lines_above++) {
        if (bf_is_blank(&sheet->row, true)) {
            continue;
        }
        if (is_first_event(layout, &sheet->row, text, cells_above)) {
            return true;
        }
        cells_above = sheet->row.count;
    }
    return false;
}

static void use(bf_sheet *sheet, size_t column, uint64_t unit)
{
    bf_sheet_use(sheet, column, bf_sheet_heading(sheet, column), unit == 1);
}

static void use_sizes(bf_event_layout *layout)
{
    bf_sheet *sheet = &layout->sheet;
    if (layout->key.freed != BF_NO_COLUMN) {
        layout->old_size = BF_NO_COLUMN; /* a block's own size is known */
    }
    layout->new_unit = bf_sheet_unit(sheet, layout->new_size, layout->unit);
    layout->old_unit = bf_sheet_unit(sheet, layout->old_size, layout->unit);
    use(sheet, layout->size, layout->unit);
    use(sheet, layout->new_size, layout->new_unit);
    use(sheet, layout->old_size, layout->old_unit);
    use(sheet, layout->elements, 1);
}

/* A unit or a base over one column of addresses is that of all. */
static void use_addresses(bf_event_layout *layout)
{
    bf_sheet *sheet = &layout->sheet;
    const bf_block_columns *address = &layout->address;
    const size_t columns[] = {address->allocated, address->freed, address->before, address->after};
    bool is_hex = false;
    layout->address_unit = 1;
    layout->odd_address = BF_NO_COLUMN;
    for (size_t i = 0; i < BF_COUNT(columns); i++) {
        layout->address_unit = bf_sheet_unit(sheet, columns[i], layout->address_unit);
        is_hex |= bf_names_hex(bf_sheet_heading(sheet, columns[i]));
    }
    for (size_t i = 0; i < BF_COUNT(columns); i++) {
        bf_sheet_use(sheet, columns[i], is_hex ? "hex" : "", layout->address_unit == 1);
        if (bf_has_other_unit(bf_sheet_heading(sheet, columns[i])) ||
            bf_sheet_unit(sheet, columns[i], layout->address_unit) != layout->address_unit) {
            layout->odd_address = columns[i];
        }
    }
}

bool bf_event_layout_find(bf_event_layout *layout, const char *preview)
{
    *layout = (bf_event_layout){.sheet.labelled = true};
    bf_sheet *sheet = &layout->sheet;
    bool found = bf_sheet_find_header(sheet, preview, is_header, layout);
    for (const char *delimiter = BF_DELIMITERS; !found && *delimiter != '\0'; delimiter++) {
        sheet->delimiter = *delimiter;
        found = find_first_event(layout, preview);
    }
    sheet->key = layout->operation;
    if (found) {
        use_sizes(layout);
        use_addresses(layout);
    }
    return found;
}
