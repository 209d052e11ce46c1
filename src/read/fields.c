#include "read/fields.h"

#include <string.h>

#include "base/integer.h"
#include "base/number.h"
#include "base/words.h"

const bf_json *bf_member(const bf_json *object, const char *key)
{
    for (const bf_json *member = object->first; member != NULL; member = member->next) {
        if (member->key != NULL && strcmp(member->key->text, key) == 0) {
            return member;
        }
    }
    return NULL;
}

bool bf_expect(const bf_json *value, bf_json_type type, const char *what, const char *example,
               bf_error *error)
{
    static const char *const names[] = {"true or false", "a number", "a string", "a list",
                                        "an object"};
    return value->type == type ||
           BF_REJECT_AT(error, value->place, "%s must be %s, not %s; write it like %s", what,
                        names[type],
                        value->type == BF_JSON_LITERAL ? value->text : names[value->type], example);
}

bool bf_check_keys(const bf_json *object, const char *const *keys, bf_error *error)
{
    uint64_t seen = 0;
    for (const bf_json *member = object->first; member != NULL; member = member->next) {
        int index;
        if (!bf_word_choose(&index, member->key->text, keys, "key", error)) {
            return BF_LOCATE(error, member->key->place);
        }
        if ((seen >> index & 1) != 0) {
            return BF_REJECT_AT(error, member->key->place, "duplicate key \"%s\"; keep only one",
                                keys[index]);
        }
        seen |= UINT64_C(1) << index;
    }
    return true;
}

bool bf_require(const bf_json **value, const bf_json *object, const char *key, const char *example,
                bf_error *error)
{
    *value = bf_member(object, key);
    return *value != NULL ||
           BF_REJECT_AT(error, object->place, "\"%s\" is missing; add it, like \"%s\": %s", key,
                        key, example);
}

bool bf_check_format(const bf_json *object, bf_error *error)
{
    const bf_json *format = bf_member(object, "format");
    return format == NULL || (format->type == BF_JSON_NUMBER && strcmp(format->text, "1") == 0) ||
           BF_REJECT_AT(
               error, format->place,
               "this release reads only \"format\": 1; write that, or use a newer release");
}

static bool is_numeric(const bf_json *value, const char *what, bf_error *error)
{
    return value->type == BF_JSON_STRING || bf_expect(value, BF_JSON_NUMBER, what, "64", error);
}

bool bf_read_count(uint64_t *count, const bf_json *value, uint64_t min, uint64_t max,
                   const char *what, bf_error *error)
{
    if (value == NULL) {
        return true;
    }
    if (!is_numeric(value, what, error)) {
        return false;
    }
    return bf_parse_size(count, value->text, min, max, what, error) ||
           BF_LOCATE(error, value->place);
}

bool bf_read_size(uint64_t *size, const bf_json *value, uint64_t min, const char *what,
                  bf_error *error)
{
    return bf_read_count(size, value, min, BF_MAX_SIZE, what, error);
}

bool bf_read_rational(mpq_t number, const bf_json *value, const char *what, bf_error *error)
{
    if (!is_numeric(value, what, error)) {
        return false;
    }
    return bf_parse_rational(number, value->text, what, error) || BF_LOCATE(error, value->place);
}

bool bf_read_weight(mpq_t weight, const bf_json *value, const char *what, bf_error *error)
{
    if (!is_numeric(value, what, error)) {
        return false;
    }
    return bf_parse_weight(weight, value->text, what, error) || BF_LOCATE(error, value->place);
}

bool bf_read_word(int *index, const bf_json *value, const char *const *words, const char *what,
                  bf_error *error)
{
    if (value == NULL) {
        return true;
    }
    if (!bf_expect(value, BF_JSON_STRING, what, words[0], error)) {
        return false;
    }
    return bf_word_choose(index, value->text, words, what, error) || BF_LOCATE(error, value->place);
}

bool bf_read_flag_count(uint64_t *count, const char *flag, const char *text, uint64_t min,
                        uint64_t max, bf_error *error)
{
    const bf_json value = bf_json_of_flag(flag, text);
    return text == NULL || bf_read_count(count, &value, min, max, "the value", error);
}

bool bf_read_flag_word(int *index, const char *flag, const char *text, const char *const *words,
                       bf_error *error)
{
    const bf_json value = bf_json_of_flag(flag, text);
    return text == NULL || bf_read_word(index, &value, words, "value", error);
}

bool bf_read_sizes(uint64_t **sizes, const bf_json *list, size_t most, const char *what,
                   bf_pool *pool, bf_error *error)
{
    if (!bf_expect(list, BF_JSON_ARRAY, what, "[32, 16]", error)) {
        return false;
    }
    if (list->count == 0 || list->count > most) {
        return BF_REJECT_AT(error, list->place, "%s has %u sizes; list from 1 to %zu", what,
                            list->count, most);
    }
    uint64_t *size = *sizes = BF_POOL_NEW(pool, uint64_t, list->count);
    if (size == NULL) {
        return BF_NO_MEMORY(error);
    }
    for (const bf_json *item = list->first; item != NULL; item = item->next) {
        if (!bf_read_size(size++, item, 1, "the size", error)) {
            return false;
        }
    }
    return true;
}
