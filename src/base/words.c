#include "base/words.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/integer.h"

enum { LONGEST_WORD = 40 }; /* more than any known word; the rest of a slip is ignored */

size_t bf_utf8_length(const char *text)
{
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] < 0x80) {
        return 1;
    }
    if (bytes[0] < 0xC2 || bytes[0] > 0xF4) {
        return 0;
    }
    const size_t length = 2U + (bytes[0] >= 0xE0) + (bytes[0] >= 0xF0);
    uint32_t code = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80) {
            return 0;
        }
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code < least[length] || code > 0x10FFFF || surrogate ? 0 : length;
}

void bf_make_printable(char *text)
{
    while (*text != '\0') {
        const unsigned char lead = (unsigned char)*text;
        const size_t length = bf_utf8_length(text);
        const bool control =
            lead < 0x20 || lead == 0x7F || (lead == 0xC2 && (unsigned char)text[1] < 0xA0);
        if (length == 0 || control) {
            *text++ = '?';
        } else {
            text += length;
        }
    }
}

int bf_word_index(const char *word, const char *const *words)
{
    for (int i = 0; words[i] != NULL; i++) {
        if (strcmp(word, words[i]) == 0) {
            return i;
        }
    }
    return -1;
}

/* Edits from a to b, where swapping two neighbours is one edit and letter case is none. */
static size_t distance(const char *a, const char *b)
{
    const size_t rows = bf_min(strlen(a), LONGEST_WORD);
    const size_t columns = bf_min(strlen(b), LONGEST_WORD);
    size_t cost[LONGEST_WORD + 1][LONGEST_WORD + 1];
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            const bool differ = tolower((unsigned char)a[i - 1]) != b[j - 1];
            cost[i][j] =
                bf_min(bf_min(cost[i - 1][j], cost[i][j - 1]) + 1, cost[i - 1][j - 1] + differ);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                cost[i][j] = bf_min(cost[i][j], cost[i - 2][j - 2] + 1);
            }
        }
    }
    return cost[rows][columns];
}

const char *bf_word_nearest(const char *word, const char *const *words)
{
    const char *nearest = NULL;
    const size_t length = strlen(word);
    size_t best = bf_min(length / 3, 3) + 2;
    for (; *words != NULL; words++) {
        const bool abbreviates = length >= 3 && strncmp(word, *words, length) == 0;
        const size_t edits = bf_min(distance(word, *words), abbreviates ? 2 : SIZE_MAX);
        if (edits < best) {
            best = edits;
            nearest = *words;
        }
    }
    return nearest;
}

bool bf_word_choose(int *index, const char *word, const char *const *words, const char *what,
                    bf_error *error)
{
    *index = bf_word_index(word, words);
    if (*index >= 0) {
        return true;
    }
    char list[512] = "";
    for (size_t i = 0; words[i] != NULL; i++) {
        const size_t used = strlen(list);
        (void)snprintf(list + used, sizeof list - used, "%s%s", i > 0 ? ", " : "", words[i]);
    }
    const char *nearest = bf_word_nearest(word, words);
    if (nearest != NULL) {
        return BF_REJECT(error, "unknown %s \"%.60s\"; did you mean \"%s\"? Known: %s", what, word,
                         nearest, list);
    }
    return BF_REJECT(error, "unknown %s \"%.60s\"; write one of: %s", what, word, list);
}
