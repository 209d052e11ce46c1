/*
 * The buddy allocator of Linux's graphics drivers, as debugfs and the kernel's log show it:
 *
 *     chunk_size: 4KiB, total: 64MiB, free: 7MiB
 *     order- 3 free:     3200 KiB, blocks: 100
 *
 * The counts are exact. The amounts are rounded down, and serve to check them.
 */
#include <inttypes.h>

#include "base/integer.h"
#include "read/kernel/free_lists.h"
#include "read/scan.h"

enum { KB_SHIFT = 10, MB_SHIFT = 20 };

typedef struct {
    uint64_t order;
    uint64_t amount;
    unsigned shift;
    uint64_t count;
} drm_row;

typedef struct {
    bf_lists_reader *reader;
    uint64_t listed; /* a bit for each order that has had its row */
    bool has_header;
    uint64_t total_mb;
    uint64_t free_mb;
} drm_state;

/* Older kernels call the blocks pages. */
static bool take_row(drm_row *row, const char *line)
{
    const char *text = strstr(line, "order-");
    if (text == NULL || !bf_take(&text, "order-") || !bf_take_decimal(&text, &row->order) ||
        !bf_take(&text, "free:") || !bf_take_decimal(&text, &row->amount)) {
        return false;
    }
    row->shift = bf_take(&text, "MiB,") ? MB_SHIFT : KB_SHIFT;
    return (row->shift == MB_SHIFT || bf_take(&text, "KiB,")) &&
           (bf_take(&text, "blocks:") || bf_take(&text, "pages:")) &&
           bf_take_decimal(&text, &row->count);
}

bool bf_is_drm_row(const char *line)
{
    drm_row row;
    return take_row(&row, line);
}

static bool finish(drm_state *state)
{
    bf_lists_reader *reader = state->reader;
    bf_snapshot *snapshot = &reader->current;
    if (state->listed != 0) {
        snapshot->orders = 64 - (unsigned)__builtin_clzll(state->listed);
        bf_uint128 bytes = 0;
        for (unsigned k = 0; k < snapshot->orders; k++) {
            bytes += (bf_uint128)snapshot->zones[0].free_blocks[k] * snapshot->page_size << k;
        }
        const bf_uint128 next_block = (bf_uint128)snapshot->page_size << snapshot->orders;
        snapshot->orders_assumed = !state->has_header || next_block >> MB_SHIFT <= state->total_mb;
        snapshot->lost_lists = state->has_header ? bytes >> MB_SHIFT != state->free_mb
                                                 : (state->listed & (state->listed + 1)) != 0;
        if (snapshot->lost_lists) {
            bf_lists_warn(reader, snapshot->line, "some rows of these free lists are missing");
        }
        bf_lists_note(reader, "A request is taken to need one block. DRM may give several to one "
                              "that need not be contiguous.");
    }
    *state = (drm_state){.reader = reader};
    return bf_lists_finish(reader);
}

static bool add_row(drm_state *state, const drm_row *row)
{
    bf_lists_reader *reader = state->reader;
    bf_snapshot *snapshot = &reader->current;
    if (row->order >= BF_SNAPSHOT_MAX_ORDERS) {
        return BF_LISTS_REJECT(reader, "the order must be from 0 to %d",
                               BF_SNAPSHOT_MAX_ORDERS - 1);
    }
    if (bf_is_floor(state->listed, (unsigned)row->order) && !finish(state)) {
        return false;
    }
    const uint64_t chunk = bf_lists_page_size(reader);
    const bool fits = chunk <= BF_MAX_SIZE >> row->order;
    if (!fits || (bf_uint128)row->count * (chunk << row->order) >> row->shift != row->amount) {
        return BF_LISTS_REJECT(
            reader, "with chunks of %" PRIu64 " bytes, these blocks do not make that amount%s",
            chunk, state->has_header ? "" : "; give the line with chunk_size, or pass `page`");
    }
    bf_zone *zone = snapshot->zones;
    if (zone == NULL && !bf_lists_add_zone(&zone, reader, 0, NULL)) {
        return false;
    }
    zone->free_blocks[row->order] = row->count;
    state->listed |= UINT64_C(1) << row->order;
    return true;
}

static bool read_line(void *context, char *line)
{
    drm_state *state = context;
    drm_row row;
    if (take_row(&row, line)) {
        return add_row(state, &row);
    }
    const char *text = strstr(line, "chunk_size:");
    if (text == NULL) {
        text = strstr(line, "order-");
        return text == NULL || strstr(text, "free:") == NULL ||
               BF_LISTS_REJECT(state->reader,
                               "expected a row such as: order- 3 free: 3200 KiB, blocks: 100");
    }
    if (!finish(state)) {
        return false;
    }
    uint64_t kb;
    state->has_header = bf_take(&text, "chunk_size:") && bf_take_decimal(&text, &kb) && kb > 0 &&
                        kb <= BF_MAX_SIZE >> KB_SHIFT && bf_take(&text, "KiB,") &&
                        bf_take(&text, "total:") && bf_take_decimal(&text, &state->total_mb) &&
                        bf_take(&text, "MiB,") && bf_take(&text, "free:") &&
                        bf_take_decimal(&text, &state->free_mb);
    state->reader->current.page_size = state->has_header ? kb << KB_SHIFT : 0;
    return state->has_header ||
           BF_LISTS_REJECT(state->reader, "expected: chunk_size: 4KiB, total: 64MiB, free: 7MiB");
}

bool bf_lists_read_drm(bf_lists_reader *reader)
{
    drm_state state = {.reader = reader};
    return bf_lists_each_line(reader, BF_PASTED_ROWS, read_line, &state) && finish(&state);
}
