/* A flag is turned into the JSON that it abbreviates, so that both are read by the same code. */
#include "cli/case_flags.h"

#include <assert.h>
#include <string.h>
#include <unistd.h>

#include "base/words.h"
#include "read/kernel/snapshot.h"

const char *const cli_observed_units[] = {"fraction", "percent", NULL};

/* The largest object is that of the source options. */
enum { MAX_MEMBERS = 8 };

typedef struct {
    bf_json object;
    bf_json keys[MAX_MEMBERS];
    bf_json values[MAX_MEMBERS];
} spelled_out;

static bf_json *add_member(spelled_out *json, const char *key, const char *text)
{
    assert(json->object.count < MAX_MEMBERS);
    const uint32_t i = json->object.count++;
    json->object.type = BF_JSON_OBJECT;
    json->keys[i] = bf_json_of_flag(json->object.place.source, key);
    json->values[i] = bf_json_of_flag(json->object.place.source, text);
    json->values[i].key = &json->keys[i];
    if (i == 0) {
        json->object.first = &json->values[i];
    } else {
        json->values[i - 1].next = &json->values[i];
    }
    return &json->values[i];
}

/* Ends `text` at the separator and returns what follows it, or NULL. */
static char *split_at(char *text, const char *separator)
{
    char *found = text == NULL ? NULL : strstr(text, separator);
    if (found == NULL) {
        return NULL;
    }
    *found = '\0';
    return found + strlen(separator);
}

/* KIND:MIN..MAX[:PARAMETER[,PARAMETER]], or a file. */
static bool spell_requests(spelled_out *json, char *text, bf_error *error)
{
    static const char *const parameters[][2] = {{NULL, NULL},   {NULL, NULL},   {"exponent", NULL},
                                                {"mean", NULL}, {"mean", "sd"}, {"mu", "sigma"}};
    const size_t letters = strspn(text, "abcdefghijklmnopqrstuvwxyz");
    if (text[letters] != ':' || access(text, F_OK) == 0) {
        add_member(json, "kind", "file");
        add_member(json, "path", text);
        return true;
    }
    char *min = split_at(text, ":");
    char *given[2] = {split_at(min, ":")};
    given[1] = split_at(given[0], ",");
    const char *max = split_at(min, "..");
    int kind;
    if (!bf_word_choose(&kind, text, bf_request_kinds, "kind", error)) {
        return BF_LOCATE(error, json->object.place);
    }
    add_member(json, "kind", text);
    bool sound = max != NULL && kind <= BF_KIND_LOGNORMAL;
    for (size_t i = 0; sound && i < 2; i++) {
        sound = (given[i] == NULL) == (parameters[kind][i] == NULL);
        if (sound && given[i] != NULL) {
            add_member(json, parameters[kind][i], given[i]);
        }
    }
    add_member(json, "min", min);
    add_member(json, "max", max);
    return sound || BF_REJECT_AT(error, json->object.place,
                                 "write a file, uniform:MIN..MAX, inverse:MIN..MAX, "
                                 "power:MIN..MAX:EXPONENT, exponential:MIN..MAX:MEAN, "
                                 "normal:MIN..MAX:MEAN,SD or lognormal:MIN..MAX:MU,SIGMA");
}

/* TICKS, [uniform:]MIN..MAX or exponential:MEAN. */
static void spell_lifetime(spelled_out *json, char *text)
{
    char *after_kind = split_at(text, ":");
    char *min = after_kind != NULL ? after_kind : text;
    const char *max = split_at(min, "..");
    if (after_kind != NULL || max != NULL) {
        add_member(json, "kind", after_kind != NULL ? text : "uniform");
        add_member(json, max != NULL ? "min" : "mean", min);
    }
    if (max != NULL) {
        add_member(json, "max", max);
    }
}

