/* {"kind": "file"}: a histogram, a trace, or more JSON. */
#include "read/case/reader.h"
#include "read/foreign.h"

/* The object's options, with the flags laid over them. */
static bool read_options(bf_source_options *options, const bf_json *object, const bf_reader *reader)
{
    static const char *const keys[] = {
        "input_format", "weighting",    "column",      "histogram", "pid",
        "decimal_mark", "skip_damaged", "max_request", "kind",      "path",
        "format",       "$schema",      NULL};
    *options = (bf_source_options){0};
    if (!bf_check_keys(object, keys, reader->error)) {
        return false;
    }
    if (!bf_read_source_options(options, object, reader->error)) {
        return false;
    }
    bf_source_options_overlay(options, &reader->flags->source);
    return true;
}

static bool read_document(const bf_json **document, bf_input *input, const bf_reader *reader)
{
    if (!bf_read_requests_json(document, input, reader->pool, reader->error)) {
        return false;
    }
    /* A case has its requests one level down, and so has the output of `workload`. */
    const bf_json *inner = bf_member(*document, "requests");
    if (inner != NULL) {
        *document = inner;
    }
    return true;
}

/* A trace that can be read again is remembered, for those who need its events. */
static bool read_workload(bf_requests *requests, bf_input *input, const bf_trace_source *source,
                          const bf_reader *reader)
{
    bf_workload workload = {.requests = requests};
    if (!bf_workload_read(&workload, input, &source->options, NULL, reader->error)) {
        return false;
    }
    requests->measured = true;
    requests->traced |= workload.is_trace;
    if (!workload.is_trace || !bf_is_regular_file(source->path)) {
        return true;
    }
    bf_trace_source *kept = BF_POOL_NEW(reader->pool, bf_trace_source, 1);
    if (kept == NULL) {
        return BF_NO_MEMORY(reader->error);
    }
    *kept = *source;
    requests->trace = kept;
    return true;
}

bool bf_read_requests_file(const bf_json **document, uint64_t *most, bf_requests *requests,
                           const bf_json *object, const bf_reader *reader)
{
    bf_error *error = reader->error;
    bf_trace_source source;
    if (!read_options(&source.options, object, reader)) {
        return false;
    }
    *most = bf_source_max_request(&source.options);
    const bf_json *name;
    if (!bf_require(&name, object, "path", "\"sizes.csv\"", error) ||
        !bf_expect(name, BF_JSON_STRING, "path", "\"sizes.csv\"", error)) {
        return false;
    }
    source.path = bf_path_beside(name->place.source, name->text, reader->pool);
    if (source.path == NULL) {
        return BF_NO_MEMORY(error);
    }
    bf_input input;
    bool ok = bf_input_open(&input, source.path, error) || BF_LOCATE(error, name->place);
    if (ok && bf_input_is_json(&input)) {
        ok = read_document(document, &input, reader);
    } else if (ok) {
        ok = read_workload(requests, &input, &source, reader);
    }
    bf_input_close(&input);
    return ok;
}
