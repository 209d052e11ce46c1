/* A flag is turned into the JSON that it abbreviates, so that both are read by the same code. */
#include <string.h>
#include <unistd.h>

#include "base/words.h"
#include "read/case/reader.h"

enum { MAX_MEMBERS = 5 };

typedef struct {
    bf_json object;
    bf_json keys[MAX_MEMBERS];
    bf_json values[MAX_MEMBERS];
} spelled_out;

static void add_member(spelled_out *json, const char *key, const char *text)
{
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

static bool read_flag(bf_partial_case *partial, bf_field field, const char *flag, const char *given,
                      const bf_reader *reader)
{
    char *text = bf_pool_text(reader->pool, given);
    if (text == NULL) {
        return BF_NO_MEMORY(reader->error);
    }
    spelled_out json = {.object = bf_json_of_flag(flag, text)};
    if (field == BF_FIELD_REQUESTS && !spell_requests(&json, text, reader->error)) {
        return false;
    }
    if (field == BF_FIELD_LIFETIME) {
        spell_lifetime(&json, text);
    }
    if (field == BF_FIELD_FAMILY && bf_word_index(text, bf_family_names) < 0 &&
        (strpbrk(text, "./-") != NULL || access(text, F_OK) == 0)) {
        field = BF_FIELD_SCHEME;
        add_member(&json, "file", text);
    }
    return bf_read_field(partial, field, &json.object, reader);
}

bool bf_read_flags(bf_partial_case *partial, const bf_reader *reader)
{
    const bf_flags *flags = reader->flags;
    const struct {
        bf_field field;
        const char *flag;
        const char *given;
    } all[] = {{BF_FIELD_FAMILY, "`scheme`", flags->scheme},
               {BF_FIELD_MIN_BLOCK, "`min_block`", flags->min_block},
               {BF_FIELD_MAX_BLOCK, "`max_block`", flags->max_block},
               {BF_FIELD_MEMORY, "`memory`", flags->memory},
               {BF_FIELD_HEADER, "`header`", flags->header},
               {BF_FIELD_LIFETIME, "`lifetime`", flags->lifetime},
               {BF_FIELD_WARMUP, "`warmup`", flags->warmup},
               {BF_FIELD_RUNS, "`runs`", flags->runs},
               {BF_FIELD_SEED, "`seed`", flags->seed},
               {BF_FIELD_FREE_LIST, "`free_list`", flags->free_list},
               {BF_FIELD_SPLIT, "`split`", flags->split},
               {BF_FIELD_REQUESTS, "`requests`", flags->requests}};
    for (size_t i = 0; i < BF_COUNT(all); i++) {
        if (all[i].given != NULL &&
            !read_flag(partial, all[i].field, all[i].flag, all[i].given, reader)) {
            return false;
        }
    }
    return true;
}
