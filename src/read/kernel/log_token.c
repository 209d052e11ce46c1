#include "read/kernel/log_token.h"

#include <ctype.h>
#include <strings.h>

#include "base/error.h"
#include "base/words.h"
#include "read/scan.h"
#include "read/snapshot_formats.h"

static bool take_kb(const char **cursor)
{
    const bool found = strncasecmp(*cursor, "kB", 2) == 0;
    *cursor += found ? 2 : 0;
    return found;
}

static bool take_cell(const char **cursor, uint64_t *count, uint64_t *kb)
{
    const char *text = *cursor;
    if (!bf_take_decimal(&text, count) || !bf_take(&text, "*") || !bf_take_decimal(&text, kb) ||
        !take_kb(&text)) {
        return false;
    }
    *cursor = text;
    return true;
}

bool bf_log_has_lists(const char *line)
{
    int cells = 0;
    for (const char *star = strchr(line, '*'); star != NULL; star = strchr(star + 1, '*')) {
        const char *text = star > line ? star - 1 : star;
        uint64_t count;
        uint64_t kb;
        cells += take_cell(&text, &count, &kb);
    }
    return cells >= 2;
}

static void set_name(bf_log_token *token, const char *text, size_t length)
{
    length = length < sizeof token->name ? length : 0;
    memcpy(token->name, text, length);
    token->name[length] = '\0';
}

static bf_token_kind take_digits(bf_log_token *token, const char **cursor)
{
    if (take_cell(cursor, &token->count, &token->number)) {
        return BF_TOKEN_CELL;
    }
    const char *text = *cursor;
    const size_t length = strspn(text, "0123456789");
    set_name(token, text, length);
    *cursor += length;
    return bf_take_decimal(&text, &token->number) && take_kb(cursor) ? BF_TOKEN_STARLESS
                                                                     : BF_TOKEN_OTHER;
}

/* A vendor's own zone is believed only with the kernel's very words after it. */
static bf_token_kind after_zone(const char *name, const char *text)
{
    static const char *const names[] = {BF_ZONE_NAMES, NULL};
    const bool known = bf_word_index(name, names) >= 0;
    uint64_t count;
    uint64_t kb;
    if (bf_take(&text, "free:") && bf_take_decimal(&text, &kb) && take_kb(&text)) {
        return known || bf_take(&text, "min:") || bf_take(&text, "boost:") ? BF_TOKEN_MARKS
                                                                           : BF_TOKEN_OTHER;
    }
    if (!bf_take(&text, ":")) {
        return BF_TOKEN_OTHER;
    }
    const bool starless = bf_at_end(text) || (isdigit((unsigned char)*bf_skip_blanks(text)) &&
                                              strstr(text, "kB") != NULL);
    return take_cell(&text, &count, &kb) || (known && starless) ? BF_TOKEN_LISTS : BF_TOKEN_OTHER;
}

static bf_token_kind take_word(bf_log_token *token, const char **cursor)
{
    const char *start = *cursor;
    if (bf_take(cursor, "lowmem_reserve[]:") || bf_take(cursor, "lowmem_reserve:")) {
        return BF_TOKEN_RESERVES;
    }
    if (bf_take(cursor, "Node") && bf_take_decimal(cursor, &token->number)) {
        return BF_TOKEN_NODE;
    }
    size_t length = 0;
    while (isalnum((unsigned char)start[length]) || start[length] == '_') {
        length++;
    }
    const size_t tail = strlen("free");
    if (isupper((unsigned char)*start) && length > tail &&
        strncmp(start + length - tail, "free:", tail + 1) == 0) {
        length -= tail;
    }
    set_name(token, start, length);
    *cursor = start + length;
    const bf_token_kind kind = isupper((unsigned char)*start) && *token->name != '\0'
                                   ? after_zone(token->name, *cursor)
                                   : BF_TOKEN_OTHER;
    if (kind != BF_TOKEN_OTHER) {
        return kind;
    }
    const char *text = *cursor + 1;
    if ((**cursor != ':' && **cursor != '=') || !bf_take_decimal(&text, &token->number)) {
        return BF_TOKEN_OTHER;
    }
    *cursor = text;
    return take_kb(cursor) ? BF_TOKEN_KB : BF_TOKEN_PAGES;
}

bf_log_token bf_log_take_token(const char **cursor)
{
    bf_log_token token = {0};
    const char *text = *cursor;
    const size_t letters = *text == '(' ? strspn(text + 1, "UMERHCI") : 0;
    if (isdigit((unsigned char)*text)) {
        token.kind = take_digits(&token, cursor);
    } else if (isalpha((unsigned char)*text)) {
        token.kind = take_word(&token, cursor);
    } else if (letters > 0 && letters <= BF_SNAPSHOT_MAX_TYPES && text[letters + 1] == ')') {
        token.kind = BF_TOKEN_LETTERS;
        set_name(&token, text + 1, letters);
        *cursor += letters + 2;
    } else {
        token.kind = *text == '=' ? BF_TOKEN_EQUALS : BF_TOKEN_OTHER;
        ++*cursor;
    }
    return token;
}
