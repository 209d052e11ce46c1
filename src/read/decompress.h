/* The bytes of a file, with gzip or zstd undone if it starts as one of those does. */
#ifndef BFRAG_READ_DECOMPRESS_H
#define BFRAG_READ_DECOMPRESS_H

#include "base/error.h"

typedef struct bf_stream bf_stream;

/* "-" is standard input. */
bool bf_stream_open(bf_stream **stream, const char *path, bf_error *error);
void bf_stream_close(bf_stream *stream);

/* Gives at least one byte, or none at the end. Errors do not name the file. */
bool bf_stream_read(bf_stream *stream, char *bytes, size_t room, size_t *got, bf_error *error);

/* Whether the compressed data stopped before its end. */
bool bf_stream_was_cut(const bf_stream *stream);

/* The share of the file that has been read, or a negative number for a pipe. */
double bf_stream_progress(const bf_stream *stream);

#endif
