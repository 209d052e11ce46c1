#include "write/warning.h"

#include <string.h>

static const char *const headlines[] = {
    [BF_WARNING_LEFTOVER_ROOT] = "A leftover root sets the bounds",
    [BF_WARNING_FEW_ROOTS] = "The bounds need more roots than this memory has",
    [BF_WARNING_ESTIMATE_OUTSIDE] = "The estimate lies outside the bounds",
    [BF_WARNING_LOW_PREDICTION] = "The prediction is too low",
    [BF_WARNING_OTHER] = "The row has a warning"};

const char *bf_warning_headline(bf_warning_kind kind)
{
    return headlines[kind];
}

void bf_warning_begin(bf_buffer *out, bf_warning_kind kind)
{
    bf_printf(out, "%s: ", headlines[kind]);
}

bf_warning_kind bf_warning_kind_of(const char *warning)
{
    bf_warning_kind kind = 0;
    while (kind < BF_WARNING_OTHER &&
           strncmp(warning, headlines[kind], strlen(headlines[kind])) != 0) {
        kind++;
    }
    return kind;
}
