/*
 * cJSON checks the structure and decodes the strings. It keeps neither places nor the text of
 * numbers, and lets some malformed tokens pass, so a scan of the tokens comes first and the two
 * are then walked side by side.
 */
#include "read/json.h"

#include <cjson/cJSON.h>
#include <ctype.h>
#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "base/words.h"
#include "read/input.h"

#define DIGITS "0123456789"

typedef struct {
    char *text; /* a copy, in which each token's text ends up terminated */
    const char *end;
    const char *cursor;
    bf_place place;  /* of the cursor */
    bf_json *tokens; /* values and keys, in order; for now `count` is a token's length */
    size_t count;
    size_t capacity;
    int depth;
} scanner;

static void advance(scanner *s, size_t bytes)
{
    for (; bytes > 0; bytes--, s->cursor++) {
        if (*s->cursor == '\n' || (*s->cursor == '\r' && s->cursor[1] != '\n')) {
            s->place.line++;
            s->place.column = 1;
        } else {
            s->place.column += ((unsigned char)*s->cursor & 0xC0) != 0x80;
        }
    }
}

/* Each of these gives a token's length, or where it goes wrong and why. */
static size_t string_length(const char *text, const char **fault)
{
    size_t i = 1;
    while (text[i] != '"' && *fault == NULL) {
        const size_t bytes = bf_utf8_length(text + i);
        if ((unsigned char)text[i] < 0x20) {
            *fault = "the string is not closed, or holds a control character; end it with \", and "
                     "write a tab or line break as \\t or \\n";
        } else if (bytes == 0) {
            *fault = "this is not UTF-8; save the file as UTF-8";
        } else if (text[i] != '\\') {
            i += bytes;
        } else if (text[i + 1] != '\0' && strchr("\"\\/bfnrt", text[i + 1]) != NULL) {
            i += 2;
        } else if (text[i + 1] == 'u' && strspn(text + i + 2, DIGITS "abcdefABCDEF") >= 4 &&
                   strncmp(text + i + 2, "0000", 4) != 0) {
            i += 6;
        } else {
            *fault = "this escape is not allowed; write a backslash as \\\\, and leave out \\u0000";
        }
    }
    return i + (*fault == NULL);
}

static size_t number_length(const char *text, const char **fault)
{
    const char *cursor = text + (*text == '-');
    size_t digits = strspn(cursor, DIGITS);
    bool sound = digits == 1 || (digits > 1 && *cursor != '0');
    cursor += digits;
    if (*cursor == '.') {
        digits = strspn(++cursor, DIGITS);
        sound &= digits > 0;
        cursor += digits;
    }
    if (*cursor == 'e' || *cursor == 'E') {
        cursor += 1 + (cursor[1] == '+' || cursor[1] == '-');
        digits = strspn(cursor, DIGITS);
        sound &= digits > 0;
        cursor += digits;
    }
    if (!sound || isalnum((unsigned char)*cursor) ||
        (*cursor != '\0' && strchr("./^%-+_", *cursor))) {
        *fault = "this is not a JSON number; write it like 2048 or 0.5, or in quotes like \"128K\" "
                 "or \"1/3\"";
        return 0;
    }
    return (size_t)(cursor - text);
}

static size_t literal_length(const char *text, const char **fault)
{
    static const char *const literals[] = {"true", "false", "null"};
    for (size_t i = 0; i < BF_COUNT(literals); i++) {
        if (strncmp(text, literals[i], strlen(literals[i])) == 0) {
            return strlen(literals[i]);
        }
    }
    *fault =
        *text == '/' || *text == '#'
            ? "JSON has no comments; remove this one"
            : "this is not JSON; write keys and words in straight double quotes, like \"binary\"";
    return 0;
}

static bool scan_token(scanner *s, bf_error *error)
{
    const char lead = *s->cursor;
    const char *fault = NULL;
    bf_json token = {.text = s->cursor, .place = s->place, .type = BF_JSON_LITERAL};
    size_t length = 1;
    if (lead == '{' || lead == '[') {
        token.type = lead == '{' ? BF_JSON_OBJECT : BF_JSON_ARRAY;
        fault =
            ++s->depth > BF_MAX_JSON_DEPTH ? "the nesting is deeper than the limit of 32" : NULL;
    } else if (lead == '"') {
        token.type = BF_JSON_STRING;
        length = string_length(s->cursor, &fault);
    } else if (lead == '-' || lead == '+' || lead == '.' || isdigit((unsigned char)lead)) {
        token.type = BF_JSON_NUMBER;
        length = number_length(s->cursor, &fault);
    } else {
        length = literal_length(s->cursor, &fault);
    }
    advance(s, length);
    if (s->count == BF_MAX_JSON_VALUES) {
        fault = "the file has more than the limit of 5,000,000 values; put a long table in a CSV";
    }
    if (fault != NULL) {
        return BF_REJECT_AT(error, s->place, "%s", fault);
    }
    if (!BF_RESERVE(s->tokens, s->capacity, s->count + 1)) {
        return BF_NO_MEMORY(error);
    }
    token.count = (uint32_t)length;
    s->tokens[s->count++] = token;
    return true;
}

