#include "base/option_names.h"

#include <stdbool.h>
#include <string.h>

#include "base/error.h"

/* Only these are respelt, so that a user's own backticks, quoted in a message, stay as they are. */
static const char *const names[] = {
#define OPTION(id, name, ...) name,
#include "option_table.h"
};

/* A key has an underscore where its option has a hyphen. */
static bool is_option(const char *key, size_t length)
{
    for (size_t i = 0; i < BF_COUNT(names); i++) {
        size_t same = 0;
        while (same < length && names[i][same] == (key[same] == '_' ? '-' : key[same])) {
            same++;
        }
        if (same == length && names[i][length] == '\0') {
            return true;
        }
    }
    return false;
}

void bf_spell_as_flags(char *text)
{
    for (char *mark = text; mark != NULL && (mark = strchr(mark, '`')) != NULL; mark++) {
        const size_t length = strcspn(mark + 1, "`");
        if (mark[1 + length] != '`' || !is_option(mark + 1, length)) {
            continue;
        }
        memmove(mark + 2, mark + 1, length);
        memset(mark, '-', 2);
        for (char *letter = mark + 2; letter < mark + 2 + length; letter++) {
            if (*letter == '_') {
                *letter = '-';
            }
        }
    }
}

void bf_spell_as_flags_from(bf_buffer *buffer, size_t start)
{
    if (buffer->length > start) {
        bf_spell_as_flags(buffer->data + start);
    }
}
