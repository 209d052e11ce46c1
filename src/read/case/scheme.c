/* "scheme". */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/integer.h"
#include "read/case/reader.h"
#include "read/input.h"

/* A real chain has one or two files, so a longer one than this is taken for a circle. */
enum { MAX_FILES_IN_A_CHAIN = 8 };

#define RULE_EXAMPLE "{\"size\": 4, \"into\": [3, 1]}"

static bool read_start(bf_scheme_spec *spec, const bf_json *object, const bf_reader *reader)
{
    const bf_json *start = bf_member(object, "start");
    uint64_t *sizes;
    if (start == NULL) {
        return true;
    }
    if (!bf_read_sizes(&sizes, start, BF_MAX_SIZES, "start", reader->pool, reader->error)) {
        return false;
    }
    bool sound = start->count >= spec->lag &&
                 (bf_member(object, "min_block") == NULL || sizes[0] >= spec->min_block);
    for (size_t i = 1; i < start->count; i++) {
        sound &= sizes[i] > sizes[i - 1];
    }
    spec->sizes = sizes;
    spec->size_count = start->count;
    return sound || BF_REJECT_AT(reader->error, start->place,
                                 "start must list at least lag (%" PRIu64 ") rising sizes, in "
                                 "words and none below min_block; write it like [24, 40]",
                                 spec->lag);
}

static bool read_family(bf_scheme_spec *spec, const bf_json *object, const bf_reader *reader)
{
    bf_error *error = reader->error;
    const bool bare = object->type == BF_JSON_STRING;
    int family = 0;
    if (!bf_read_word(&family, bare ? object : bf_member(object, "family"), bf_family_names,
                      "family", error)) {
        return false;
    }
    *spec = bf_scheme_spec_of_family((bf_family)family, BF_DEFAULT_MIN_BLOCK, 0);
    const bf_json *extra = bf_member(object, "lag");
    extra = extra != NULL ? extra : bf_member(object, "start");
    if (extra != NULL && family != BF_FIBONACCI) {
        return BF_REJECT_AT(error, extra->key->place,
                            "\"%s\" belongs to the fibonacci family; remove it", extra->key->text);
    }
    if (!bf_read_size(&spec->min_block, bf_member(object, "min_block"), 1, "min_block", error)) {
        return false;
    }
    if (!bf_read_size(&spec->max_block, bf_member(object, "max_block"), 1, "max_block", error)) {
        return false;
    }
    if (!bf_read_count(&spec->lag, bf_member(object, "lag"), 1, BF_MAX_SIZES, "lag", error)) {
        return false;
    }
    return read_start(spec, object, reader);
}

static bool read_split(bf_split *split, const bf_json *object, uint64_t unit,
                       const bf_reader *reader)
{
    bf_error *error = reader->error;
    const bf_json *size;
    const bf_json *into;
    uint64_t *parts;
    if (!bf_expect(object, BF_JSON_OBJECT, "a rule", RULE_EXAMPLE, error) ||
        !bf_check_keys(object, BF_WORDS("size", "into", "repeat", "lost"), error) ||
        !bf_require(&size, object, "size", "4", error) ||
        !bf_require(&into, object, "into", "[3, 1]", error) ||
        !bf_read_count(&split->size, size, 1, BF_MAX_SIZE / unit, "size", error) ||
        !bf_read_size(&split->repeat, bf_member(object, "repeat"), 2, "repeat", error) ||
        !bf_read_size(&split->lost, bf_member(object, "lost"), 0, "lost", error) ||
        !bf_read_sizes(&parts, into, BF_MAX_PARTS, "into", reader->pool, error)) {
        return false;
    }
    uint64_t sum = 0;
    for (size_t i = 0; i < into->count; i++) {
        sum = bf_min(sum + parts[i], 2 * BF_MAX_SIZE);
        parts[i] *= unit;
    }
    if (into->count < 2) {
        return BF_REJECT_AT(error, into->place, "a rule needs two or more parts; write it like %s",
                            RULE_EXAMPLE);
    }
    if (split->lost > 0 && sum + split->lost != split->size) {
        return BF_REJECT_AT(error, into->place,
                            "the parts sum to %" PRIu64 " and %" PRIu64 " are lost, but the size "
                            "is %" PRIu64 "; make the two add up to it",
                            sum, split->lost, split->size);
    }
    if (split->lost == 0 && sum < split->size) {
        return BF_REJECT_AT(error, into->place,
                            "the parts sum to %" PRIu64 ", but the size is %" PRIu64
                            "; write parts that sum to %" PRIu64 ", or add \"lost\": %" PRIu64,
                            sum, split->size, split->size, split->size - sum);
    }
    if (sum > split->size) {
        return BF_REJECT_AT(error, into->place,
                            "the parts sum to %" PRIu64 ", but the size is %" PRIu64
                            "; write parts that sum to %" PRIu64,
                            sum, split->size, split->size);
    }
    split->size *= unit;
    split->lost *= unit;
    split->parts = parts;
    split->part_count = into->count;
    return true;
}

