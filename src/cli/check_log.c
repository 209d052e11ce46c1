#include "cli/check_log.h"

#include "cli/idle.h"
#include "write/audit.h"

/* Its requests are NULL if it has none, and its scheme is left empty. */
static bool load_case(bf_case *subject, cli_run *run)
{
    bf_partial_case partial;
    const bf_reader reader = {&subject->pool, &run->options.flags, &run->error};
    if (!bf_partial_case_load(&partial, cli_operand(run), &reader)) {
        return false;
    }
    const bf_requests *requests = partial.requests;
    const bf_requests none = {0};
    if (requests == NULL) {
        partial.requests = &none;
        partial.places[BF_FIELD_REQUESTS].source = "--log";
    }
    const bool ok = bf_case_unbuilt(subject, &partial, &run->error);
    subject->requests = requests;
    if (!ok) {
        return false;
    }
    if (subject->spec.kind == BF_SPEC_SIZES) {
        return BF_REJECT(&run->error, "--log needs a scheme that splits, and this one is only size "
                                      "classes; give a family or splits");
    }
    /* A bad scheme is reported here, and not as a fault of the log. */
    bf_scheme scheme;
    const bool built =
        requests != NULL
            ? bf_scheme_init_for(&scheme, &subject->spec, requests, subject->header, &run->error)
            : bf_scheme_init_up_to(&scheme, &subject->spec, 1, &run->error);
    bf_scheme_clear(&scheme);
    return built || BF_LOCATE(&run->error, partial.places[BF_FIELD_SCHEME]);
}

static void warn_of_flags(const cli_run *run, const bf_case *subject)
{
    static const char *const unused[] = {"--lifetime", "--warmup", "--runs", "--seed"};
    for (size_t i = 0; i < BF_COUNT(unused); i++) {
        cli_warn_idle(run, unused[i], "with --log, nothing is simulated");
    }
    cli_warn_idle(run, "--free-list", "with --log, every setting is tried");
    cli_warn_idle(run, "--split", "with --log, every setting is tried");
    cli_warn_idle(run, "--observed-unit", "with --log, no observed results are tested");
    if (subject->requests == NULL) {
        cli_warn_idle(run, "--max-request", "every event of a log is audited");
    }
}

static bool audit_log(cli_run *run, bf_audit *audit, const char *path, bf_pool *pool)
{
    bf_source_options options = run->options.flags.source;
    options.job = &run->job;
    const bf_log_listener listener = {bf_audit_hear, audit};
    bf_workload workload;
    if (!bf_workload_load_log(&workload, path, &options, &listener, pool, &run->error) ||
        !bf_audit_finish(audit, workload.requests, &run->error)) {
        return false;
    }
    uint64_t tests = 0;
    for (int kind = 0; kind < BF_VIOLATION_KINDS; kind++) {
        tests += audit->heap.tested[kind];
    }
    if (tests == 0) {
        return BF_REJECT(
            &run->error,
            "%s: read as %s, it has no event that could be wrong, so there is nothing to audit",
            path, workload.format);
    }
    if (run->format == BF_JSON) {
        bf_json_open_document(&run->writer, NULL);
        bf_json_audit(&run->writer, audit, path, &workload);
        bf_json_close(&run->writer, "}");
    } else {
        bf_text_audit(&run->out, audit, path, &workload);
    }
    run->status = audit->violation_count == 0 ? EXIT_DONE : EXIT_DISAGREEMENT;
    return true;
}

bool cli_check_log(cli_run *run, const char *path)
{
    if (cli_flag_given(run, "--observed")) {
        return BF_REJECT(&run->error,
                         "--log and --observed are separate checks; give one at a time");
    }
    bf_case subject = {0};
    bool ok = load_case(&subject, run);
    if (ok) {
        warn_of_flags(run, &subject);
        bf_audit audit;
        bf_audit_init(&audit, &subject);
        ok = audit_log(run, &audit, path, &subject.pool);
        bf_audit_clear(&audit);
    }
    bf_case_clear(&subject);
    return ok;
}