/* `key` names the flag in the library's messages. */
static bool read_field(cli_run *run, bf_field field, const char *key, const char *given)
{
    bf_flags *flags = &run->options.flags;
    char *text = bf_pool_text(&run->pool, given);
    spelled_out *json = BF_POOL_NEW(&run->pool, spelled_out, 1);
    if (text == NULL || json == NULL) {
        return BF_NO_MEMORY(&run->error);
    }
    json->object = bf_json_of_flag(key, text);
    if (field == BF_FIELD_REQUESTS) {
        flags->requests = &json->object;
        return spell_requests(json, text, &run->error);
    }
    if (field == BF_FIELD_FAMILY && bf_word_index(text, bf_family_names) < 0 &&
        (strpbrk(text, "./-") != NULL || access(text, F_OK) == 0)) {
        add_member(json, "file", text);
        flags->scheme = &json->object;
        return true;
    }
    if (field == BF_FIELD_ONE_ROOT) {
        json->object.type = BF_JSON_LITERAL;
        json->object.text = "true";
    }
    if (field == BF_FIELD_LIFETIME) {
        spell_lifetime(json, text);
    }
    return bf_read_field(&flags->fields, field, &json->object,
                         &(bf_reader){&run->pool, flags, &run->error});
}

static bool read_fields(cli_run *run)
{
    /* The family comes first, since it resets the block limits. */
    static const struct {
        bf_field field;
        const char *flag;
        const char *key;
    } all[] = {{BF_FIELD_FAMILY, "--scheme", "`scheme`"},
               {BF_FIELD_MIN_BLOCK, "--min-block", "`min_block`"},
               {BF_FIELD_MAX_BLOCK, "--max-block", "`max_block`"},
               {BF_FIELD_MEMORY, "--memory", "`memory`"},
               {BF_FIELD_BASE, "--base", "`base`"},
               {BF_FIELD_METADATA, "--metadata", "`metadata`"},
               {BF_FIELD_ONE_ROOT, "--one-root", "`one_root`"},
               {BF_FIELD_SLAB, "--slab", "`slab`"},
               {BF_FIELD_HEADER, "--header", "`header`"},
               {BF_FIELD_LIFETIME, "--lifetime", "`lifetime`"},
               {BF_FIELD_WARMUP, "--warmup", "`warmup`"},
               {BF_FIELD_RUNS, "--runs", "`runs`"},
               {BF_FIELD_SEED, "--seed", "`seed`"},
               {BF_FIELD_FREE_LIST, "--free-list", "`free_list`"},
               {BF_FIELD_SPLIT, "--split", "`split`"},
               {BF_FIELD_REQUESTS, "--requests", "`requests`"}};
    for (size_t i = 0; i < BF_COUNT(all); i++) {
        const char *given = cli_flag_value(run, all[i].flag);
        if (given != NULL && !read_field(run, all[i].field, all[i].key, given)) {
            return false;
        }
    }
    return true;
}

/* `snapshot` has formats of its own, and `report` takes both kinds. */
static bool names_snapshot_format(const cli_run *run, const char *name)
{
    const unsigned groups = run->command->groups;
    return (groups & FOR_SOURCE) == 0 ||
           ((groups & FOR_REPORT) != 0 && bf_word_index(name, bf_snapshot_formats) >= 0);
}

static bool read_source_options(cli_run *run)
{
    static const struct {
        const char *flag;
        const char *key;
    } all[] = {{"--input-format", "input_format"},
               {"--weighting", "weighting"},
               {"--column", "column"},
               {"--histogram", "histogram"},
               {"--pid", "pid"},
               {"--decimal-mark", "decimal_mark"},
               {"--max-request", "max_request"}};
    static_assert(BF_COUNT(all) <= MAX_MEMBERS, "raise MAX_MEMBERS");
    spelled_out json = {0};
    for (size_t i = 0; i < BF_COUNT(all); i++) {
        const char *given = cli_flag_value(run, all[i].flag);
        if (given != NULL && !(i == 0 && names_snapshot_format(run, given))) {
            bf_json *value = add_member(&json, all[i].key, given);
            value->place.source = all[i].flag;
        }
    }
    bf_source_options *options = &run->options.flags.source;
    options->job = &run->job;
    options->skip_damaged = cli_flag_given(run, "--skip-damaged");
    return bf_read_source_options(options, &json.object, &run->error);
}

bool cli_read_case_flags(cli_run *run)
{
    int unit = -1;
    if (!cli_flag_word(&unit, run, "--observed-unit", cli_observed_units)) {
        return false;
    }
    if (unit >= 0) {
        run->options.flags.observed_unit = (bf_observed_unit)(BF_UNIT_FRACTION + unit);
    }
    if (!read_source_options(run)) {
        return false;
    }
    return read_fields(run);
}
