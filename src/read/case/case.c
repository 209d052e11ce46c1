#include <string.h>

#include "base/integer.h"
#include "read/case/reader.h"

/* Far more than a title needs, and little enough to repeat in each row of a large table. */
enum { MAX_NAME_BYTES = 1000 };

typedef struct {
    const char *key;
    bf_field field;
} keyed_field;

bool bf_read_lifetime(bf_lifetime *lifetime, const bf_json *value, bf_error *error)
{
    *lifetime = (bf_lifetime){BF_LIFETIME_UNIFORM, 1, 1};
    if (value->type != BF_JSON_OBJECT) {
        const bool ok = bf_read_count(&lifetime->min, value, 1, BF_MAX_TICKS, "lifetime", error);
        lifetime->max = lifetime->min;
        return ok;
    }
    const bf_json *field;
    int kind = 0;
    if (!bf_require(&field, value, "kind", "\"uniform\"", error) ||
        !bf_read_word(&kind, field, BF_WORDS("uniform", "exponential"), "lifetime kind", error)) {
        return false;
    }
    if (kind == 0) {
        if (!bf_check_keys(value, BF_WORDS("kind", "min", "max"), error)) {
            return false;
        }
        if (!bf_read_count(&lifetime->min, bf_member(value, "min"), 1, BF_MAX_TICKS, "min",
                           error)) {
            return false;
        }
        if (!bf_require(&field, value, "max", "100", error)) {
            return false;
        }
        return bf_read_count(&lifetime->max, field, lifetime->min, BF_MAX_TICKS, "max", error);
    }
    lifetime->kind = BF_LIFETIME_GEOMETRIC;
    if (!bf_check_keys(value, BF_WORDS("kind", "mean"), error)) {
        return false;
    }
    if (!bf_require(&field, value, "mean", "50", error)) {
        return false;
    }
    const bool ok = bf_read_count(&lifetime->min, field, 1, BF_MAX_TICKS, "mean", error);
    lifetime->max = lifetime->min;
    return ok;
}

static bool read_name(const char **name, const bf_json *value, bf_error *error)
{
    *name = value->text;
    return bf_expect(value, BF_JSON_STRING, "name", "\"my case\"", error) &&
           (strlen(value->text) <= MAX_NAME_BYTES ||
            BF_REJECT_AT(error, value->place, "the name is too long; keep it to %d bytes",
                         MAX_NAME_BYTES));
}

static bool read_observed(const bf_observed **result, const bf_json *value, const bf_reader *reader)
{
    bf_observed *observed = BF_POOL_NEW(reader->pool, bf_observed, 1);
    if (observed == NULL) {
        return BF_NO_MEMORY(reader->error);
    }
    *result = observed;
    return bf_read_observed(observed, value, reader->flags->observed_unit, reader->error);
}

bool bf_read_field(bf_partial_case *partial, bf_field field, const bf_json *value,
                   const bf_reader *reader)
{
    bf_error *error = reader->error;
    bf_protocol *protocol = &partial->protocol;
    int word = 0;
    bool ok;
    partial->places[field] = value->place;
    switch (field) {
    case BF_FIELD_NAME:
        return read_name(&partial->name, value, error);
    case BF_FIELD_SCHEME:
    case BF_FIELD_FAMILY:
        return bf_read_scheme(&partial->spec, value, reader);
    case BF_FIELD_MIN_BLOCK:
        return bf_read_size(&partial->spec.min_block, value, 1, "min_block", error);
    case BF_FIELD_MAX_BLOCK:
        return bf_read_size(&partial->spec.max_block, value, 1, "max_block", error);
    case BF_FIELD_MEMORY:
        return bf_read_memory(&partial->spec, value, reader);
    case BF_FIELD_BASE:
        return bf_read_base(&partial->spec, value, error);
    case BF_FIELD_METADATA:
        return bf_read_size(&partial->spec.metadata, value, 0, "metadata", error);
    case BF_FIELD_ONE_ROOT:
        return bf_read_one_root(&partial->spec, value, error);
    case BF_FIELD_SLAB:
        return bf_read_size(&partial->spec.slab, value, 1, "slab", error);
    case BF_FIELD_HEADER:
        return bf_read_size(&partial->header, value, 0, "header", error);
    case BF_FIELD_REQUESTS:
        return bf_read_requests(&partial->requests, value, reader);
    case BF_FIELD_OBSERVED:
        return read_observed(&partial->observed, value, reader);
    case BF_FIELD_LIFETIME:
        return bf_read_lifetime(&protocol->lifetime, value, error);
    case BF_FIELD_WARMUP:
        return bf_read_count(&protocol->warmup, value, 0, BF_MAX_TICKS, "warmup", error);
    case BF_FIELD_RUNS:
        return bf_read_count(&protocol->runs, value, 1, BF_MAX_RUNS, "runs", error);
    case BF_FIELD_SEED:
        return bf_read_count(&protocol->seed, value, 0, UINT64_MAX, "seed", error);
    case BF_FIELD_FREE_LIST:
        ok = bf_read_word(&word, value, bf_free_list_names, "free_list", error);
        protocol->free_list = (bf_free_list)word;
        return ok;
    default:
        ok = bf_read_word(&word, value, bf_split_names, "split", error);
        protocol->split = (bf_split_choice)word;
        return ok;
    }
}

