/* JSON in which every value knows its place, and every number keeps the text that was typed. */
#ifndef BFRAG_READ_JSON_H
#define BFRAG_READ_JSON_H

#include "read/input.h"

/* Far deeper than any case nests, and few enough values for the tree to stay under 1 GiB. */
enum { BF_MAX_JSON_DEPTH = 32, BF_MAX_JSON_VALUES = 5000000 };

typedef enum {
    BF_JSON_LITERAL, /* true, false or null */
    BF_JSON_NUMBER,
    BF_JSON_STRING,
    BF_JSON_ARRAY,
    BF_JSON_OBJECT
} bf_json_type;

typedef struct bf_json {
    const char *text;            /* of a literal, number or string */
    const struct bf_json *key;   /* a string, for a member of an object */
    const struct bf_json *first; /* item or member */
    const struct bf_json *next;
    bf_place place;
    uint32_t count; /* of items or members */
    bf_json_type type;
} bf_json;

/* The tree lives in `pool`. `source` names the text in messages, and must last as long. */
bool bf_json_parse(const bf_json **root, const char *text, size_t length, const char *source,
                   bf_pool *pool, bf_error *error);
bool bf_json_read(const bf_json **root, bf_input *input, bf_pool *pool, bf_error *error);
bool bf_json_load(const bf_json **root, const char *path, bf_pool *pool, bf_error *error);

/* A string that stands for a flag's value. */
static inline bf_json bf_json_of_flag(const char *flag, const char *text)
{
    return (bf_json){.text = text, .place = {flag, 0, 0}, .type = BF_JSON_STRING};
}

#endif
