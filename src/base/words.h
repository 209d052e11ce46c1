/* Users' text: UTF-8, and choices from a list of words. Lists end with NULL. */
#ifndef BFRAG_BASE_WORDS_H
#define BFRAG_BASE_WORDS_H

#include "base/error.h"

/* The bytes in the UTF-8 character at `text`, or 0 if it is malformed. `text` ends with NUL. */
size_t bf_utf8_length(const char *text);

/* Replaces control characters and malformed bytes with '?'. */
void bf_make_printable(char *text);

/* The index of `word` in `words`, or -1. */
int bf_word_index(const char *word, const char *const *words);

/* The entry that `word` is probably a slip for, or NULL. */
const char *bf_word_nearest(const char *word, const char *const *words);

/* As bf_word_index, but a miss is an error that names `what`, the nearest word and the list. */
bool bf_word_choose(int *index, const char *word, const char *const *words, const char *what,
                    bf_error *error);

#endif
