#include "read/decompress.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include "base/integer.h"

/* A chunk is what a Linux pipe holds. The longer magic number, zstd's, has four bytes. */
enum { CHUNK = 1 << 16, MAGIC_BYTES = 4 };

/*
 * Against files made to expand without end. The first 256 MiB take only seconds, so they are free;
 * past them the limit is about half of the 1,032-fold that gzip reaches on one repeated byte.
 */
enum { FREE_OUTPUT = 256 << 20, MAX_EXPANSION = 500 };

/* 2 GiB, as from zstd --long=31, is the most that the library can decode; half that in 32 bits. */
enum { MAX_WINDOW_LOG = sizeof(size_t) > 4 ? 31 : 30 };

typedef enum { UNKNOWN, PLAIN, GZIP, ZSTD } packing;

struct bf_stream {
    int descriptor;
    packing packing;
    uint64_t size; /* 0 if unknown */
    uint64_t consumed;
    uint64_t produced;
    bool file_ended;
    bool inside_frame;
    z_stream gzip;
    ZSTD_DStream *zstd;
    size_t start; /* chunk[start..end) is read but not yet used */
    size_t end;
    unsigned char chunk[CHUNK];
};

static bool system_error(const char *action, const char *path, bf_error *error)
{
    char cause[128] = "";
    (void)strerror_r(errno, cause, sizeof cause);
    return BF_REJECT(error, "cannot %s %s: %s", action, path, cause);
}

bool bf_stream_open(bf_stream **stream, const char *path, bf_error *error)
{
    *stream = NULL;
    const int descriptor =
        strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) {
        return system_error("open", path, error);
    }
    *stream = calloc(1, sizeof **stream);
    if (*stream == NULL) {
        (void)close(descriptor);
        return BF_NO_MEMORY(error);
    }
    struct stat facts;
    (*stream)->descriptor = descriptor;
    if (fstat(descriptor, &facts) == 0 && S_ISREG(facts.st_mode)) {
        (*stream)->size = (uint64_t)facts.st_size;
    }
    return true;
}

void bf_stream_close(bf_stream *stream)
{
    if (stream == NULL) {
        return;
    }
    if (stream->packing == GZIP) {
        (void)inflateEnd(&stream->gzip);
    }
    (void)ZSTD_freeDStream(stream->zstd);
    (void)close(stream->descriptor);
    free(stream);
}

static bool read_raw(bf_stream *stream, void *bytes, size_t room, size_t *got, bf_error *error)
{
    ssize_t count = 0;
    while (!stream->file_ended && (count = read(stream->descriptor, bytes, room)) < 0) {
        if (errno != EINTR) {
            return system_error("read", "it", error);
        }
    }
    stream->file_ended = count == 0;
    stream->consumed += (uint64_t)count;
    *got = (size_t)count;
    return true;
}

static bool recognise(bf_stream *stream, bf_error *error)
{
    for (size_t got; stream->end < MAGIC_BYTES && !stream->file_ended; stream->end += got) {
        if (!read_raw(stream, stream->chunk + stream->end, CHUNK - stream->end, &got, error)) {
            return false;
        }
    }
    const unsigned char *magic = stream->chunk;
    const bool skippable_frame =
        (magic[0] & 0xF0) == 0x50 && memcmp(magic + 1, "\x2A\x4D\x18", 3) == 0;
    stream->packing = PLAIN;
    if (memcmp(magic, "\x1F\x8B", 2) == 0) {
        stream->packing = GZIP;
        return inflateInit2(&stream->gzip, 16 + MAX_WBITS) == Z_OK || BF_NO_MEMORY(error);
    }
    if (skippable_frame || memcmp(magic, "\x28\xB5\x2F\xFD", 4) == 0) {
        stream->packing = ZSTD;
        stream->zstd = ZSTD_createDStream();
        if (stream->zstd == NULL) {
            return BF_NO_MEMORY(error);
        }
        (void)ZSTD_DCtx_setParameter(stream->zstd, ZSTD_d_windowLogMax, MAX_WINDOW_LOG);
    }
    return true;
}

