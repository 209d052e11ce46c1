/* /proc/buddyinfo and /proc/pagetypeinfo. A zone's row that comes again starts a new snapshot. */
#include "base/integer.h"
#include "base/words.h"
#include "read/fields.h"
#include "read/kernel/zoneinfo.h"
#include "read/scan.h"

typedef struct {
    bf_lists_reader *reader;
    bool typed; /* pagetypeinfo */
    bf_zoneinfo zoneinfo;
    char label[BF_LABEL_BYTES]; /* other text since the last row, such as the output of date */
    uint64_t label_line;
    bool has_pageblock_order;
    unsigned pageblock_order;
    size_t column_count; /* under "Number of blocks type" */
    char columns[BF_SNAPSHOT_MAX_TYPES][BF_ZONE_NAME_BYTES];
} proc_state;

typedef struct {
    uint64_t counts[BF_SNAPSHOT_MAX_ORDERS];
    unsigned length;
    uint64_t floors;
} count_row;

static bool take_name(const char **cursor, char name[BF_ZONE_NAME_BYTES])
{
    const char *text = bf_skip_blanks(*cursor);
    const size_t length = strcspn(text, " \t,");
    if (length == 0 || length >= BF_ZONE_NAME_BYTES) {
        return false;
    }
    memcpy(name, text, length);
    name[length] = '\0';
    bf_make_printable(name);
    *cursor = text + length;
    return true;
}

static bool take_zone(const char **cursor, uint64_t *node, char name[BF_ZONE_NAME_BYTES])
{
    return bf_take(cursor, "Node") && bf_take_decimal(cursor, node) && bf_take(cursor, ",") &&
           bf_take(cursor, "zone") && take_name(cursor, name);
}

/* The rows of extfrag_index start in the same way, but have no whole counts. */
const char *bf_proc_row_format(const char *line)
{
    const char *text = strstr(line, "Node");
    uint64_t number;
    char name[BF_ZONE_NAME_BYTES];
    if (text == NULL || !take_zone(&text, &number, name)) {
        return NULL;
    }
    if (bf_take(&text, ",")) {
        return bf_take(&text, "type") ? "pagetypeinfo" : NULL;
    }
    if (bf_at_end(text)) {
        return "buddyinfo";
    }
    (void)bf_take(&text, ">");
    return bf_take_decimal(&text, &number) && strchr(" \t", *text) != NULL ? "buddyinfo" : NULL;
}

static bool read_counts(count_row *row, bf_lists_reader *reader, const char *text)
{
    *row = (count_row){0};
    for (; !bf_at_end(text); row->length++) {
        const char *cell = bf_skip_blanks(text);
        if (row->length == BF_SNAPSHOT_MAX_ORDERS) {
            return BF_LISTS_REJECT(reader, "there may be %d orders at most",
                                   BF_SNAPSHOT_MAX_ORDERS);
        }
        if (bf_take(&text, ">")) {
            row->floors |= UINT64_C(1) << row->length;
        }
        uint64_t *count = &row->counts[row->length];
        if (!bf_take_decimal(&text, count) || strchr(" \t", *text) == NULL ||
            *count > BF_MAX_SIZE / BF_SNAPSHOT_MAX_TYPES) {
            return BF_LISTS_REJECT(
                reader, "\"%.*s\" is not a count of blocks; give buddyinfo or pagetypeinfo",
                (int)bf_min(strcspn(cell, " \t"), BF_ZONE_NAME_BYTES), cell);
        }
    }
    return row->length > 0 || BF_LISTS_REJECT(reader, "this row has no counts");
}

static bf_type_lists *find_type(const bf_zone *zone, const char *name)
{
    for (size_t t = 0; zone != NULL && t < zone->type_count; t++) {
        if (strcmp(zone->types[t].name, name) == 0) {
            return &zone->types[t];
        }
    }
    return NULL;
}

