/* Typed values out of JSON. Every error names the value's place. */
#ifndef BFRAG_READ_FIELDS_H
#define BFRAG_READ_FIELDS_H

#include "read/json.h"

#define BF_WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* The member, or NULL. */
const bf_json *bf_member(const bf_json *object, const char *key);

/* `what` names the value, and `example` shows a good one. */
bool bf_expect(const bf_json *value, bf_json_type type, const char *what, const char *example,
               bf_error *error);

/* Fails on an unknown or repeated key. There are at most 64 `keys`. */
bool bf_check_keys(const bf_json *object, const char *const *keys, bf_error *error);

bool bf_require(const bf_json **value, const bf_json *object, const char *key, const char *example,
                bf_error *error);

/* "format", if it is there, must be one that this release reads. */
bool bf_check_format(const bf_json *object, bf_error *error);

bool bf_read_rational(mpq_t number, const bf_json *value, const char *what, bf_error *error);
bool bf_read_weight(mpq_t weight, const bf_json *value, const char *what, bf_error *error);

/* Each of these leaves its result alone if `value` is NULL. */
bool bf_read_count(uint64_t *count, const bf_json *value, uint64_t min, uint64_t max,
                   const char *what, bf_error *error);
bool bf_read_size(uint64_t *size, const bf_json *value, uint64_t min, const char *what,
                  bf_error *error);
bool bf_read_word(int *index, const bf_json *value, const char *const *words, const char *what,
                  bf_error *error);

/* The same, for a flag and its text, which may be NULL. */
bool bf_read_flag_count(uint64_t *count, const char *flag, const char *text, uint64_t min,
                        uint64_t max, bf_error *error);
bool bf_read_flag_word(int *index, const char *flag, const char *text, const char *const *words,
                       bf_error *error);

/* A list of 1 to `most` positive sizes, kept in `pool`. */
bool bf_read_sizes(uint64_t **sizes, const bf_json *list, size_t most, const char *what,
                   bf_pool *pool, bf_error *error);

#endif
