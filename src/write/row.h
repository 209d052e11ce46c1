/* Writes a computed row's figures into its cells and its JSON. */
#ifndef BFRAG_WRITE_ROW_H
#define BFRAG_WRITE_ROW_H

#include "table/sweep.h"

/* NULL is no memory. */
bf_row *bf_row_of_result(const bf_row_result *result, uint64_t index, bool with_json);

/* A sweep of the whole table that makes its rows this way. The caller says where they go. */
bf_sweep bf_sweep_of_rows(const bf_table *table, bf_extras extras, const bf_stored_trace *stored);

#endif