static bool add_type(bf_lists_reader *reader, bf_zone *zone, const char *name, const count_row *row)
{
    if (zone->type_count == BF_SNAPSHOT_MAX_TYPES) {
        return BF_LISTS_REJECT(reader, "a zone may have %d types at most", BF_SNAPSHOT_MAX_TYPES);
    }
    if (zone->types == NULL) {
        zone->types = BF_POOL_NEW(&reader->pool, bf_type_lists, BF_SNAPSHOT_MAX_TYPES);
    }
    const char *kept = bf_pool_text(&reader->pool, name);
    uint64_t *counts = BF_POOL_NEW(&reader->pool, uint64_t, BF_SNAPSHOT_MAX_ORDERS);
    if (zone->types == NULL || kept == NULL || counts == NULL) {
        return BF_NO_MEMORY(reader->error);
    }
    bf_type_lists *type = &zone->types[zone->type_count++];
    type->name = kept;
    const bool reserved = bf_word_index(name, BF_WORDS("HighAtomic", "CMA", "Isolate")) >= 0;
    type->letter = *(reserved ? name : "U");
    type->floors = row->floors;
    type->free_blocks = memcpy(counts, row->counts, sizeof row->counts);
    if (strcmp(name, "Reserve") == 0) { /* HighAtomic took its place in 4.4 */
        reader->current.kernel = BF_KERNEL(4, 3);
    }
    return true;
}

/* Every zone of pagetypeinfo has the same types, so one with fewer has lost rows. */
static bool finish(bf_lists_reader *reader)
{
    const bf_snapshot *snapshot = &reader->current;
    for (size_t z = 1; z < snapshot->zone_count; z++) {
        if (snapshot->zones[z].type_count != snapshot->zones[0].type_count) {
            return BF_LISTS_REJECT(reader,
                                   "zones %s and %s differ in their types; a row is missing",
                                   snapshot->zones[0].name, snapshot->zones[z].name);
        }
    }
    return bf_lists_finish(reader);
}

static bool add_row(proc_state *state, uint64_t node, const char *name, const char *type,
                    const count_row *row)
{
    bf_lists_reader *reader = state->reader;
    bf_snapshot *snapshot = &reader->current;
    bf_zone *zone = bf_lists_find_zone(snapshot, node, name);
    if (state->typed ? find_type(zone, type) != NULL : zone != NULL) {
        if (zone != snapshot->zones) {
            return BF_LISTS_REJECT(reader, "zone %s comes twice in one snapshot", name);
        }
        if (!finish(reader)) {
            return false;
        }
        zone = NULL;
    }
    if (snapshot->zone_count == 0) {
        snapshot->is_linux = true;
        snapshot->time = *state->label != '\0' ? bf_pool_text(&reader->pool, state->label) : NULL;
        snapshot->orders = row->length;
        snapshot->has_pageblock_order = state->has_pageblock_order;
        snapshot->pageblock_order = state->pageblock_order;
    } else if (state->label_line != 0) {
        bf_lists_warn(reader, state->label_line, "this line amid a snapshot is passed over");
    }
    *state->label = '\0';
    state->label_line = 0;
    if (row->length != snapshot->orders) {
        return BF_LISTS_REJECT(reader, "this row has %u orders, and those above have %u",
                               row->length, snapshot->orders);
    }
    if (zone == NULL && !bf_lists_add_zone(&zone, reader, node, name)) {
        return false;
    }
    for (unsigned k = 0; k < row->length; k++) {
        zone->free_blocks[k] += row->counts[k];
    }
    zone->floors |= row->floors;
    return !state->typed || add_type(reader, zone, type, row);
}

static bool add_pageblocks(proc_state *state, const bf_zone *zone, const count_row *row)
{
    if (zone == NULL || row->length != state->column_count) {
        return BF_LISTS_REJECT(state->reader, "this row is not of pagetypeinfo; put buddyinfo in a "
                                              "file of its own");
    }
    for (size_t c = 0; c < state->column_count; c++) {
        bf_type_lists *type = find_type(zone, state->columns[c]);
        /* With page_owner, a second table of this shape counts mixed pageblocks. */
        if (type != NULL && !type->has_pageblocks) {
            type->has_pageblocks = true;
            type->pageblocks = row->counts[c];
        }
    }
    return true;
}

