/* A flag is turned into the JSON that it abbreviates, so that both are read by the same code. */
#include "cli/case_flags.h"

#include <assert.h>
#include <string.h>
#include <unistd.h>

#include "base/words.h"
#include "read/kernel/snapshot.h"

/* The largest object is that of the source options. */
enum { MAX_MEMBERS = 12 };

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

/* An option that takes no value says that its key is true. */
static void spell_switch(bf_json *value, const cli_option *option)
{
    if (option->value == NULL) {
        value->type = BF_JSON_LITERAL;
        value->text = "true";
    }
}

static bool read_field(cli_run *run, const cli_option *option, const char *given)
{
    const bf_field field = option->field;
    bf_flags *flags = &run->flags;
    char *text = bf_pool_text(&run->pool, given);
    spelled_out *json = BF_POOL_NEW(&run->pool, spelled_out, 1);
    if (text == NULL || json == NULL) {
        return BF_NO_MEMORY(&run->error);
    }
    json->object = bf_json_of_flag(option->flag, text);
    spell_switch(&json->object, option);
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
    if (field == BF_FIELD_LIFETIME) {
        spell_lifetime(json, text);
    }
    return bf_read_field(&flags->fields, field, &json->object,
                         &(bf_reader){&run->pool, flags, &run->error});
}

/* `snapshot` has formats of its own, and `report` takes both kinds. */
static bool names_snapshot_format(const cli_run *run, cli_option_id id)
{
    const unsigned command = run->command->id;
    return id == OPT_INPUT_FORMAT &&
           (command == SNAPSHOT ||
            (command == REPORT && bf_word_index(cli_text(run, id), bf_snapshot_formats) >= 0));
}

static bool read_source_options(cli_run *run)
{
    spelled_out json = {0};
    for (cli_option_id id = 0; id < OPTION_COUNT; id++) {
        const cli_option *option = &cli_options[id];
        if (option->key != NULL && cli_given(run, id) && !names_snapshot_format(run, id)) {
            bf_json *value = add_member(&json, option->key, cli_text(run, id));
            value->place.source = option->flag;
            spell_switch(value, option);
        }
    }
    run->flags.source.job = &run->job;
    return bf_read_source_options(&run->flags.source, &json.object, &run->error);
}

bool cli_read_case_flags(cli_run *run)
{
    if (cli_given(run, OPT_OBSERVED_UNIT)) {
        run->flags.observed_unit =
            (bf_observed_unit)(BF_UNIT_FRACTION + cli_number(run, OPT_OBSERVED_UNIT, 0));
    }
    if (!read_source_options(run)) {
        return false;
    }
    /* The family's row is the first, since it resets the block limits. */
    for (cli_option_id id = 0; id < OPTION_COUNT; id++) {
        if (cli_options[id].is_field && cli_given(run, id) &&
            !read_field(run, &cli_options[id], cli_text(run, id))) {
            return false;
        }
    }
    return true;
}
