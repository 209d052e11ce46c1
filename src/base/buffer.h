/* Growing text. A zeroed buffer is empty. After a failed append, later ones do nothing. */
#ifndef BFRAG_BASE_BUFFER_H
#define BFRAG_BASE_BUFFER_H

#include "base/error.h"

typedef struct {
    char *data;
    size_t length;
    size_t capacity;
    bool failed;
} bf_buffer;

void bf_buffer_append(bf_buffer *buffer, const char *bytes, size_t length);
void bf_buffer_repeat(bf_buffer *buffer, char character, size_t count);
void bf_puts(bf_buffer *buffer, const char *text);
void bf_printf(bf_buffer *buffer, const char *format, ...) BF_PRINTF(2, 3);

/* Room for `length` more bytes and a NUL, or NULL. The caller adds what it wrote to `length`. */
char *bf_buffer_room(bf_buffer *buffer, size_t length);

/* The text so far; never NULL. */
const char *bf_buffer_text(const bf_buffer *buffer);

/* Empties the buffer and keeps its memory. */
void bf_buffer_rewind(bf_buffer *buffer);
void bf_buffer_clear(bf_buffer *buffer);

#endif
