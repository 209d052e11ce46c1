#include "table/shard.h"

#include <inttypes.h>
#include <zlib.h>

uint32_t bf_shard_checksum(uint32_t checksum, const char *line, size_t length)
{
    return (uint32_t)crc32_z(checksum, (const unsigned char *)line, length);
}

void bf_shard_put_end(bf_buffer *out, uint32_t checksum)
{
    bf_printf(out, "], \"checksum\": \"%08" PRIx32 "\"}\n", checksum);
}
