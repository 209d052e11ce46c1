/* Reads a shard of a table back. */
#ifndef BFRAG_READ_CASE_SHARD_H
#define BFRAG_READ_CASE_SHARD_H

#include "table/shard.h"

/* Takes the row over, even if it fails. */
typedef bool (*bf_row_taker)(void *context, bf_row *row, bf_error *error);

/*
 * Reads a shard to its end. `shard->count` is 0 unless its head could be read. If they are not
 * NULL, the zeroed `layout` is filled in, and `take` is given each row.
 */
bool bf_shard_read(bf_shard *shard, bf_layout *layout, const char *path, bf_row_taker take,
                   void *context, bf_error *error);

#endif
