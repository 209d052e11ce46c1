#include "read/table/observed.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/figure.h"
#include "base/number.h"
#include "base/statistics.h"
#include "base/words.h"
#include "read/fields.h"
#include "read/table/sheet.h"

#define MAX_ROUNDING 0.0005 /* 0.1 is more likely a short 0.100 than a rounded 0.14 */

/* A run's figures, then each one's mean and sd, then the count. */
static const char *const keys[] = {"internal",      "external",   "total",       "internal_mean",
                                   "external_mean", "total_mean", "internal_sd", "external_sd",
                                   "total_sd",      "runs",       NULL};
enum { MEAN = BF_MEASURE_COUNT, SD = 2 * BF_MEASURE_COUNT, RUNS = 3 * BF_MEASURE_COUNT, KEYS };

typedef struct {
    bf_statistic values[KEYS]; /* as typed, before any unit */
    bool marked[KEYS];         /* as percentages */
    bool bare[KEYS];
    double rounding[KEYS];
    bool too_large_for_fractions;
    const bf_json *slip; /* the first key that is nearly one of ours */
    bf_error *error;
} figure_tally;

static int key_of(const char *name)
{
    static const char *const spellings[][2] = {
        {"_fragmentation", ""}, {"_frag", ""},     {"_percent", ""}, {"_pct", ""},
        {"_stddev", "_sd"},     {"_stdev", "_sd"}, {"_std", "_sd"},  {"_avg", "_mean"}};
    char plain[BF_NAME_BYTES];
    bf_heading_name(plain, name);
    for (size_t i = 0; i < BF_COUNT(spellings); i++) {
        char *found = strstr(plain, spellings[i][0]);
        if (found != NULL) {
            const char *rest = found + strlen(spellings[i][0]);
            const size_t kept = strlen(spellings[i][1]);
            memmove(found + kept, rest, strlen(rest) + 1);
            memcpy(found, spellings[i][1], kept);
        }
    }
    return bf_word_index(plain, keys);
}

static bool is_key(const char *name)
{
    return key_of(name) >= 0;
}

static double half_last_digit(const char *text)
{
    const char *point = strchr(text, '.');
    const double decimals = point == NULL ? 0 : (double)strspn(point + 1, "0123456789");
    const char *mark = strpbrk(text, "eE");
    const double exponent = mark == NULL ? 0 : (double)strtol(mark + 1, NULL, 10);
    return strchr(text, '/') != NULL ? 0 : 0.5 * pow(10, exponent - decimals);
}

static bool is_summary(int key)
{
    return key >= MEAN && key < KEYS;
}

static bool add_value(figure_tally *tally, int key, const bf_numeral *numeral, const char *heading)
{
    mpq_t exact;
    mpq_init(exact);
    const bool ok = bf_parse_weight(exact, numeral->text, keys[key], tally->error);
    const double value = bf_nearest_double(exact);
    mpq_clear(exact);
    if (!ok) {
        return false;
    }
    const bool marked = numeral->percent || strchr(heading, '%') != NULL ||
                        strstr(heading, "ercent") != NULL || strstr(heading, "pct") != NULL;
    if (key == RUNS ? value < 1 || value > 1e15 || value != floor(value) : value > 1000) {
        return BF_REJECT(tally->error, "%s cannot be %.40s; write %s", keys[key], numeral->text,
                         key == RUNS ? "a whole number from 1" : "a share, such as 7.5% or 0.075");
    }
    if (is_summary(key) && tally->values[key].count > 0) {
        return BF_REJECT(tally->error, "%s is given twice; keep one summary in a file", keys[key]);
    }
    if (key != RUNS && (marked ? tally->bare[key] : tally->marked[key])) {
        return BF_REJECT(tally->error,
                         "only some values of %s have a %% sign; write them all alike", keys[key]);
    }
    if (marked) {
        tally->marked[key] = true;
    } else {
        tally->bare[key] = true;
    }
    /* Waste over the requested space is a fraction that can pass 1. */
    const double most = key % BF_MEASURE_COUNT == BF_INTERNAL ? 3 : 1;
    tally->too_large_for_fractions |= !marked && key != RUNS && value > most;
    const double rounding = half_last_digit(numeral->text);
    tally->rounding[key] =
        tally->values[key].count == 0 ? rounding : fmin(tally->rounding[key], rounding);
    bf_statistic_add(&tally->values[key], value);
    return true;
}

