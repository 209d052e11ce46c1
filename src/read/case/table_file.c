/* Table files. A plain case is a table of one row. */
#include <string.h>

#include "base/words.h"
#include "read/case/reader.h"

static bool add_axis(bf_axis **axis, bf_table *table, size_t count, bf_place place, bf_error *error)
{
    if (count == 0) {
        return BF_REJECT_AT(error, place, "the list is empty; give it an entry, or leave it out");
    }
    if (count > BF_MAX_ROWS / table->rows) {
        return BF_REJECT_AT(error, place, "the table passes the limit of %d rows; sweep less",
                            BF_MAX_ROWS);
    }
    table->rows *= count;
    *axis = &table->axes[table->axis_count++];
    **axis = (bf_axis){BF_POOL_NEW(&table->pool, bf_choice, count), count};
    return (*axis)->choices != NULL || BF_NO_MEMORY(error);
}

/* Keeps a fault in the input for the choice's rows, with only its name left standing. */
static bool keep_problem(bf_choice *choice, const bf_json *value, const bf_reader *reader)
{
    if (bf_public_status(reader->error) != BFRAG_BAD_INPUT) {
        return false;
    }
    const bf_json *name = bf_member(value, "name");
    choice->partial = (bf_partial_case){0};
    if (name != NULL && name->type == BF_JSON_STRING) {
        choice->partial.name = name->text;
        choice->partial.places[BF_FIELD_NAME] = name->place;
    }
    choice->problem = bf_pool_text(reader->pool, reader->error->message);
    return choice->problem != NULL || BF_NO_MEMORY(reader->error);
}

/* BF_FIELD_COUNT stands for whole cases. */
static bool read_axis(bf_table *table, const bf_json *list, bf_field field, const bf_reader *reader)
{
    bf_axis *axis;
    if (!bf_expect(list, BF_JSON_ARRAY, list->key->text, "[..., ...]", reader->error) ||
        !add_axis(&axis, table, list->count, list->place, reader->error)) {
        return false;
    }
    bf_choice *choice = axis->choices;
    for (const bf_json *item = list->first; item != NULL; item = item->next, choice++) {
        const bool ok = field == BF_FIELD_COUNT
                            ? bf_read_partial_case(&choice->partial, item, reader)
                            : bf_read_field(&choice->partial, field, item, reader);
        if (!ok && !keep_problem(choice, item, reader)) {
            return false;
        }
    }
    return true;
}

static bool is_flagged(const bf_table *table, bf_field field)
{
    return bf_partial_case_has(&table->flags, field) ||
           (field == BF_FIELD_SCHEME && bf_partial_case_has(&table->flags, BF_FIELD_FAMILY));
}

static bool read_sweep(bf_table *table, const bf_json *sweep, const bf_reader *reader)
{
    static const char *const keys[] = {"scheme",    "memory", "header",   "requests",
                                       "min_block", "base",   "metadata", NULL};
    static const bf_field fields[] = {BF_FIELD_SCHEME,   BF_FIELD_MEMORY,    BF_FIELD_HEADER,
                                      BF_FIELD_REQUESTS, BF_FIELD_MIN_BLOCK, BF_FIELD_BASE,
                                      BF_FIELD_METADATA};
    bool ok = bf_expect(sweep, BF_JSON_OBJECT, "sweep", "{\"memory\": [\"1M\", \"2M\"]}",
                        reader->error) &&
              bf_check_keys(sweep, keys, reader->error);
    for (const bf_json *list = sweep->first; ok && list != NULL; list = list->next) {
        const bf_field field = fields[bf_word_index(list->key->text, keys)];
        ok = is_flagged(table, field) || read_axis(table, list, field, reader);
    }
    return ok;
}

