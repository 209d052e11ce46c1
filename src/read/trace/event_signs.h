/* A table of events with no column of operations, in which a negative size frees. */
#ifndef BFRAG_READ_TRACE_EVENT_SIGNS_H
#define BFRAG_READ_TRACE_EVENT_SIGNS_H

#include "read/trace/event_row.h"

/*
 * Whether most of the first negative sizes undo an earlier row: one with the same cell in `column`,
 * but for a sign. A stray -1 in a list of sizes does not.
 */
bool bf_signs_pair_up(bf_event_layout *layout, size_t column);

/* Fails if the row would change the size of a live block. `sizes` maps their ids to their sizes. */
bool bf_signs_check(bf_hash *sizes, const bf_reading *reading, const bf_event_row *row);

#endif
