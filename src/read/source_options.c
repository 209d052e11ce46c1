#include "read/source_options.h"

#include <string.h>

#include "read/fields.h"
#include "read/formats.h"

const char *const bf_decimal_mark_names[] = {"point", "comma", NULL};

/* A name or a number, of something in the file. */
static bool read_label(const char **label, const bf_json *object, const char *key, bf_error *error)
{
    const bf_json *value = bf_member(object, key);
    if (value == NULL) {
        return true;
    }
    *label = value->text;
    return value->type == BF_JSON_NUMBER ||
           bf_expect(value, BF_JSON_STRING, key, "\"live\"", error);
}

static bool read_weighting(bf_source_options *options, const bf_json *value, bf_error *error)
{
    if (value == NULL) {
        return true;
    }
    int index = 0;
    if (!bf_read_word(&index, value, bf_weighting_names, "weighting", error)) {
        return false;
    }
    options->has_weighting = true;
    options->weighting = (bf_weighting)index;
    return true;
}

static bool read_decimal_mark(bf_source_options *options, const bf_json *value, bf_error *error)
{
    if (value == NULL) {
        return true;
    }
    int index = 0;
    if (!bf_read_word(&index, value, bf_decimal_mark_names, "decimal mark", error)) {
        return false;
    }
    options->decimal_mark = index == 0 ? '.' : ',';
    return true;
}

bool bf_read_source_options(bf_source_options *options, const bf_json *object, bf_error *error)
{
    const bf_json *skip = bf_member(object, "skip_damaged");
    if (skip != NULL) {
        if (!bf_expect(skip, BF_JSON_LITERAL, "skip_damaged", "true", error)) {
            return false;
        }
        options->skip_damaged = strcmp(skip->text, "true") == 0;
    }
    const bf_json *max_request = bf_member(object, "max_request");
    options->has_max_request |= max_request != NULL;
    if (!bf_read_size(&options->max_request, max_request, 0, "max_request", error)) {
        return false;
    }
    if (!bf_read_source_format(&options->input_format, bf_member(object, "input_format"), error)) {
        return false;
    }
    if (!read_weighting(options, bf_member(object, "weighting"), error)) {
        return false;
    }
    if (!read_decimal_mark(options, bf_member(object, "decimal_mark"), error)) {
        return false;
    }
    if (!read_label(&options->column, object, "column", error)) {
        return false;
    }
    if (!read_label(&options->histogram, object, "histogram", error)) {
        return false;
    }
    return read_label(&options->pid, object, "pid", error);
}

void bf_source_options_overlay(bf_source_options *options, const bf_source_options *top)
{
    if (top->input_format != NULL) {
        options->input_format = top->input_format;
    }
    if (top->has_weighting) {
        options->has_weighting = true;
        options->weighting_is_preset = top->weighting_is_preset;
        options->weighting = top->weighting;
    }
    if (top->column != NULL) {
        options->column = top->column;
    }
    if (top->histogram != NULL) {
        options->histogram = top->histogram;
    }
    if (top->pid != NULL) {
        options->pid = top->pid;
    }
    if (top->decimal_mark != 0) {
        options->decimal_mark = top->decimal_mark;
    }
    options->skip_damaged |= top->skip_damaged;
    if (top->has_max_request) {
        options->has_max_request = true;
        options->max_request = top->max_request;
    }
    if (top->job != NULL) {
        options->job = top->job;
    }
}
