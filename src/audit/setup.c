#include "audit/setup.h"

bool bf_audit_case_load(bf_case *subject, const char *path, const bf_flags *flags, bf_error *error)
{
    *subject = (bf_case){0};
    bf_partial_case partial;
    const bf_reader reader = {&subject->pool, flags, error};
    if (!bf_partial_case_load(&partial, path, &reader)) {
        return false;
    }
    const bf_requests *requests = partial.requests;
    const bf_requests none = {0};
    if (requests == NULL) {
        partial.requests = &none;
        partial.places[BF_FIELD_REQUESTS].source = "the log";
    }
    const bool ok = bf_case_unbuilt(subject, &partial, error);
    subject->requests = requests;
    if (!ok) {
        return false;
    }
    if (subject->spec.kind == BF_SPEC_SIZES) {
        return BF_REJECT(error, "an audit needs a scheme that splits, and this one is only size "
                                "classes; give a family or splits");
    }
    /* A bad scheme is reported here, and not as a fault of the log. */
    bf_scheme scheme;
    const bool built = requests != NULL ? bf_scheme_init_for(&scheme, &subject->spec, requests,
                                                             subject->header, error)
                                        : bf_scheme_init_up_to(&scheme, &subject->spec, 1, error);
    bf_scheme_clear(&scheme);
    return built || BF_LOCATE(error, partial.places[BF_FIELD_SCHEME]);
}

bool bf_audit_read_log(bf_audit *audit, bf_workload *workload, const bf_trace_source *log,
                       bf_pool *pool, bf_error *error)
{
    const bf_log_listener listener = {bf_audit_hear, audit};
    if (!bf_workload_load_log(workload, log->path, &log->options, &listener, pool, error) ||
        !bf_audit_finish(audit, workload->requests, error)) {
        return false;
    }
    for (int kind = 0; kind < BF_VIOLATION_KINDS; kind++) {
        if (audit->heap.tested[kind] > 0) {
            return true;
        }
    }
    return BF_REJECT(
        error, "%s: read as %s, it has no event that could be wrong, so there is nothing to audit",
        log->path, workload->format);
}
