/*
 * The library knows no flag. Its messages and notes name an option by its key in a case, between
 * backticks, such as `max_request`. The command spells those as its flags on the way out.
 */
#ifndef BFRAG_BASE_OPTION_NAMES_H
#define BFRAG_BASE_OPTION_NAMES_H

#include "base/buffer.h"

/* Turns each `max_request` into the flag, which is just as long. `text` may be NULL. */
void bf_spell_as_flags(char *text);

/* The same, for what has been added to the buffer since its length was `start`. */
void bf_spell_as_flags_from(bf_buffer *buffer, size_t start);

#endif
