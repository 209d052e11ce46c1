/* Writes a shard's head and rows. */
#ifndef BFRAG_WRITE_SHARD_H
#define BFRAG_WRITE_SHARD_H

#include "table/shard.h"

/* Each of these appends one line, and brings `checksum` up to date. It starts at 0. */
void bf_shard_put_head(bf_buffer *out, uint32_t *checksum, const bf_shard *shard,
                       const bf_layout *layout);
void bf_shard_put_row(bf_buffer *out, uint32_t *checksum, const bf_shard *shard, const bf_row *row);

#endif
