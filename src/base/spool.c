#include "base/spool.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/integer.h"

/* Unlike tmpfile, this honours TMPDIR. The file has no name, so it cannot be left behind. */
static FILE *open_scratch(void)
{
    const char *folder = getenv("TMPDIR");
    char path[4096];
    (void)snprintf(path, sizeof path, "%s/buddyfrag-XXXXXX", folder != NULL ? folder : "/tmp");
    const int descriptor = mkstemp(path);
    if (descriptor < 0) {
        return NULL;
    }
    (void)unlink(path);
    FILE *file = fdopen(descriptor, "w+b");
    if (file == NULL) {
        (void)close(descriptor);
    }
    return file;
}

bool bf_spool_append(bf_spool *spool, const void *record, bf_error *error)
{
    if (spool->tail == NULL) {
        spool->tail = malloc(BF_SPOOL_CHUNK * spool->record_size);
        if (spool->tail == NULL) {
            return BF_NO_MEMORY(error);
        }
    }
    memcpy(spool->tail + spool->count % BF_SPOOL_CHUNK * spool->record_size, record,
           spool->record_size);
    spool->count++;
    if (spool->count % BF_SPOOL_CHUNK != 0) {
        return true;
    }
    if (spool->file == NULL) {
        spool->file = open_scratch();
    }
    if (spool->file == NULL ||
        fwrite(spool->tail, spool->record_size, BF_SPOOL_CHUNK, spool->file) != BF_SPOOL_CHUNK ||
        fflush(spool->file) != 0) {
        return BF_FAIL(error, BFRAG_FAILED,
                       "cannot write a temporary file; set TMPDIR to a folder with room");
    }
    return true;
}

static bool read_back(const bf_spool *spool, uint64_t first, void *records, size_t bytes,
                      bf_error *error)
{
    return pread(fileno(spool->file), records, bytes, (off_t)(first * spool->record_size)) ==
               (ssize_t)bytes ||
           BF_FAIL(error, BFRAG_FAILED, "cannot read a temporary file back");
}

bool bf_spool_read(const bf_spool *spool, uint64_t first, void *records, size_t *count,
                   bf_error *error)
{
    *count = bf_min(spool->count - first, BF_SPOOL_CHUNK);
    const size_t bytes = *count * spool->record_size;
    if (*count < BF_SPOOL_CHUNK) {
        memcpy(records, spool->tail, bytes);
        return true;
    }
    return read_back(spool, first, records, bytes, error);
}

bool bf_spool_peek(const bf_spool *spool, uint64_t index, void *record, bf_error *error)
{
    if (index / BF_SPOOL_CHUNK < spool->count / BF_SPOOL_CHUNK) {
        return read_back(spool, index, record, spool->record_size, error);
    }
    memcpy(record, spool->tail + index % BF_SPOOL_CHUNK * spool->record_size, spool->record_size);
    return true;
}

void bf_spool_clear(bf_spool *spool)
{
    free(spool->tail);
    if (spool->file != NULL) {
        (void)fclose(spool->file);
    }
    *spool = (bf_spool){0};
}
