/* A streaming JSON writer. `key` is NULL for the items of a list. */
#ifndef BFRAG_WRITE_JSON_H
#define BFRAG_WRITE_JSON_H

#include "base/buffer.h"
#include "base/figure.h"
#include "base/statistics.h"

typedef struct {
    bf_buffer *out;
    unsigned depth;
    unsigned one_line_depth; /* the depth from which all stays on one line, or 0 */
    bool filled;             /* the innermost bracket has an item already */
} bf_json_writer;

/* `bracket` is "{" or "[". With a space after it, all that it holds stays on one line. */
void bf_json_open(bf_json_writer *writer, const char *key, const char *bracket);
void bf_json_close(bf_json_writer *writer, const char *bracket);

/* Opens an object that begins with its format version. */
void bf_json_open_document(bf_json_writer *writer, const char *key);

/* NULL text, a NULL figure and a number that is not finite are each written as null. */
void bf_json_text(bf_json_writer *writer, const char *key, const char *text);
void bf_json_literal(bf_json_writer *writer, const char *key, const char *literal);
void bf_json_count(bf_json_writer *writer, const char *key, uint64_t count);
void bf_json_count_if(bf_json_writer *writer, const char *key, bool known, uint64_t count);
void bf_json_counts(bf_json_writer *writer, const char *key, const uint64_t *counts, size_t length);
void bf_json_flag(bf_json_writer *writer, const char *key, bool flag);
void bf_json_number(bf_json_writer *writer, const char *key, double number);
void bf_json_figure(bf_json_writer *writer, const char *key, const bf_figure *figure);
void bf_json_statistic(bf_json_writer *writer, const char *key, const bf_statistic *statistic);

/* A list of the lines in `text`. */
void bf_json_lines(bf_json_writer *writer, const char *key, const char *text);

/* For a count in which 0 stands for none. */
void bf_json_count_or_null(bf_json_writer *writer, const char *key, uint64_t count);

/* These write the draft, as text or as a list of lines, and clear it. */
void bf_json_text_flush(bf_json_writer *writer, const char *key, bf_buffer *draft);
void bf_json_lines_flush(bf_json_writer *writer, const char *key, bf_buffer *draft);

#endif
