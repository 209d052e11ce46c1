#include "base/spool_reader.h"

#include <stdlib.h>

#include "base/integer.h"

bool bf_spool_reader_load(bf_spool_reader *reader)
{
    const bf_spool *spool = reader->spool;
    if (reader->chunk == NULL) {
        reader->chunk = malloc(bf_min(spool->count, BF_SPOOL_CHUNK) * spool->record_size);
    }
    size_t count;
    const bool ok = reader->chunk == NULL
                        ? BF_NO_MEMORY(reader->error)
                        : bf_spool_read(spool, reader->read, reader->chunk, &count, reader->error);
    reader->broken = !ok;
    return ok;
}

bool bf_spool_reader_finish(bf_spool_reader *reader)
{
    free(reader->chunk);
    return !reader->broken;
}
