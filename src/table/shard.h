/*
 * A shard of a table, as `table --shard` writes it (docs/parallel.md). It is one JSON document,
 * with its head on the first line, a row on each line, and a checksum of those on the last.
 */
#ifndef BFRAG_TABLE_SHARD_H
#define BFRAG_TABLE_SHARD_H

#include "table/layout.h"

enum { BF_MAX_SHARDS = 1000000 }; /* times BF_MAX_ROWS, it is far within 64 bits */

typedef struct {
    uint64_t number; /* from 1 */
    uint64_t count;
    uint64_t rows; /* in the whole table */
    uint64_t fingerprint;
} bf_shard;

/* Shard `number` has the rows from bf_shard_end(number - 1) up to bf_shard_end(number). */
static inline uint64_t bf_shard_end(const bf_shard *shard, uint64_t number)
{
    return shard->rows * number / shard->count;
}

/* Appends the last line. A reader checks that line against this. */
void bf_shard_put_end(bf_buffer *out, uint32_t checksum);

/* Takes a line, without its end, into the checksum. */
uint32_t bf_shard_checksum(uint32_t checksum, const char *line, size_t length);

#endif
