/* One row of a table that has a trace and no memory: the arena that its scheme needs. */
#ifndef BFRAG_TABLE_ARENA_RESULT_H
#define BFRAG_TABLE_ARENA_RESULT_H

#include "model/table.h"
#include "replay/arena_need.h"

typedef struct {
    bf_partial_case partial;
    bf_error error; /* unless its status is BFRAG_OK, only `partial` holds */
    bf_arena_need need;
    uint64_t peak_live; /* in requested words */
} bf_arena_result;

/* A scheme that fits the trace in no arena gives a result that says why. */
void bf_arena_result_init(bf_arena_result *result, const bf_table *table, uint64_t row,
                          const bf_stored_trace *stored);

#endif
