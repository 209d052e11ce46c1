/* Files and standard input ("-"), as UTF-8 text. */
#ifndef BFRAG_READ_INPUT_H
#define BFRAG_READ_INPUT_H

#include "base/buffer.h"
#include "base/pool.h"

enum { BF_MAX_DOCUMENT_BYTES = 64 << 20 };

/* What messages call the file. */
const char *bf_input_name(const char *path);

/* Appends the whole file. */
bool bf_read_whole(bf_buffer *text, const char *path, bf_error *error);

/* `path` as seen from the folder of the file `from`. NULL means no memory. */
const char *bf_path_beside(const char *from, const char *path, bf_pool *pool);

#endif