static bool read_file(bf_table *table, const bf_json *root, const bf_reader *reader)
{
    bf_error *error = reader->error;
    const bf_json *defaults = bf_member(root, "defaults");
    const bf_json *cases = bf_member(root, "cases");
    const bf_json *sweep = bf_member(root, "sweep");
    table->is_case = defaults == NULL && cases == NULL && sweep == NULL;
    if (table->is_case) {
        const bool ok = bf_read_partial_case(&table->defaults, root, reader);
        table->name = table->defaults.name;
        return ok;
    }
    bf_partial_case named = {0};
    const bf_json *name = bf_member(root, "name");
    table->defaults.origin = root->place;
    const bool ok =
        bf_check_format(root, error) &&
        bf_check_keys(root, BF_WORDS("name", "defaults", "cases", "sweep", "format", "$schema"),
                      error) &&
        (name == NULL || bf_read_field(&named, BF_FIELD_NAME, name, reader)) &&
        (defaults == NULL || bf_read_partial_case(&table->defaults, defaults, reader)) &&
        (cases == NULL || read_axis(table, cases, BF_FIELD_COUNT, reader)) &&
        (sweep == NULL || read_sweep(table, sweep, reader));
    table->name = named.name;
    return ok;
}

static bool sweep_families(bf_table *table, bf_error *error)
{
    const bool has_base = table->defaults.spec.has_base || table->flags.spec.has_base;
    bf_family families[BF_FAMILY_COUNT];
    size_t count = 0;
    for (int f = 0; f < BF_FAMILY_COUNT; f++) {
        if (!has_base || bf_family_takes_base((bf_family)f)) {
            families[count++] = (bf_family)f;
        }
    }
    table->omits_families = count < BF_FAMILY_COUNT;
    bf_axis *axis;
    if (!add_axis(&axis, table, count, (bf_place){0}, error)) {
        return false;
    }
    for (size_t f = 0; f < count; f++) {
        bf_partial_case *partial = &axis->choices[f].partial;
        partial->spec = bf_scheme_spec_of_family(families[f], BF_DEFAULT_MIN_BLOCK, 0);
        partial->places[BF_FIELD_SCHEME].source = bf_family_names[families[f]];
    }
    table->ranks_families = true;
    table->is_case = false;
    bf_partial_case first;
    (void)bf_table_partial_case(&first, table, 0);
    if (!table->finds_arenas && first.requests != NULL &&
        !bf_partial_case_has(&first, BF_FIELD_MEMORY)) {
        return BF_REJECT_AT(error, first.origin,
                            "no memory is given; pass `memory` 16M, or give a trace in a plain "
                            "file as the requests to find the arena that each family needs");
    }
    return bf_partial_case_is_complete_but_for_memory(&first, error);
}

static bool needs_no_arena(const bf_partial_case *partial)
{
    return bf_partial_case_has(partial, BF_FIELD_MEMORY) || partial->spec.kind == BF_SPEC_SIZES;
}

static bool asks_for_arenas(const bf_table *table)
{
    const bf_requests *requests = bf_table_shared_requests(table);
    return requests != NULL && requests->trace != NULL && requests->count == 1 &&
           !bf_table_any(table, needs_no_arena);
}

/* From the input, or else from the path, or else from the flags alone. */
static bool load(bf_table *table, bf_input *input, const char *path, const bf_flags *flags,
                 bf_error *error)
{
    *table = (bf_table){.rows = 1, .is_case = true};
    const bf_reader reader = {&table->pool, flags, error};
    const bf_json *root = NULL;
    if ((input != NULL && !bf_json_read(&root, input, &table->pool, error)) ||
        (path != NULL && !bf_json_load(&root, path, &table->pool, error)) ||
        !bf_read_flags(&table->flags, &reader) ||
        (root != NULL && !read_file(table, root, &reader))) {
        return false;
    }
    table->finds_arenas = asks_for_arenas(table);
    const bool has_scheme = is_flagged(table, BF_FIELD_SCHEME) ||
                            bf_partial_case_has(&table->defaults, BF_FIELD_SCHEME);
    return has_scheme || table->axis_count > 0 || sweep_families(table, error);
}

bool bf_table_load(bf_table *table, const char *path, const bf_flags *flags, bf_error *error)
{
    return load(table, NULL, path, flags, error);
}

bool bf_table_read(bf_table *table, bf_input *input, const bf_flags *flags, bf_error *error)
{
    return load(table, input, NULL, flags, error);
}
