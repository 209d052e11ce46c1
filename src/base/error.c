#include "base/error.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "base/words.h"

void bf_error_set(bf_error *error, bfrag_status status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    bf_make_printable(error->message);
    error->status = status;
}

void bf_error_locate(bf_error *error, bf_place place)
{
    if (bf_public_status(error) != BFRAG_BAD_INPUT || place.source == NULL ||
        *place.source == '\0') {
        return;
    }
    const bf_error cause = *error;
    if (place.line == 0) {
        bf_error_set(error, cause.status, "%s: %s", place.source, cause.message);
    } else if (place.column == 0) {
        bf_error_set(error, cause.status, "%s:%" PRIu64 ": %s", place.source, place.line,
                     cause.message);
    } else {
        bf_error_set(error, cause.status, "%s:%" PRIu64 ":%" PRIu32 ": %s", place.source,
                     place.line, place.column, cause.message);
    }
}
