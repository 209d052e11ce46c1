#include "read/trace/event_log.h"

static bool has_ids(const bf_event_layout *layout)
{
    return layout->key.allocated != layout->address.allocated;
}

/* Forgets the id. `address` is where the row says that the block is, or BF_NO_ADDRESS. */
static bool free_by_id(bf_hash *addresses, bf_reading *reading, uint64_t id, uint64_t address)
{
    uint64_t known;
    if (!bf_reading_take(&known, reading, addresses, id)) {
        return false;
    }
    const bool looked_up = address == BF_NO_ADDRESS && known != BF_ABSENT;
    return bf_reading_log(reading, BF_LOG_FREE, looked_up ? known : address, 0);
}

static bool log_free(bf_hash *addresses, bf_reading *reading, const bf_event_layout *layout,
                     const bf_event_row *row)
{
    const uint64_t address = row->has_address ? row->address : BF_NO_ADDRESS;
    if (has_ids(layout) && row->has_id) {
        return free_by_id(addresses, reading, row->id, address);
    }
    const bool is_null = !row->has_id && !row->has_address;
    return bf_reading_log(reading, is_null ? BF_LOG_NOTHING : BF_LOG_FREE, address, 0);
}

static bool log_block(bf_hash *addresses, bf_reading *reading, const bf_event_layout *layout,
                      const bf_event_row *row, bool resizes)
{
    if (!row->has_address) {
        bf_reading_refuse_log(reading,
                              "this block's address is not a number, so it cannot be audited");
        return true;
    }
    if (has_ids(layout) && !bf_reading_put(reading, addresses, row->id, row->address)) {
        return false;
    }
    return bf_reading_tell_log(reading, (bf_log_event){.action = BF_LOG_ALLOCATE,
                                                       .address = row->address,
                                                       .words = row->size,
                                                       .resizes = resizes});
}

static bool log_resize(bf_hash *addresses, bf_reading *reading, const bf_event_layout *layout,
                       const bf_event_row *row)
{
    const bool one_column = layout->key.before == layout->key.after;
    const bool live = row->has_old_id && bf_trace_is_live(&reading->trace, row->old_id);
    if (one_column && !live && !has_ids(layout) && row->has_id && row->size > 0) {
        bf_reading_refuse_log(
            reading,
            "this realloc does not say which block it was given; log that in a column old_address");
        return true;
    }
    /* An old address of 0 is NULL, unless a block is there. */
    const bool frees = live || (!one_column && row->has_old_id && row->old_id != 0);
    if (frees) {
        const bool ok = has_ids(layout) ? free_by_id(addresses, reading, row->old_id, BF_NO_ADDRESS)
                                        : bf_reading_log(reading, BF_LOG_FREE, row->old_id, 0);
        if (!ok) {
            return false;
        }
    }
    if (row->size == 0 && (one_column || row->failed || row->id == 0)) {
        return frees || bf_reading_log(reading, BF_LOG_NOTHING, 0, 0);
    }
    return log_block(addresses, reading, layout, row, frees);
}

bool bf_event_log(bf_hash *addresses, bf_reading *reading, const bf_event_layout *layout,
                  const bf_event_row *row)
{
    if (layout->address.allocated == BF_NO_COLUMN) {
        bf_reading_refuse_log(reading, "this table has no addresses to audit; give it a header "
                                       "that names them, such as op,address,size");
        return true;
    }
    if (row->operation == BF_ROW_FREE) {
        return log_free(addresses, reading, layout, row);
    }
    if (row->failed && (row->operation != BF_ROW_RESIZE || row->size > 0)) {
        return bf_reading_log(reading, BF_LOG_FAIL, 0, row->size);
    }
    if (row->operation == BF_ROW_RESIZE) {
        return log_resize(addresses, reading, layout, row);
    }
    return log_block(addresses, reading, layout, row, false);
}
