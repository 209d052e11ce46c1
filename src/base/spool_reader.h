/* Reads a spool from start to end, a record at a time. Many may read one spool at once. */
#ifndef BFRAG_BASE_SPOOL_READER_H
#define BFRAG_BASE_SPOOL_READER_H

#include "base/spool.h"

/* It starts zeroed, but for `spool` and `error`. */
typedef struct {
    const bf_spool *spool;
    bf_error *error;
    uint64_t read; /* the records given so far */
    char *chunk;
    bool broken;
} bf_spool_reader;

bool bf_spool_reader_load(bf_spool_reader *reader);

/* The next record, which lasts until the next call. NULL at the end, or if reading fails. */
static inline const void *bf_spool_next(bf_spool_reader *reader)
{
    const size_t at = reader->read % BF_SPOOL_CHUNK;
    if (reader->read == reader->spool->count || (at == 0 && !bf_spool_reader_load(reader))) {
        return NULL;
    }
    reader->read++;
    return reader->chunk + at * reader->spool->record_size;
}

/* Call it however far the reading got. False if reading failed, and then `error` says why. */
bool bf_spool_reader_finish(bf_spool_reader *reader);

#endif
