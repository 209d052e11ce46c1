#include "read/trace/event_signs.h"

#include <inttypes.h>

static bool is_among(uint64_t value, const uint64_t *values, size_t count)
{
    while (count > 0 && values[count - 1] != value) {
        count--;
    }
    return count > 0;
}

bool bf_signs_pair_up(bf_event_layout *layout, size_t column)
{
    uint64_t allocated[BF_SAMPLED_EVENTS];
    size_t count = 0;
    size_t frees = 0;
    size_t paired = 0;
    bf_cells row = {0};
    const char *text = layout->sheet.data;
    for (size_t n = 0; n < BF_SAMPLED_EVENTS && bf_cells_take(&row, &text, layout->sheet.delimiter);
         n++) {
        const bf_row_operation operation = bf_row_name(layout, &row).operation;
        const char *cell = bf_cell_at(&row, column);
        const uint64_t hash = bf_hash_of_name(cell + (*cell == '-' || *cell == '+'));
        if (operation == BF_ROW_ALLOCATE) {
            allocated[count++] = hash;
        } else if (operation == BF_ROW_FREE) {
            frees++;
            paired += is_among(hash, allocated, count);
        }
    }
    layout->sheet.row.store.failed |= row.store.failed;
    bf_buffer_clear(&row.store);
    return paired > 0 && 2 * paired >= frees;
}

bool bf_signs_check(bf_hash *sizes, const bf_reading *reading, const bf_event_row *row)
{
    /* In a log, a block that is handed out twice is for the audit to find. */
    if (!row->has_id || row->failed || reading->log != NULL) {
        return true;
    }
    bf_hash_entry *entry = bf_hash_find(sizes, row->id);
    if (entry == NULL) {
        return BF_NO_MEMORY(reading->error);
    }
    const bool frees = row->operation == BF_ROW_FREE;
    if (entry->value != BF_ABSENT && !(frees && entry->value == row->size)) {
        return BF_REJECT(reading->error,
                         "this row %s %" PRIu64 " bytes %s a live block of %" PRIu64
                         "; a signed size must allocate or free a whole block",
                         frees ? "takes" : "adds", row->size, frees ? "from" : "to", entry->value);
    }
    if (!frees) {
        bf_hash_set(sizes, entry, row->id, row->size);
    } else if (entry->value != BF_ABSENT) {
        bf_hash_remove(sizes, entry);
    }
    return true;
}
