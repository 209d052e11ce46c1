/*
 * The table of page spans in Seastar's memory diagnostics, behind any prefix. Its column `free` is
 * in bytes. Seastar rounds an amount of 8,192 units or more to the nearest of the next unit.
 *
 *     index  size  free  used spans
 *         0    4K   48K   30M    8k
 */
#include <inttypes.h>

#include "base/integer.h"
#include "base/number.h"
#include "read/kernel/free_lists.h"
#include "read/scan.h"
#include "read/table/cells.h"

enum {
    LEAST_ROUNDED = 8,
    LARGEST_SMALL_OBJECT =
        16384 /* a smaller request comes from a pool, not from a span of its size */
};

typedef struct {
    bf_lists_reader *reader;
    bf_cells cells;
    size_t width;      /* of the table that is being read, or 0 */
    bool counts_spans; /* its last two columns are the used bytes and all spans */
    uint64_t rounding; /* the most bytes by which the rows together may be out */
} span_state;

/* The columns from `index` on, or 0 if this is no such header. */
static size_t header_width(const char *line)
{
    const char *text = strstr(line, "index");
    if (text == NULL || !bf_take(&text, "index") || !bf_take(&text, "size")) {
        return 0;
    }
    bool in_bytes = bf_take(&text, "[B]");
    if (!bf_take(&text, "free")) {
        return 0;
    }
    size_t width = 3;
    for (; !bf_at_end(text); in_bytes = true) {
        if (bf_take(&text, "used") || bf_take(&text, "large") || bf_take(&text, "spans") ||
            bf_take(&text, "[spans]")) {
            width++;
        } else if (!bf_take(&text, "[B]")) {
            return 0;
        }
    }
    return in_bytes ? width : 0;
}

bool bf_is_span_header(const char *line)
{
    return header_width(line) > 0;
}

static bool finish(span_state *state)
{
    bf_lists_reader *reader = state->reader;
    reader->current.from_table = true;
    reader->current.orders_assumed = true;
    bf_lists_note(reader,
                  "Columns taken: \"size\" as a span's size, and \"free\" as the free bytes "
                  "in such spans.");
    if (state->rounding > 0) {
        bf_lists_note(reader,
                      "Seastar rounds large amounts, so the counts may be out by %" PRIu64
                      " bytes in all.",
                      state->rounding);
    }
    state->rounding = 0;
    return bf_lists_finish(reader);
}

static bool read_amount(uint64_t *bytes, span_state *state, const char *cell, const char *what)
{
    return bf_parse_size(bytes, cell, 0, BF_MAX_SIZE, what, state->reader->error) ||
           BF_LOCATE(state->reader->error, state->reader->place);
}

/* Some releases print the total under `free`. The row then has more bytes than its spans hold. */
static bool check_total(span_state *state, const char *const *cells, uint64_t size,
                        uint64_t free_bytes)
{
    uint64_t used;
    uint64_t spans = 0;
    const char *suffix = cells[4];
    if (!read_amount(&used, state, cells[3], "the used amount")) {
        return false;
    }
    (void)bf_take_decimal(&suffix, &spans);
    const char *const units = "kmb";
    const char *unit = *suffix != '\0' ? strchr(units, *suffix) : NULL;
    bf_uint128 most = bf_min(spans, UINT32_MAX) + (unit != NULL);
    for (const char *step = units; unit != NULL && step <= unit; step++) {
        most *= 1000;
    }
    return free_bytes + used <= (most + most / 4) * size ||
           BF_LISTS_REJECT(state->reader,
                           "free and used are more than these spans hold; some releases of Seastar "
                           "print the total as free, so subtract used from it");
}

static bool add_row(span_state *state, const char *const *cells)
{
    bf_lists_reader *reader = state->reader;
    bf_snapshot *snapshot = &reader->current;
    uint64_t size;
    uint64_t bytes;
    if (!read_amount(&size, state, cells[1], "the size") ||
        !read_amount(&bytes, state, cells[2], "the free amount")) {
        return false;
    }
    uint64_t index = 0;
    (void)bf_cell_integer(&index, cells[0]);
    snapshot->page_size = snapshot->orders == 0 ? size : snapshot->page_size;
    if (index != snapshot->orders || index >= BF_SNAPSHOT_MAX_ORDERS || size == 0 ||
        (bf_uint128)snapshot->page_size << index != size) {
        return BF_LISTS_REJECT(reader,
                               "expected the spans of index %u, twice as large as those "
                               "before; give the whole table",
                               snapshot->orders);
    }
    if (state->counts_spans && !check_total(state, cells, size, bytes)) {
        return false;
    }
    const char *digits = cells[2];
    uint64_t units = 0;
    (void)bf_take_decimal(&digits, &units);
    if (units >= LEAST_ROUNDED && bytes / units > size) {
        state->rounding = bf_min(state->rounding + bytes / units / 2, BF_MAX_SIZE);
    } else if (bytes % size != 0) {
        return BF_LISTS_REJECT(reader, "%.40s free is no whole number of spans of %.40s", cells[2],
                               cells[1]);
    }
    bf_zone *zone = snapshot->zones;
    if (zone == NULL && !bf_lists_add_zone(&zone, reader, 0, NULL)) {
        return false;
    }
    zone->free_blocks[snapshot->orders++] = bytes / size;
    return true;
}

/* The request that failed is named just after the table. */
static void take_failure(span_state *state, const char *text)
{
    bf_snapshot *snapshot = &state->reader->current;
    uint64_t size;
    if (snapshot->orders > 0 && snapshot->failed.event == BF_EVENT_NONE &&
        bf_take(&text, "Failed to allocate") && bf_take_decimal(&text, &size) &&
        bf_take(&text, "bytes") && size > LARGEST_SMALL_OBJECT && size <= BF_MAX_SIZE) {
        snapshot->failed = (bf_page_request){.event = BF_EVENT_FAILURE, .size = size};
        while ((bf_uint128)snapshot->page_size << snapshot->failed.order < size) {
            snapshot->failed.order++;
        }
    }
}

static bool read_line(void *context, char *line)
{
    span_state *state = context;
    if (bf_is_span_header(line)) {
        state->width = header_width(line);
        state->counts_spans = state->width == 5 && strstr(line, "used") != NULL;
        return finish(state);
    }
    if (strstr(line, "Failed to allocate") != NULL) {
        take_failure(state, strstr(line, "Failed to allocate"));
    }
    if (state->width == 0 || bf_at_end(line)) {
        return true;
    }
    bf_cells *row = &state->cells;
    bf_cells_split(row, line, strlen(line), ' ');
    if (row->store.failed) {
        return BF_NO_MEMORY(state->reader->error);
    }
    bool is_row = row->count >= state->width;
    for (size_t c = row->count - state->width; is_row && c < row->count; c++) {
        is_row = *row->cells[c] >= '0' && *row->cells[c] <= '9';
    }
    if (is_row) {
        return add_row(state, row->cells + row->count - state->width);
    }
    state->width = 0;
    return true;
}

bool bf_lists_read_spans(bf_lists_reader *reader)
{
    span_state state = {.reader = reader};
    const bool ok = bf_lists_each_line(reader, BF_PASTED_ROWS, read_line, &state) && finish(&state);
    bf_buffer_clear(&state.cells.store);
    return ok;
}