static bool add_cell(figure_tally *tally, bf_sheet *sheet, size_t column, const char *heading)
{
    const int key = key_of(heading);
    const char *cell = bf_sheet_cell(sheet, column);
    bf_numeral numeral;
    if (key < 0 || bf_word_index(cell, BF_WORDS("", "-", "NA", "N/A", "n/a", "null")) >= 0) {
        return true;
    }
    /* No share is in the thousands, so 0.125 and 7,125 need no flag. */
    const bool read = key != RUNS && bf_numeral_read(&numeral, cell);
    if (!read && !bf_sheet_numeral(&numeral, sheet, column, keys[key], tally->error)) {
        return false;
    }
    return add_value(tally, key, &numeral, heading);
}

static bool is_summary_row(const bf_sheet *sheet)
{
    char name[BF_NAME_BYTES];
    bf_heading_name(name, bf_sheet_cell(sheet, 0));
    return bf_word_index(name, BF_WORDS("mean", "average", "avg", "sd", "stdev", "stddev", "std",
                                        "min", "max", "median")) >= 0;
}

static bool starts_with_key(const bf_cells *row)
{
    return is_key(bf_cell_at(row, 0));
}

static bool read_sheet(figure_tally *tally, bf_sheet *sheet)
{
    bool headed = false;
    for (size_t i = 0; i < sheet->headings.count; i++) {
        const int key = key_of(sheet->headings.cells[i]);
        if (key >= 0) {
            headed = true;
            bf_sheet_use(sheet, i, "", key == RUNS);
        }
    }
    if (!headed) {
        bf_sheet_use(sheet, 1, "", true);
        sheet->is_row_read = starts_with_key;
    }
    while (bf_sheet_next(sheet)) {
        if (headed && sheet->row.count > sheet->headings.count) {
            return BF_REJECT_AT(tally->error, sheet->place,
                                "the row has more cells than the header; quote any decimal commas");
        }
        bool ok = headed || add_cell(tally, sheet, 1, sheet->row.cells[0]);
        for (size_t i = 0; ok && headed && !is_summary_row(sheet) && i < sheet->row.count; i++) {
            ok = add_cell(tally, sheet, i, sheet->headings.cells[i]);
        }
        if (!ok) {
            return BF_LOCATE(tally->error, sheet->place);
        }
    }
    return true;
}

static bool add_scalar(figure_tally *tally, int key, const bf_json *value, const char *heading)
{
    bf_numeral numeral;
    if (value == NULL || strcmp(value->text, "null") == 0) {
        return true;
    }
    if (!bf_numeral_read(&numeral, value->text)) {
        return BF_REJECT_AT(tally->error, value->place,
                            "%s is not a number; write it like 0.075 or \"7.5%%\"", keys[key]);
    }
    return add_value(tally, key, &numeral, heading) || BF_LOCATE(tally->error, value->place);
}

/* A figure is a number, a list of runs, or a statistic as `simulate` writes one. */
static bool add_member(figure_tally *tally, int key, const bf_json *member)
{
    const char *heading = member->key->text;
    if (key < MEAN && member->type == BF_JSON_OBJECT) {
        const bf_json *mean;
        if (!bf_require(&mean, member, "mean", "0.075", tally->error)) {
            return false;
        }
        if (!add_scalar(tally, MEAN + key, mean, heading)) {
            return false;
        }
        return add_scalar(tally, SD + key, bf_member(member, "sd"), heading);
    }
    if (key < MEAN && member->type == BF_JSON_ARRAY) {
        for (const bf_json *item = member->first; item != NULL; item = item->next) {
            if (!add_scalar(tally, key, item, heading)) {
                return false;
            }
        }
        return true;
    }
    if (key == RUNS && member->type == BF_JSON_ARRAY) {
        return true;
    }
    return add_scalar(tally, key, member, heading);
}