static bool read_fields(bf_partial_case *partial, const bf_json *object, const keyed_field *fields,
                        size_t count, const bf_reader *reader)
{
    for (size_t i = 0; i < count; i++) {
        const bf_json *value = bf_member(object, fields[i].key);
        if (value != NULL && !bf_read_field(partial, fields[i].field, value, reader)) {
            return false;
        }
    }
    return true;
}

bool bf_read_partial_case(bf_partial_case *partial, const bf_json *object, const bf_reader *reader)
{
    static const keyed_field top[] = {
        {"name", BF_FIELD_NAME},         {"scheme", BF_FIELD_SCHEME},
        {"memory", BF_FIELD_MEMORY},     {"header", BF_FIELD_HEADER},
        {"base", BF_FIELD_BASE},         {"metadata", BF_FIELD_METADATA},
        {"one_root", BF_FIELD_ONE_ROOT}, {"observed", BF_FIELD_OBSERVED},
        {"requests", BF_FIELD_REQUESTS}};
    static const keyed_field protocol[] = {
        {"lifetime", BF_FIELD_LIFETIME},   {"warmup", BF_FIELD_WARMUP},
        {"runs", BF_FIELD_RUNS},           {"seed", BF_FIELD_SEED},
        {"free_list", BF_FIELD_FREE_LIST}, {"split", BF_FIELD_SPLIT}};
    bf_error *error = reader->error;
    partial->origin = object->place;
    if (!bf_expect(object, BF_JSON_OBJECT, "a case", "{\"scheme\": \"binary\", ...}", error) ||
        !bf_check_format(object, error) ||
        !bf_check_keys(object,
                       BF_WORDS("name", "scheme", "memory", "header", "requests", "simulation",
                                "observed", "base", "metadata", "one_root", "format", "$schema"),
                       error)) {
        return false;
    }
    /* Requests that a flag replaces are not read: their file may be large, or gone. */
    const size_t count = BF_COUNT(top) - (reader->flags->requests != NULL);
    const bf_json *simulation = bf_member(object, "simulation");
    if (!read_fields(partial, object, top, count, reader)) {
        return false;
    }
    if (simulation == NULL) {
        return true;
    }
    if (!bf_expect(simulation, BF_JSON_OBJECT, "simulation", "{\"runs\": 1000}", error) ||
        !bf_check_keys(simulation,
                       BF_WORDS("lifetime", "warmup", "runs", "seed", "free_list", "split"),
                       error)) {
        return false;
    }
    return read_fields(partial, simulation, protocol, BF_COUNT(protocol), reader);
}

bool bf_read_flags(bf_partial_case *partial, const bf_reader *reader)
{
    const bf_flags *flags = reader->flags;
    if (flags->scheme == NULL) {
        *partial = flags->fields;
    } else {
        if (!bf_read_field(partial, BF_FIELD_SCHEME, flags->scheme, reader)) {
            return false;
        }
        bf_partial_case_overlay(partial, &flags->fields);
    }
    if (flags->requests == NULL) {
        return true;
    }
    return bf_read_field(partial, BF_FIELD_REQUESTS, flags->requests, reader);
}

bool bf_partial_case_load(bf_partial_case *partial, const char *path, const bf_reader *reader)
{
    *partial = (bf_partial_case){0};
    if (path != NULL) {
        const bf_json *root;
        if (!bf_json_load(&root, path, reader->pool, reader->error)) {
            return false;
        }
        if (!bf_read_partial_case(partial, root, reader)) {
            return false;
        }
    }
    bf_partial_case overrides = {0};
    if (!bf_read_flags(&overrides, reader)) {
        return false;
    }
    bf_partial_case_overlay(partial, &overrides);
    return true;
}

bool bf_case_load(bf_case *subject, const char *path, const bf_flags *flags, bf_error *error)
{
    *subject = (bf_case){0};
    bf_partial_case partial;
    if (!bf_partial_case_load(&partial, path, &(bf_reader){&subject->pool, flags, error})) {
        return false;
    }
    return bf_case_from_partial_case(subject, &partial, error);
}

bool bf_case_parse(bf_case *subject, const char *text, size_t length, const char *source,
                   bf_error *error)
{
    *subject = (bf_case){0};
    const bf_json *root;
    if (!bf_json_parse(&root, text, length, source, &subject->pool, error)) {
        return false;
    }
    bf_partial_case partial = {0};
    const bf_flags none = {0};
    if (!bf_read_partial_case(&partial, root, &(bf_reader){&subject->pool, &none, error})) {
        return false;
    }
    return bf_case_from_partial_case(subject, &partial, error);
}