static bool scan(scanner *s, bf_error *error)
{
    bf_place comma = {0}; /* set while the last token is a comma */
    while (advance(s, strspn(s->cursor, " \t\r\n")), s->cursor < s->end) {
        const char lead = *s->cursor;
        const bool closes = lead == '}' || lead == ']';
        if (closes && comma.source != NULL) {
            return BF_REJECT_AT(error, comma, "a comma may not come before %c; remove it", lead);
        }
        comma = lead == ',' ? s->place : (bf_place){0};
        s->depth -= closes && s->depth > 0;
        if (closes || lead == ',' || lead == ':') {
            advance(s, 1);
        } else if (!scan_token(s, error)) {
            return false;
        }
    }
    return s->count > 0 || BF_REJECT_AT(error, s->place, "the file is empty; write a JSON object");
}

static cJSON *parse_structure(scanner *s, bf_error *error)
{
    /* cJSON notes its last error in a global. */
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    const char *stop = NULL;
    (void)pthread_mutex_lock(&lock);
    errno = 0;
    cJSON *tree = cJSON_ParseWithLengthOpts(s->text, (size_t)(s->end - s->text) + 1, &stop, true);
    const bool ran_out = errno == ENOMEM; /* cJSON gives no reason, but malloc does */
    (void)pthread_mutex_unlock(&lock);
    if (tree != NULL) {
        return tree;
    }
    if (ran_out) {
        (void)BF_NO_MEMORY(error);
        return NULL;
    }
    s->cursor = s->text;
    s->place.line = s->place.column = 1;
    advance(s, stop == NULL ? 0 : (size_t)(stop - s->text));
    (void)BF_REJECT_AT(error, s->place, "%s",
                       s->cursor >= s->end
                           ? "the file ends too soon; close every { and ["
                           : "the JSON is malformed here; look for a missing comma, colon or "
                             "bracket, or for text after the end");
    return NULL;
}

/* Ends a token's text in place. A decoded string is never longer than its spelling. */
static void finish_token(scanner *s, bf_json *token, const char *decoded)
{
    char *text = s->text + (token->text - s->text);
    if (token->type == BF_JSON_STRING) {
        memcpy(text, decoded, strlen(decoded) + 1);
    } else if (token->type == BF_JSON_ARRAY || token->type == BF_JSON_OBJECT) {
        token->text = "";
    } else {
        text[token->count] = '\0';
    }
    token->count = 0;
}

static void link_tokens(scanner *s, const cJSON *item)
{
    struct {
        const cJSON *item;
        bf_json *node;
        const bf_json **tail;
    } open[BF_MAX_JSON_DEPTH];
    int depth = 0;
    bf_json *token = s->tokens;
    while (item != NULL) {
        if (item->string != NULL) {
            finish_token(s, token, item->string);
            token[1].key = token;
            token++;
        }
        finish_token(s, token, item->valuestring);
        if (depth > 0) {
            *open[depth - 1].tail = token;
            open[depth - 1].tail = &token->next;
            open[depth - 1].node->count++;
        }
        if (item->child != NULL) {
            open[depth].item = item;
            open[depth].node = token;
            open[depth++].tail = &token->first;
            item = item->child;
        } else {
            while (item->next == NULL && depth > 0) {
                item = open[--depth].item;
            }
            item = item->next;
        }
        token++;
    }
}

/* cJSON copies a number into 64 bytes, and would stumble on a longer one. */
static void mask_numbers(const scanner *s, char *masked)
{
    for (size_t i = 0; i < s->count; i++) {
        if (s->tokens[i].type == BF_JSON_NUMBER) {
            char *number = masked + (s->tokens[i].text - s->text);
            memset(number, ' ', s->tokens[i].count);
            *number = '0';
        }
    }
}

bool bf_json_parse(const bf_json **root, const char *text, size_t length, const char *source,
                   bf_pool *pool, bf_error *error)
{
    if (length > BF_MAX_DOCUMENT_BYTES) {
        return BF_REJECT_AT(error, (bf_place){.source = source},
                            "the document is larger than the limit of 64 MiB");
    }
    if (length >= 3 && memcmp(text, "\xEF\xBB\xBF", 3) == 0) {
        text += 3;
        length -= 3;
    }
    char *copy = BF_POOL_NEW(pool, char, length + 1);
    if (copy == NULL) {
        return BF_NO_MEMORY(error);
    }
    memcpy(copy, text, length);
    scanner s = {.text = copy, .end = copy + length, .cursor = copy, .place = {source, 1, 1}};
    const bool scanned = scan(&s, error);
    if (!bf_pool_adopt(pool, s.tokens, free)) {
        return BF_NO_MEMORY(error);
    }
    if (!scanned) {
        return false;
    }
    mask_numbers(&s, copy);
    cJSON *tree = parse_structure(&s, error);
    if (tree == NULL) {
        return false;
    }
    memcpy(copy, text, length);
    link_tokens(&s, tree);
    cJSON_Delete(tree);
    *root = s.tokens;
    return true;
}

bool bf_json_read(const bf_json **root, bf_input *input, bf_pool *pool, bf_error *error)
{
    bf_buffer text = {0};
    const char *source = bf_pool_text(pool, input->place.source);
    const bool ok = (source != NULL || BF_NO_MEMORY(error)) &&
                    bf_input_rest(input, &text, BF_MAX_DOCUMENT_BYTES, error) &&
                    bf_json_parse(root, bf_buffer_text(&text), text.length, source, pool, error);
    bf_buffer_clear(&text);
    return ok;
}

bool bf_json_load(const bf_json **root, const char *path, bf_pool *pool, bf_error *error)
{
    bf_input input;
    const bool ok = bf_input_open(&input, path, error) && bf_json_read(root, &input, pool, error);
    bf_input_close(&input);
    return ok;
}
