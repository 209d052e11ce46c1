/* Sizes that double make the orders of a binary system. Any others are each an order of their own.
 */
#include "read/kernel/block_rows.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/integer.h"

enum {
    MAX_COUNTS = 10000, /* sizes times zones; the figures take time as the square of the sizes */
    UNLIKELY = 4096
};

#define REJECT_ROW(reader, row, ...)                                                               \
    BF_REJECT_AT((reader)->error, ((bf_place){(reader)->place.source, (row)->line, 0}), __VA_ARGS__)

bool bf_block_rows_look_like_bytes(const bf_block_rows *rows)
{
    uint64_t odds = 1;
    for (const bf_block_row *row = rows->items; row < rows->items + rows->count; row++) {
        if (row->size == 0 || row->amount % row->size != 0) {
            return false;
        }
        odds = bf_min(odds * (row->amount > 0 ? bf_min(row->size, UNLIKELY) : 1), UNLIKELY);
    }
    return odds == UNLIKELY;
}

/* Gives each row its order, if every size is the page times a power of two. */
static bool sizes_double(bf_block_rows *rows, uint64_t page)
{
    for (const bf_block_row *row = rows->items; row < rows->items + rows->count; row++) {
        const uint64_t pages = page > 0 && row->size % page == 0 ? row->size / page : 0;
        if (pages == 0 || (pages & (pages - 1)) != 0 ||
            (rows->has_orders && pages != UINT64_C(1) << row->order)) {
            return false;
        }
    }
    for (bf_block_row *row = rows->items; row < rows->items + rows->count; row++) {
        row->order = (uint64_t)__builtin_ctzll(row->size / page);
    }
    return true;
}

static bool check_rise(const bf_block_rows *rows, bf_lists_reader *reader)
{
    for (const bf_block_row *row = rows->items + 1;
         rows->has_orders && row < rows->items + rows->count; row++) {
        if (row->size == row[-1].size ? row->order != row[-1].order : row->order <= row[-1].order) {
            return REJECT_ROW(reader, row,
                              "the size %" PRIu64 " is out of step: each order must have one size, "
                              "larger than that of the order below",
                              row->size);
        }
    }
    return true;
}

/* A page is then a byte, unless the user gives one that divides every size. */
static bool list_sizes(bf_block_rows *rows, bf_lists_reader *reader)
{
    bf_snapshot *snapshot = &reader->current;
    uint64_t page = bf_max(reader->options->page_size, 1);
    size_t count = 0;
    for (size_t r = 0; r < rows->count; r++) {
        page = rows->items[r].size % page == 0 ? page : 1;
        count += r == 0 || rows->items[r].size != rows->items[r - 1].size;
        rows->items[r].order = count - 1;
    }
    if (count * snapshot->zone_count > MAX_COUNTS) {
        return BF_LISTS_REJECT(reader,
                               "sizes that do not double may be 10,000 at most, counted once for "
                               "each zone; round them");
    }
    snapshot->page_size = page;
    snapshot->sizes = BF_POOL_NEW(&reader->pool, uint64_t, count);
    for (size_t z = 0; z < snapshot->zone_count; z++) {
        snapshot->zones[z].free_blocks = BF_POOL_NEW(&reader->pool, uint64_t, count);
    }
    if (snapshot->sizes == NULL || reader->pool.failed) {
        return BF_NO_MEMORY(reader->error);
    }
    for (size_t r = 0; r < rows->count; r++) {
        snapshot->sizes[rows->items[r].order] = rows->items[r].size / page;
    }
    return true;
}

static bool settle_orders(bf_block_rows *rows, bf_lists_reader *reader)
{
    bf_snapshot *snapshot = &reader->current;
    if (rows->items[0].size > 0) {
        qsort(rows->items, rows->count, sizeof *rows->items, bf_compare_sizes);
        const uint64_t given = reader->options->page_size;
        const uint64_t own = rows->items[0].size >> (rows->has_orders ? rows->items[0].order : 0);
        if (!rows->of_holes && sizes_double(rows, given)) {
            snapshot->page_size = given;
        } else if (!rows->of_holes && sizes_double(rows, own)) {
            snapshot->page_size = own;
        } else if (!check_rise(rows, reader) || !list_sizes(rows, reader)) {
            return false;
        }
    }
    for (size_t r = 0; r < rows->count; r++) {
        snapshot->orders = (unsigned)bf_max(snapshot->orders, rows->items[r].order + 1);
    }
    snapshot->orders_assumed = snapshot->sizes == NULL;
    return true;
}

bool bf_block_rows_settle(bf_block_rows *rows, bf_lists_reader *reader, bool in_bytes)
{
    if (!settle_orders(rows, reader)) {
        return false;
    }
    const bf_snapshot *snapshot = &reader->current;
    uint64_t *lines = BF_POOL_NEW(&reader->pool, uint64_t, snapshot->zone_count * snapshot->orders);
    if (lines == NULL) {
        return BF_NO_MEMORY(reader->error);
    }
    for (bf_block_row *row = rows->items; row < rows->items + rows->count; row++) {
        uint64_t *line = &lines[row->zone * snapshot->orders + row->order];
        if (*line != 0 && !rows->of_holes) {
            row->line = bf_max(row->line, *line);
            return REJECT_ROW(reader, row,
                              "these blocks have a row already; for a series, repeat the header or "
                              "add a column named time");
        }
        *line = row->line;
        if (in_bytes && row->amount % row->size != 0) {
            return REJECT_ROW(reader, row,
                              "%" PRIu64 " free bytes are no whole number of blocks of %" PRIu64,
                              row->amount, row->size);
        }
        uint64_t *count = &snapshot->zones[row->zone].free_blocks[row->order];
        *count =
            bf_min(*count + (in_bytes ? row->amount / row->size : row->amount), BF_MAX_SIZE + 1);
    }
    rows->count = 0;
    return true;
}
