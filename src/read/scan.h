/*
 * Taking a line apart. Each bf_take skips blanks first. If it fails, it leaves the cursor, and the
 * value too, except that bf_take_pointer gives 0.
 */
#ifndef BFRAG_READ_SCAN_H
#define BFRAG_READ_SCAN_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

static inline const char *bf_skip_blanks(const char *text)
{
    while (*text == ' ' || *text == '\t') {
        text++;
    }
    return text;
}

/* A line ends at \n in a preview, and at NUL once it has been read. */
static inline bool bf_at_end(const char *text)
{
    text = bf_skip_blanks(text);
    return *text == '\0' || *text == '\n';
}

/* In a preview. After the last line, it is the empty text at the end. */
static inline const char *bf_next_line(const char *line)
{
    line += strcspn(line, "\n");
    return line + (*line == '\n');
}

static inline bool bf_take(const char **cursor, const char *word)
{
    const char *text = bf_skip_blanks(*cursor);
    for (; *word != '\0'; word++, text++) {
        if (*text != *word) {
            return false;
        }
    }
    *cursor = text;
    return true;
}

static inline bool bf_take_decimal(const char **cursor, uint64_t *value)
{
    const char *text = bf_skip_blanks(*cursor);
    const char *first = text;
    uint64_t sum = 0;
    for (unsigned digit; (digit = (unsigned)(*text - '0')) < 10; text++) {
        if (__builtin_mul_overflow(sum, 10U, &sum) || __builtin_add_overflow(sum, digit, &sum)) {
            return false;
        }
    }
    if (text == first) {
        return false;
    }
    *value = sum;
    *cursor = text;
    return true;
}

/* Without 0x. */
static inline bool bf_take_hex(const char **cursor, uint64_t *value)
{
    /* One more than each digit's value. */
    static const unsigned char digits[256] = {
        ['0'] = 1, 2,  3,  4,  5,  6,          7,  8,  9,  10, ['A'] = 11,
        12,        13, 14, 15, 16, ['a'] = 11, 12, 13, 14, 15, 16};
    const char *text = bf_skip_blanks(*cursor);
    const char *first = text;
    uint64_t sum = 0;
    for (unsigned digit; (digit = digits[(unsigned char)*text]) != 0; text++) {
        sum = sum << 4 | (digit - 1);
    }
    const bool sound = text > first && text - first <= 16;
    if (sound) {
        *value = sum;
        *cursor = text;
    }
    return sound;
}

/* As printf writes a pointer or a %#x: 0x1f, 0 or (nil). */
static inline bool bf_take_pointer(const char **cursor, uint64_t *value)
{
    const char *text = *cursor;
    *value = 0;
    const bool sound = bf_take(&text, "0x") ? *text != ' ' && bf_take_hex(&text, value)
                                            : bf_take(&text, "0") || bf_take(&text, "(nil)");
    *cursor = sound ? text : *cursor;
    return sound;
}

#endif
