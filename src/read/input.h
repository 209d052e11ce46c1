/*
 * Every file is read through here. It comes out as UTF-8 with no byte-order mark and with \n
 * between lines, whether it was compressed, in UTF-16 or UTF-32, or had CRLF or CR.
 */
#ifndef BFRAG_READ_INPUT_H
#define BFRAG_READ_INPUT_H

#include <iconv.h>

#include "base/buffer.h"
#include "base/pool.h"
#include "read/decompress.h"

/* A document or a line is held whole, so each has a limit far above real ones, at which a wrong
 * file is refused quickly. The preview holds the hundreds of lines that tell a format. */
enum { BF_MAX_DOCUMENT_BYTES = 64 << 20, BF_MAX_LINE_BYTES = 1 << 20, BF_PREVIEW_BYTES = 1 << 16 };

typedef struct {
    bf_stream *stream;
    bf_place place; /* the line last given */
    bool cut;       /* that line has no end, or the compressed data had none */
    bool ended;     /* all of the file is in `text`, or has been */
    char *text;     /* text[start..end) is still to be given, and text[end] is NUL */
    size_t start;
    size_t end;
    bool after_return; /* the last byte was \r */
    bool allows_gaps;
    bool had_gap;
    bool wide;
    iconv_t converter; /* if `wide` */
    char *undecoded;
    size_t undecoded_count;
    bf_pool pool;
} bf_input;

/* Afterwards bf_input_preview holds the file's start. Close the input even if this fails. */
bool bf_input_open(bf_input *input, const char *path, bf_error *error);

/* The same, but the run of zero bytes that a crash leaves in a log ends a line, and sets had_gap.
 */
bool bf_input_open_log(bf_input *input, const char *path, bf_error *error);

void bf_input_close(bf_input *input);

/* At least BF_PREVIEW_BYTES, if the file has that many and no line has been taken yet. */
static inline const char *bf_input_preview(const bf_input *input)
{
    return input->text + input->start;
}

bool bf_input_is_json(const bf_input *input);

/* Sets `line` to the next one, without its end, or to NULL. It may be changed, until the next call.
 */
bool bf_input_line(bf_input *input, char **line, bf_error *error);

/* Appends the next line, which may have `most` bytes. At the end of the file that is nothing. */
bool bf_input_long_line(bf_input *input, bf_buffer *line, size_t most, bf_error *error);

/* Appends the rest of the file, which may have `most` bytes. */
bool bf_input_rest(bf_input *input, bf_buffer *text, size_t most, bf_error *error);

/* `path` as seen from the folder of the file `from`. NULL means no memory. */
const char *bf_path_beside(const char *from, const char *path, bf_pool *pool);

/* Whether it can be read twice. */
bool bf_is_regular_file(const char *path);

#endif
