#include "base/buffer.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/pool.h"

char *bf_buffer_room(bf_buffer *buffer, size_t length)
{
    if (buffer->failed ||
        !BF_RESERVE(buffer->data, buffer->capacity, buffer->length + length + 1)) {
        buffer->failed = true;
        return NULL;
    }
    return buffer->data + buffer->length;
}

void bf_buffer_append(bf_buffer *buffer, const char *bytes, size_t length)
{
    char *room = bf_buffer_room(buffer, length);
    if (room != NULL) {
        memcpy(room, bytes, length);
        room[length] = '\0';
        buffer->length += length;
    }
}

void bf_buffer_repeat(bf_buffer *buffer, char character, size_t count)
{
    char *room = bf_buffer_room(buffer, count);
    if (room != NULL) {
        memset(room, character, count);
        room[count] = '\0';
        buffer->length += count;
    }
}

void bf_puts(bf_buffer *buffer, const char *text)
{
    bf_buffer_append(buffer, text, strlen(text));
}

void bf_printf(bf_buffer *buffer, const char *format, ...)
{
    size_t expected = 128;
    for (char *room; (room = bf_buffer_room(buffer, expected)) != NULL;) {
        va_list arguments;
        va_start(arguments, format);
        const int length = vsnprintf(room, expected + 1, format, arguments);
        va_end(arguments);
        if (length < 0) {
            buffer->failed = true;
        } else if ((size_t)length <= expected) {
            buffer->length += (size_t)length;
            return;
        }
        expected = (size_t)length;
    }
}

const char *bf_buffer_text(const bf_buffer *buffer)
{
    return buffer->length == 0 ? "" : buffer->data;
}

void bf_buffer_rewind(bf_buffer *buffer)
{
    buffer->length = 0;
}

void bf_buffer_clear(bf_buffer *buffer)
{
    free(buffer->data);
    *buffer = (bf_buffer){0};
}
