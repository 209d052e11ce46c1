/* "memory", "base" and "one_root". */
#include <stdlib.h>
#include <string.h>

#include "base/integer.h"
#include "read/case/reader.h"

#define ROOT_EXAMPLE "{\"size\": 2048, \"count\": 64}"

static bool read_root_group(bf_root_group *group, const bf_json *object, bf_error *error)
{
    const bf_json *size;
    group->count = 1;
    if (!bf_expect(object, BF_JSON_OBJECT, "a root", ROOT_EXAMPLE, error)) {
        return false;
    }
    if (!bf_check_keys(object, BF_WORDS("size", "count"), error)) {
        return false;
    }
    if (!bf_require(&size, object, "size", "2048", error)) {
        return false;
    }
    if (!bf_read_size(&group->size, size, 1, "size", error)) {
        return false;
    }
    return bf_read_size(&group->count, bf_member(object, "count"), 1, "count", error);
}

static bool add_group(bf_scheme_spec *spec, bf_root_group group, bf_place place, bf_error *error)
{
    if (group.count > (BF_MAX_SIZE - spec->memory) / group.size) {
        return BF_REJECT_AT(error, place, "the roots pass 2^62 words; list fewer");
    }
    spec->memory += group.count * group.size;
    spec->root_count++;
    return true;
}

/* Such as 131,072, which is more likely one number than two roots. */
static bool has_thousands_marks(const char *text)
{
    size_t digits = strspn(text, "0123456789");
    if (digits == 0 || digits > 3) {
        return false;
    }
    for (text += digits; *text == ','; text += 1 + digits) {
        digits = strspn(text + 1, "0123456789");
        if (digits != 3) {
            return false;
        }
    }
    return *text == '\0';
}

/* SIZE[xCOUNT],... */
static bool read_root_text(bf_scheme_spec *spec, const bf_json *value, const bf_reader *reader)
{
    bf_error *error = reader->error;
    if (has_thousands_marks(value->text)) {
        return BF_REJECT_AT(error, value->place,
                            "the memory could be one size or a list of roots; write a size "
                            "without commas, or a list with a count, like 512x1,256");
    }
    char *text = bf_pool_text(reader->pool, value->text);
    bf_root_group *groups = BF_POOL_NEW(reader->pool, bf_root_group, BF_MAX_ROOT_GROUPS);
    if (text == NULL || groups == NULL) {
        return BF_NO_MEMORY(error);
    }
    spec->roots = groups;
    for (bool more = true; more;) {
        if (spec->root_count == BF_MAX_ROOT_GROUPS) {
            return BF_REJECT_AT(error, value->place, "memory has too many entries; list up to %d",
                                BF_MAX_ROOT_GROUPS);
        }
        const size_t length = strcspn(text, ",");
        more = text[length] == ',';
        text[length] = '\0';
        bf_json size = *value;
        bf_json count = *value;
        size.text = text;
        count.text = "1";
        char *times = strchr(text, 'x');
        if (times != NULL) {
            *times = '\0';
            count.text = times + 1;
        }
        bf_root_group *group = &groups[spec->root_count];
        if (!bf_read_size(&group->size, &size, 1, "a root's size", error) ||
            !bf_read_size(&group->count, &count, 1, "a root's count", error) ||
            !add_group(spec, *group, value->place, error)) {
            return false;
        }
        text += length + 1;
    }
    return true;
}

static bool is_hexadecimal(const bf_json *value)
{
    return value->type == BF_JSON_STRING && value->text[0] == '0' &&
           (value->text[1] == 'x' || value->text[1] == 'X');
}

bool bf_read_memory(bf_scheme_spec *spec, const bf_json *value, const bf_reader *reader)
{
    bf_error *error = reader->error;
    if (value->type == BF_JSON_STRING && !is_hexadecimal(value) &&
        strspn(value->text, "0123456789") > 0 && strpbrk(value->text, "x,") != NULL) {
        return read_root_text(spec, value, reader);
    }
    if (value->type != BF_JSON_ARRAY) {
        return bf_read_size(&spec->memory, value, 1, "memory", error);
    }
    if (value->count == 0 || value->count > BF_MAX_ROOT_GROUPS) {
        return BF_REJECT_AT(error, value->place,
                            "memory has %u entries; list from 1 to %d, like %s", value->count,
                            BF_MAX_ROOT_GROUPS, ROOT_EXAMPLE);
    }
    bf_root_group *group = BF_POOL_NEW(reader->pool, bf_root_group, value->count);
    if (group == NULL) {
        return BF_NO_MEMORY(error);
    }
    spec->roots = group;
    for (const bf_json *item = value->first; item != NULL; item = item->next, group++) {
        if (!read_root_group(group, item, error) || !add_group(spec, *group, item->place, error)) {
            return false;
        }
    }
    return true;
}

bool bf_read_base(bf_scheme_spec *spec, const bf_json *value, bf_error *error)
{
    spec->has_base = true;
    if (!is_hexadecimal(value)) {
        return bf_read_size(&spec->base, value, 0, "base", error);
    }
    const char *digits = value->text + 2;
    if (*digits == '\0' || digits[strspn(digits, "0123456789abcdefABCDEF")] != '\0') {
        return BF_REJECT_AT(error, value->place,
                            "the base is no address; write it like 4096 or 0x1000");
    }
    spec->base = strtoull(digits, NULL, 16); /* too many digits give the largest value */
    return spec->base <= BF_MAX_SIZE ||
           BF_REJECT_AT(error, value->place,
                        "the base is past 2^62; leave out its high digits, which do not change "
                        "its alignment to a power of two");
}

bool bf_read_one_root(bf_scheme_spec *spec, const bf_json *value, bf_error *error)
{
    const bool literal = value->type == BF_JSON_LITERAL;
    spec->one_root = literal && strcmp(value->text, "true") == 0;
    return spec->one_root || (literal && strcmp(value->text, "false") == 0) ||
           BF_REJECT_AT(error, value->place, "one_root must be true or false, without quotes");
}
