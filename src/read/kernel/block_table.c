/* A table of free blocks by order or by size. Its header says which column is which. */
#include <ctype.h>
#include <inttypes.h>

#include "base/integer.h"
#include "base/number.h"
#include "base/words.h"
#include "read/fields.h"
#include "read/kernel/free_lists.h"
#include "read/scan.h"

enum { MAX_CELLS = 32, NAME_BYTES = 32 };
enum { ORDER, SIZE, COUNT, NODE, ZONE, TIME, ROLES };

#define HEADER "a header such as order,count or size,count"

typedef struct {
    bf_lists_reader *reader;
    size_t width;         /* 0 before the header */
    size_t column[ROLES]; /* from 1; 0 if there is none */
    uint64_t unit;        /* each size is this times a power of two */
    uint64_t listed;      /* bit k: some row has order k, or a size of unit * 2^k */
} table_state;

/* Splits at commas, semicolons, tabs or bars, or at spaces if the line has none of those. */
static size_t split(char *cells[MAX_CELLS], char *line)
{
    line += strspn(line, " |");
    const char *mark = strpbrk(line, ",;\t|");
    const char separator[] = {*(mark != NULL ? mark : " "), '\0'};
    size_t count = 0;
    size_t filled = 0;
    while (*line != '\0' && count < MAX_CELLS) {
        line += strspn(line, " ");
        char *cell = line + (*line == '"');
        char *quote = cell != line ? strchr(cell, '"') : NULL;
        line = quote != NULL ? quote : cell;
        line += strcspn(line, separator);
        char *end = quote != NULL ? quote : line;
        line += *line != '\0';
        while (end > cell && (end[-1] == ' ' || end[-1] == '\t')) {
            end--;
        }
        *end = '\0';
        cells[count++] = cell;
        filled = end > cell ? count : filled;
    }
    return filled;
}

static int role_of(const char *cell)
{
    char name[NAME_BYTES] = "";
    for (size_t length = 0; *cell != '\0' && length + 1 < sizeof name; cell++) {
        if (isalnum((unsigned char)*cell)) {
            name[length++] = (char)tolower((unsigned char)*cell);
        }
    }
    const char *const *names[ROLES] = {
        [ORDER] = BF_WORDS("order"),
        [SIZE] = BF_WORDS("size", "blocksize", "bytes", "sizebytes"),
        [COUNT] = BF_WORDS("count", "free", "blocks", "freeblocks", "nrfree"),
        [NODE] = BF_WORDS("node"),
        [ZONE] = BF_WORDS("zone"),
        [TIME] = BF_WORDS("time", "snapshot")};
    int role = 0;
    while (role < ROLES && bf_word_index(name, names[role]) < 0) {
        role++;
    }
    return role;
}

/* While rows are read, a zone's `floors` marks those that it has had. */
static bool finish(table_state *state)
{
    bf_snapshot *snapshot = &state->reader->current;
    if (state->listed == 0) {
        return true;
    }
    unsigned lowest = 0;
    if (state->column[ORDER] == 0) {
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

static bool read_cell(uint64_t *value, table_state *state, char **cells, int role)
{
    static const char *const names[] = {"the order", "the size", "the count", "the node"};
    bf_lists_reader *reader = state->reader;
    const uint64_t most = role == ORDER ? BF_SNAPSHOT_MAX_ORDERS - 1 : BF_MAX_SIZE;
    *value = 0;
    if (state->column[role] == 0) {
        return true;
    }
    const char *cell = cells[state->column[role] - 1];
    if (role != SIZE && cell[strspn(cell, "0123456789")] != '\0') {
        return BF_LISTS_REJECT(reader, "%s must be in plain digits, not \"%.40s\"", names[role],
                               cell);
    }
    if (cell[0] != '\0' && strchr(cell, '.') != NULL && cell[strspn(cell, "0123456789.")] == '\0') {
        return BF_LISTS_REJECT(reader, "write the size \"%.40s\" without a point", cell);
    }
    return bf_parse_size(value, cell, role == SIZE, most, names[role], reader->error) ||
           BF_LOCATE(reader->error, reader->input.place);
}

/* Gives the row's place in a zone's counts. With orders, unit is the size of order 0. */
static bool read_order(uint64_t *order, table_state *state, char **cells)
{
    uint64_t size;
    if (!read_cell(order, state, cells, ORDER) || !read_cell(&size, state, cells, SIZE)) {
        return false;
    }
    if (size == 0) {
        return true;
    }
    if (state->column[ORDER] == 0) {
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

static bool read_row(table_state *state, char **cells)
{
    bf_lists_reader *reader = state->reader;
    bf_snapshot *snapshot = &reader->current;
    if (state->column[TIME] != 0) {
        char *time = cells[state->column[TIME] - 1];
        bf_make_printable(time);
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
    if (!read_order(&order, state, cells) || !read_cell(&count, state, cells, COUNT) ||
        !read_cell(&node, state, cells, NODE)) {
        return false;
    }
    const char *name = "all";
    if (state->column[ZONE] != 0) {
        bf_make_printable(cells[state->column[ZONE] - 1]);
        name = cells[state->column[ZONE] - 1];
    }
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

static bool read_line(void *context, char *line)
{
    table_state *state = context;
    if (line[strspn(line, " \t|:-")] == '\0' || strncmp(line, "```", 3) == 0) {
        return true; /* blank, the rule under a header, or a Markdown fence */
    }
    char *cells[MAX_CELLS];
    const char *start = bf_skip_blanks(line);
    const bool comment = *start == '#' && !isupper((unsigned char)start[1]); /* #N/A is a cell */
    const size_t width = split(cells, line + strspn(line, " #"));
    size_t column[ROLES + 1] = {0};
    bool twice = false;
    for (size_t c = 0; c < width; c++) {
        const int role = role_of(cells[c]);
        twice |= role < ROLES && column[role] != 0;
        column[role] = c + 1;
    }
    if (column[COUNT] != 0 && (column[ORDER] != 0 || column[SIZE] != 0)) {
        if (twice) {
            return BF_LISTS_REJECT(state->reader, "two columns have one meaning; rename one");
        }
        if (!finish(state)) {
            return false;
        }
        memcpy(state->column, column, sizeof state->column);
        state->width = width;
        return true;
    }
    if (comment || width == 0) {
        return true;
    }
    if (state->width == 0) {
        return !isdigit((unsigned char)*cells[0]) ||
               BF_LISTS_REJECT(state->reader, "a table of free blocks needs " HEADER);
    }
    size_t needed = 0;
    for (int role = 0; role < ROLES; role++) {
        needed = bf_max(needed, state->column[role]);
    }
    if (width < needed || width > state->width) {
        return BF_LISTS_REJECT(state->reader, "this row has %zu cells, and the header has %zu",
                               width, state->width);
    }
    return read_row(state, cells);
}

bool bf_lists_read_table(bf_lists_reader *reader)
{
    table_state state = {.reader = reader};
    return bf_lists_each_line(reader, read_line, &state) && finish(&state);
}