static bool read_zone_line(proc_state *state, const char *line, const char *start)
{
    bf_lists_reader *reader = state->reader;
    const char *text = start;
    uint64_t node;
    char name[BF_ZONE_NAME_BYTES];
    char type[BF_ZONE_NAME_BYTES] = "";
    if (!take_zone(&text, &node, name)) {
        return BF_LISTS_REJECT(reader, "expected a row such as: Node 0, zone Normal 12 3 0");
    }
    if (bf_at_end(text)) {
        return (state->zoneinfo.zone != NULL || finish(reader)) &&
               bf_zoneinfo_begin_zone(&state->zoneinfo, node, name);
    }
    if (!bf_zoneinfo_end(&state->zoneinfo)) {
        return false;
    }
    const bool has_type = bf_take(&text, ",");
    if (has_type && (!state->typed || !bf_take(&text, "type") || !take_name(&text, type))) {
        return BF_LISTS_REJECT(reader, "this row is not of %s", reader->format);
    }
    count_row row;
    if (!read_counts(&row, reader, text)) {
        return false;
    }
    if (state->typed && !has_type) {
        return add_pageblocks(state, bf_lists_find_zone(&reader->current, node, name), &row);
    }
    if (bf_skip_blanks(line) != start && *state->label == '\0') {
        bf_lists_label(state->label, line, (size_t)(start - line));
    }
    return add_row(state, node, name, type, &row);
}

static bool read_other_line(proc_state *state, const char *line)
{
    enum { EPOCH_DIGITS = 10 }; /* a lone number this long is the output of date +%s */
    const char *text = bf_skip_blanks(line);
    if (text[strspn(text, "0123456789 \t")] == '\0' && strspn(text, "0123456789") < EPOCH_DIGITS) {
        return BF_LISTS_REJECT(state->reader, "these counts have no zone; if a row was wrapped, "
                                              "join its lines");
    }
    state->label_line = state->reader->place.line;
    if (strpbrk(text, "0123456789") != NULL) {
        bf_lists_label(state->label, text, strlen(text));
    }
    return true;
}

static bool read_line(void *context, char *line)
{
    proc_state *state = context;
    const char *text = strstr(line, "Node");
    if (text != NULL && strstr(text, "zone") != NULL) {
        return read_zone_line(state, line, text);
    }
    if (bf_zoneinfo_take(&state->zoneinfo, line)) {
        return true;
    }
    text = strstr(line, "Page block order:");
    if (text != NULL) {
        uint64_t order;
        text = strchr(text, ':') + 1;
        if (!bf_take_decimal(&text, &order) || order >= BF_SNAPSHOT_MAX_ORDERS) {
            return BF_LISTS_REJECT(state->reader, "the page block order must be from 0 to 62");
        }
        state->has_pageblock_order = true;
        state->pageblock_order = (unsigned)order;
        return true;
    }
    text = strstr(line, "Number of blocks type");
    if (text != NULL) {
        text += strlen("Number of blocks type");
        state->column_count = 0;
        while (state->column_count < BF_SNAPSHOT_MAX_TYPES &&
               take_name(&text, state->columns[state->column_count])) {
            state->column_count++;
        }
        return true;
    }
    if (bf_at_end(line) || strstr(line, "Pages per block:") != NULL ||
        strstr(line, "Free pages count per") != NULL || strstr(line, "Number of mixed") != NULL) {
        return true;
    }
    return read_other_line(state, line);
}

bool bf_lists_read_proc(bf_lists_reader *reader)
{
    proc_state state = {.reader = reader,
                        .typed = strcmp(reader->format, "pagetypeinfo") == 0,
                        .zoneinfo.reader = reader};
    if (!bf_lists_each_line(reader, BF_PASTED_ROWS, read_line, &state) ||
        !bf_zoneinfo_end(&state.zoneinfo)) {
        return false;
    }
    if (state.label_line != 0) {
        bf_lists_warn(reader, state.label_line, "this line after the last row is passed over");
    }
    return finish(reader);
}