static bool read_splits(bf_scheme_spec *spec, const bf_json *object, const bf_reader *reader)
{
    bf_error *error = reader->error;
    const bf_json *list = bf_member(object, "splits");
    uint64_t unit = 1;
    if (!bf_expect(list, BF_JSON_ARRAY, "splits", "[" RULE_EXAMPLE "]", error) ||
        !bf_read_size(&unit, bf_member(object, "unit"), 1, "unit", error) ||
        !bf_read_size(&spec->max_block, bf_member(object, "max_block"), 1, "max_block", error)) {
        return false;
    }
    if (list->count > BF_MAX_RULES) {
        return BF_REJECT_AT(error, list->place, "there are %u rules; list at most %d", list->count,
                            BF_MAX_RULES);
    }
    bf_split *split = BF_POOL_NEW(reader->pool, bf_split, list->count);
    spec->kind = BF_SPEC_SPLITS;
    spec->splits = split;
    spec->split_count = list->count;
    bool ok = split != NULL || BF_NO_MEMORY(error);
    for (const bf_json *rule = list->first; ok && rule != NULL; rule = rule->next) {
        ok = read_split(split++, rule, unit, reader);
    }
    return ok;
}

static bool read_classes(bf_scheme_spec *spec, const bf_json *list, const bf_reader *reader)
{
    uint64_t *sizes;
    if (!bf_read_sizes(&sizes, list, BF_MAX_SIZES, "sizes", reader->pool, reader->error)) {
        return false;
    }
    qsort(sizes, list->count, sizeof *sizes, bf_compare_sizes);
    *spec = (bf_scheme_spec){.kind = BF_SPEC_SIZES, .sizes = sizes, .size_count = list->count};
    return true;
}

/* Replaces {"file": PATH} with the scheme in that file, or with NULL once it has read a list. */
static bool follow_file(const bf_json **value, bf_scheme_spec *spec, const bf_reader *reader)
{
    bf_error *error = reader->error;
    const bf_json *name = bf_member(*value, "file");
    if (!bf_check_keys(*value, BF_WORDS("file", "format", "$schema"), error) ||
        !bf_expect(name, BF_JSON_STRING, "file", "\"scheme.json\"", error)) {
        return false;
    }
    const char *path = bf_path_beside(name->place.source, name->text, reader->pool);
    if (path == NULL) {
        return BF_NO_MEMORY(error);
    }
    bf_input input;
    bool ok = bf_input_open(&input, path, error) || BF_LOCATE(error, name->place);
    *value = NULL;
    if (ok && strchr("{[\"", bf_input_preview(&input)[strspn(bf_input_preview(&input), " \t\n")]) !=
                  NULL) {
        ok = bf_json_read(value, &input, reader->pool, error) && bf_check_format(*value, error);
        const bf_json *inner = ok ? bf_member(*value, "scheme") : NULL; /* it may be a whole case */
        *value = inner != NULL ? inner : *value;
    } else if (ok) {
        ok = bf_read_size_list(spec, &input, reader);
    }
    bf_input_close(&input);
    return ok;
}

static bool read_object(bf_scheme_spec *spec, const bf_json *value, const bf_reader *reader)
{
    bf_error *error = reader->error;
    if (!bf_expect(value, BF_JSON_OBJECT, "scheme", "\"binary\" or {\"family\": \"binary\"}",
                   error)) {
        return false;
    }
    if (bf_member(value, "family") != NULL) {
        if (!bf_check_keys(
                value,
                BF_WORDS("family", "min_block", "max_block", "lag", "start", "format", "$schema"),
                error)) {
            return false;
        }
        return read_family(spec, value, reader);
    }
    if (bf_member(value, "splits") != NULL) {
        if (!bf_check_keys(value, BF_WORDS("splits", "unit", "max_block", "format", "$schema"),
                           error)) {
            return false;
        }
        return read_splits(spec, value, reader);
    }
    if (bf_member(value, "sizes") != NULL) {
        if (!bf_check_keys(value, BF_WORDS("sizes", "slab", "format", "$schema"), error)) {
            return false;
        }
        return read_classes(spec, bf_member(value, "sizes"), reader) &&
               bf_read_size(&spec->slab, bf_member(value, "slab"), 1, "slab", error);
    }
    return bf_check_keys(value,
                         BF_WORDS("family", "splits", "sizes", "file", "min_block", "max_block",
                                  "lag", "start", "unit", "format", "$schema"),
                         error) &&
           BF_REJECT_AT(
               error, value->place,
               "the scheme is not stated; add \"family\", \"splits\", \"sizes\" or \"file\"");
}

bool bf_read_scheme(bf_scheme_spec *spec, const bf_json *value, const bf_reader *reader)
{
    bf_scheme_spec scheme = {0};
    for (int files = 0; value != NULL && bf_member(value, "file") != NULL; files++) {
        if (files == MAX_FILES_IN_A_CHAIN) {
            return BF_REJECT_AT(reader->error, value->place,
                                "the scheme files name each other in a circle; state the scheme");
        }
        if (!follow_file(&value, &scheme, reader)) {
            return false;
        }
    }
    bool ok = true;
    if (value != NULL && value->type == BF_JSON_ARRAY) {
        ok = read_classes(&scheme, value, reader);
    } else if (value != NULL && value->type == BF_JSON_STRING) {
        ok = read_family(&scheme, value, reader);
    } else if (value != NULL) {
        ok = read_object(&scheme, value, reader);
    }
    bf_scheme_spec_set_scheme(spec, scheme);
    return ok;
}
