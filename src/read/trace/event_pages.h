/* Turns the rows of a table with a mobility column into page events. */
#ifndef BFRAG_READ_TRACE_EVENT_PAGES_H
#define BFRAG_READ_TRACE_EVENT_PAGES_H

#include "read/trace/event_row.h"

/* It starts zeroed. */
typedef struct {
    bf_hash blocks;  /* id -> the name of its first page, and its order */
    uint64_t names;  /* given out so far */
    bf_page_use use; /* of the row being read */
} bf_event_pages;

/* Reads a row's cell of mobility, if the row needs one. Errors do not name the place. */
bool bf_event_pages_read_use(bf_event_pages *pages, const bf_event_row *row, const char *cell,
                             bf_error *error);

/* Each does nothing unless the table has mobility and someone listens. The row may have failed. */
bool bf_event_pages_allocate(bf_event_pages *pages, const bf_reading *reading, uint64_t id,
                             const bf_event_row *row);
bool bf_event_pages_free(bf_event_pages *pages, const bf_reading *reading, uint64_t id);

#endif