/* Other keys are passed over. */
static bool add_object(figure_tally *tally, const bf_json *object)
{
    bool seen[KEYS] = {false};
    if (!bf_expect(object, BF_JSON_OBJECT, "a result", "{\"external\": \"7.5%\"}", tally->error)) {
        return false;
    }
    for (const bf_json *member = object->first; member != NULL; member = member->next) {
        const char *name = member->key->text;
        const int key = key_of(name);
        if (key < 0 && tally->slip == NULL && strlen(name) > 6 &&
            bf_word_nearest(name, keys) != NULL) {
            tally->slip = member->key;
        }
        if (key >= 0 && seen[key]) {
            return BF_REJECT_AT(tally->error, member->key->place,
                                "duplicate key \"%s\"; keep only one", keys[key]);
        }
        if (key >= 0 && !add_member(tally, key, member)) {
            return false;
        }
        seen[key < 0 ? 0 : key] |= key >= 0;
    }
    return true;
}

static bool read_json(figure_tally *tally, const bf_json *value)
{
    const bf_json *list = value->type == BF_JSON_ARRAY ? value : bf_member(value, "runs");
    bool ok = list == value || add_object(tally, value);
    for (const bf_json *run = list != NULL ? list->first : NULL; ok && run != NULL;
         run = run->next) {
        ok = add_object(tally, run);
    }
    return ok;
}

static bf_observation observe(const figure_tally *tally, int measure, bool percentages, bool stated)
{
    const int key = tally->values[measure].count > 0 ? measure : MEAN + measure;
    const bf_statistic *values = &tally->values[key];
    const double unit = tally->marked[key] || percentages ? 0.01 : 1;
    bf_observation seen = {.present = values->count > 0,
                           .mean = unit * values->mean,
                           .sd = unit * bf_statistic_sd(values),
                           .runs = values->count,
                           .rounding = fmin(unit * tally->rounding[key], MAX_ROUNDING),
                           .unmarked = tally->bare[key] && !percentages && !stated};
    if (values->count == 1) {
        const bf_statistic *sd = &tally->values[SD + measure];
        seen.sd = sd->count == 0 ? NAN : sd->mean * (tally->marked[SD + measure] ? 0.01 : unit);
        seen.runs =
            tally->values[RUNS].count > 0 ? (uint64_t)tally->values[RUNS].mean : key == measure;
    }
    return seen;
}

static bool finish(bf_observed *observed, const figure_tally *tally, bf_observed_unit unit,
                   bf_place place)
{
    const bool percent =
        unit == BF_UNIT_BY_CONTENT ? tally->too_large_for_fractions : unit == BF_UNIT_PERCENT;
    *observed = (bf_observed){.percentages = true, .source = place.source};
    for (int m = 0; m < BF_MEASURE_COUNT; m++) {
        observed->of[m] = observe(tally, m, percent, unit != BF_UNIT_BY_CONTENT);
        observed->percentages &= percent || !(tally->bare[m] || tally->bare[MEAN + m]);
    }
    if (observed->of[BF_INTERNAL].present || observed->of[BF_EXTERNAL].present) {
        return true;
    }
    if (tally->slip != NULL) {
        return BF_REJECT_AT(
            tally->error, tally->slip->place,
            "there is no figure to compare, and \"%.60s\" is unknown; did you mean \"%s\"?",
            tally->slip->text, bf_word_nearest(tally->slip->text, keys));
    }
    return BF_REJECT_AT(tally->error, place,
                        "there is no figure to compare; name a column or key internal, external, "
                        "internal_mean or external_mean");
}

bool bf_read_observed(bf_observed *observed, const bf_json *value, bf_observed_unit unit,
                      bf_error *error)
{
    figure_tally tally = {.error = error};
    if (!read_json(&tally, value)) {
        return false;
    }
    return finish(observed, &tally, unit, value->place);
}

bool bf_observed_load(bf_observed *observed, const char *path, bf_observed_unit unit,
                      bf_error *error)
{
    bf_input input;
    bool ok = bf_input_open(&input, path, error);
    if (ok && bf_input_is_json(&input)) {
        const bf_json *root;
        ok = bf_json_read(&root, &input, &input.pool, error) &&
             bf_read_observed(observed, root, unit, error);
    } else if (ok) {
        figure_tally tally = {.error = error};
        bf_sheet sheet;
        ok = bf_sheet_open(&sheet, &input, is_key, '\0', error) && read_sheet(&tally, &sheet) &&
             finish(observed, &tally, unit, input.place);
        bf_sheet_close(&sheet);
    }
    observed->source = input.place.source;
    bf_input_close(&input);
    return ok;
}
