/* {"kind": "file"}: a histogram, a trace, or more JSON. */
#include "read/case/reader.h"
#include "read/foreign.h"

/* The object's keys, where no flag overrides them. */
static bool read_options(bf_source_options *options, const bf_json *object, bf_error *error)
{
    static const char *const keys[] = {
        "input_format", "weighting",    "column",      "histogram", "pid",
        "decimal_mark", "skip_damaged", "max_request", "kind",      "path",
        "format",       "$schema",      NULL};
    const char **values[] = {&options->input_format, &options->weighting,  &options->column,
                             &options->histogram,    &options->pid,        &options->decimal_mark,
                             &options->skip_damaged, &options->max_request};
    int weighting;
    uint64_t most;
    if (!bf_check_keys(object, keys, error) ||
        !bf_read_word(&weighting, bf_member(object, "weighting"), bf_weighting_names, "weighting",
                      error) ||
        !bf_read_size(&most, bf_member(object, "max_request"), 0, "max_request", error)) {
        return false;
    }
    for (size_t i = 0; i < BF_COUNT(values); i++) {
        const bf_json *value = bf_member(object, keys[i]);
        const bool is_switch = values[i] == &options->skip_damaged;
        if (value != NULL && (is_switch || value->type != BF_JSON_NUMBER) &&
            !bf_expect(value, is_switch ? BF_JSON_LITERAL : BF_JSON_STRING, keys[i],
                       is_switch ? "true" : "\"live\"", error)) {
            return false;
        }
        if (value != NULL && *values[i] == NULL && (!is_switch || *value->text == 't')) {
            *values[i] = value->text;
        }
    }
    return true;
}

bool bf_read_requests_file(const bf_json **document, uint64_t *most, bf_requests *requests,
                           const bf_json *object, const bf_reader *reader)
{
    bf_error *error = reader->error;
    bf_source_options options = reader->flags->source;
    const bf_json *name;
    if (!read_options(&options, object, error) || !bf_read_max_request(most, &options, error) ||
        !bf_require(&name, object, "path", "\"sizes.csv\"", error) ||
        !bf_expect(name, BF_JSON_STRING, "path", "\"sizes.csv\"", error)) {
        return false;
    }
    const char *path = bf_path_beside(name->place.source, name->text, reader->pool);
    if (path == NULL) {
        return BF_NO_MEMORY(error);
    }
    bf_input input;
    bool ok = bf_input_open(&input, path, error) || BF_LOCATE(error, name->place);
    if (ok && bf_input_is_json(&input)) {
        ok = bf_read_requests_json(document, &input, reader->pool, error);
        /* A case has its requests one level down, and so has the output of `workload`. */
        const bf_json *inner = ok ? bf_member(*document, "requests") : NULL;
        *document = inner != NULL ? inner : *document;
    } else if (ok) {
        bf_workload workload = {.requests = requests};
        ok = bf_workload_read(&workload, &input, &options, NULL, error);
        if (ok && workload.is_trace && bf_is_regular_file(path)) {
            bf_trace_source *source = BF_POOL_NEW(reader->pool, bf_trace_source, 1);
            ok = source != NULL || BF_NO_MEMORY(error);
            if (ok) {
                *source = (bf_trace_source){path, options};
                requests->trace = source;
            }
        }
    }
    bf_input_close(&input);
    return ok;
}