static bool inflate_some(bf_stream *stream, char *bytes, size_t room, size_t *got, bf_error *error)
{
    /* Tapes and block devices pad a file with zeros, which no member starts with. */
    while (!stream->inside_frame && stream->start < stream->end &&
           stream->chunk[stream->start] == 0) {
        stream->start++;
    }
    if (!stream->inside_frame && stream->start == stream->end) {
        *got = 0;
        return true;
    }
    z_stream *gzip = &stream->gzip;
    gzip->next_in = stream->chunk + stream->start;
    gzip->avail_in = (uInt)(stream->end - stream->start);
    gzip->next_out = (unsigned char *)bytes;
    gzip->avail_out = (uInt)room;
    const int result = inflate(gzip, Z_NO_FLUSH);
    stream->start = stream->end - gzip->avail_in;
    *got = room - gzip->avail_out;
    stream->inside_frame = result != Z_STREAM_END;
    if (result == Z_STREAM_END) {
        (void)inflateReset(gzip); /* another member may follow */
    }
    if (result == Z_MEM_ERROR) {
        return BF_NO_MEMORY(error);
    }
    return result == Z_OK || result == Z_STREAM_END || result == Z_BUF_ERROR ||
           BF_REJECT(error, "the gzip data is damaged (%s)", gzip->msg != NULL ? gzip->msg : "?");
}

static bool unzstd_some(bf_stream *stream, char *bytes, size_t room, size_t *got, bf_error *error)
{
    ZSTD_inBuffer from = {stream->chunk, stream->end, stream->start};
    ZSTD_outBuffer to = {bytes, room, 0};
    const size_t result = ZSTD_decompressStream(stream->zstd, &to, &from);
    stream->start = from.pos;
    stream->inside_frame = result != 0;
    *got = to.pos;
    if (ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation) {
        return BF_NO_MEMORY(error);
    }
    if (ZSTD_getErrorCode(result) == ZSTD_error_frameParameter_windowTooLarge) {
        return BF_REJECT(error,
                         "its zstd window is larger than the limit of %d GiB; compress it with "
                         "--long=%d or less",
                         1 << (MAX_WINDOW_LOG - 30), MAX_WINDOW_LOG);
    }
    return !ZSTD_isError(result) ||
           BF_REJECT(error, "the zstd data cannot be read (%s)", ZSTD_getErrorName(result));
}

static bool decompress(bf_stream *stream, char *bytes, size_t room, size_t *got, bf_error *error)
{
    do {
        if (stream->start == stream->end) {
            stream->start = stream->end = 0;
            if (!read_raw(stream, stream->chunk, CHUNK, &stream->end, error)) {
                return false;
            }
        }
        if (stream->file_ended && stream->start == stream->end && !stream->inside_frame) {
            return true;
        }
        bool ok;
        if (stream->packing == GZIP) {
            ok = inflate_some(stream, bytes, room, got, error);
        } else {
            ok = unzstd_some(stream, bytes, room, got, error);
        }
        if (!ok) {
            return false;
        }
    } while (*got == 0 && !(stream->file_ended && stream->start == stream->end));
    stream->produced += *got;
    return stream->produced <= FREE_OUTPUT + MAX_EXPANSION * stream->consumed ||
           BF_REJECT(
               error,
               "it expands more than %d-fold; if that is meant, decompress it into a pipe and "
               "read that as -",
               MAX_EXPANSION);
}

bool bf_stream_read(bf_stream *stream, char *bytes, size_t room, size_t *got, bf_error *error)
{
    *got = 0;
    if (stream->packing == UNKNOWN && !recognise(stream, error)) {
        return false;
    }
    if (stream->packing != PLAIN) {
        return decompress(stream, bytes, bf_min(room, UINT_MAX), got, error);
    }
    if (stream->start == stream->end) {
        return read_raw(stream, bytes, room, got, error);
    }
    *got = bf_min(room, stream->end - stream->start);
    memcpy(bytes, stream->chunk + stream->start, *got);
    stream->start += *got;
    return true;
}

bool bf_stream_was_cut(const bf_stream *stream)
{
    return stream->file_ended && stream->inside_frame;
}

double bf_stream_progress(const bf_stream *stream)
{
    return stream->size == 0 ? -1 : (double)stream->consumed / (double)stream->size;
}
