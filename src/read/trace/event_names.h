/*
 * The names of the operations in one table of events. pool_alloc by itself is a request. Beside
 * malloc it may be the same memory again, at another layer or stage, and this watches for that.
 */
#ifndef BFRAG_READ_TRACE_EVENT_NAMES_H
#define BFRAG_READ_TRACE_EVENT_NAMES_H

#include "read/trace/event_row.h"

/* A backing store is among the largest blocks, and the stages of a call lie close together. */
enum { BF_LARGE_BLOCKS = 16, BF_RECENT_BLOCKS = 251, BF_OPERATION_NAMES = 64 };

typedef struct {
    char text[41];
    bf_operation_name says;
} bf_seen_name;

typedef struct {
    const bf_seen_name *name; /* NULL if the entry is empty */
    uint64_t id;
    uint64_t address;
    uint64_t size;
} bf_seen_block;

/* It starts zeroed, and must not be moved. */
typedef struct {
    bf_seen_name names[BF_OPERATION_NAMES]; /* one for each operation and qualifier */
    size_t count;
    bf_seen_block large[BF_LARGE_BLOCKS];   /* live ones */
    bf_seen_block recent[BF_RECENT_BLOCKS]; /* the last row for a block, by a hash of its id */
    bf_error clash;                         /* the first, unless its status is BFRAG_OK */
    uint64_t remarks;                       /* rows passed over */
    uint64_t early_frees;                   /* rows of free_requested passed over */
    bool has_completed;                     /* a row of free_completed was seen */
} bf_event_names;

/* Whether a row of this name is no event. If so, it is counted for a note. */
bool bf_event_names_pass_over(bf_event_names *names, const bf_event_layout *layout,
                              const char *text);

void bf_event_names_add(bf_event_names *names, const char *text, const bf_event_row *row,
                        bf_place place);

/* After the last row: fails if the names may count some memory twice, and notes the rest. */
bool bf_event_names_finish(const bf_event_names *names, const bf_event_layout *layout,
                           const bf_reading *reading);

#endif
