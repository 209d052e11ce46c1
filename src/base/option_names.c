#include "base/option_names.h"

#include <stdbool.h>
#include <string.h>

#include "base/error.h"

/* Only these are respelt, so that a user's own backticks, quoted in a message, stay as they are. */
static const char *const names[] = {
    "blocks",       "classes",       "column",      "decimal_mark", "estimate",  "explain",
    "find_memory",  "format",        "free_list",   "header",       "histogram", "input_format",
    "lifetime",     "max_block",     "max_request", "max_rules",    "max_sizes", "memory",
    "min_block",    "observed_unit", "page",        "pid",          "requests",  "runs",
    "scheme",       "seed",          "shard",       "shift",        "simulate",  "size_sets",
    "skip_damaged", "split",         "warmup",      "weighting",    "counts",    "each",
    "effort",       "peak",          "witness",     "order",        "orders",    "pageblock",
    "start",        "compact",       "cma",         "base",         "metadata",  "one_root",
    "slab",         "log",           "robust",      "alignment",    "realloc",
};

static bool is_option(const char *text, size_t length)
{
    for (size_t i = 0; i < BF_COUNT(names); i++) {
        if (strncmp(names[i], text, length) == 0 && names[i][length] == '\0') {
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
