/* A long list of records, written once and then read many times. All but its end is on disk. */
#ifndef BFRAG_BASE_SPOOL_H
#define BFRAG_BASE_SPOOL_H

#include <stdio.h>

#include "base/error.h"

enum { BF_SPOOL_CHUNK = 1 << 15 }; /* records */

/* It starts zeroed, but for `record_size`. */
typedef struct {
    size_t record_size;
    uint64_t count;
    char *tail;
    FILE *file;
} bf_spool;

bool bf_spool_append(bf_spool *spool, const void *record, bf_error *error);

/*
 * Copies the chunk that starts at `first`, a multiple of BF_SPOOL_CHUNK, and gives its length.
 * Any number of threads may read at once.
 */
bool bf_spool_read(const bf_spool *spool, uint64_t first, void *records, size_t *count,
                   bf_error *error);

/* Copies one record. It is slow beside reading whole chunks. */
bool bf_spool_peek(const bf_spool *spool, uint64_t index, void *record, bf_error *error);
void bf_spool_clear(bf_spool *spool);

#endif
