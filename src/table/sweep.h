/* Computes a range of a table's rows on all threads, and delivers them in order. */
#ifndef BFRAG_TABLE_SWEEP_H
#define BFRAG_TABLE_SWEEP_H

#include "table/arena_result.h"
#include "table/row.h"

typedef struct {
    const bf_table *table;
    bf_extras extras;
    const bf_stored_trace *stored; /* read only for a table of arenas */
    uint64_t first;
    uint64_t end;
    bool with_json;
    /* These turn a result into a row, on any thread. NULL is no memory. */
    bf_row *(*row_of_result)(const bf_row_result *result, uint64_t index, bool with_json);
    bf_row *(*row_of_arena)(const bf_arena_result *result, uint64_t index, bool with_json);
    void (*deliver)(void *context, bf_row *row);   /* takes the row over */
    bool (*flush)(void *context, bf_error *error); /* after a few rows; may be NULL */
    void *context;
} bf_sweep;

/* A case that cannot be computed is no failure here: its row says why. */
bool bf_sweep_run(const bf_sweep *sweep, const bf_job *job, bf_error *error);

#endif
