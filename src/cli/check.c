#include "cli/cli.h"
#include "write/results.h"

static bool cross_check(cli_run *run, const bf_case *subject, const bf_bounds *bounds)
{
    bf_check check;
    const bool ok = bf_check_init(&check, subject, bounds, &run->job, &run->error);
    if (ok && run->json) {
        bf_json_open_document(&run->writer, NULL);
        bf_json_check(&run->writer, subject, bounds, &check);
        bf_json_close(&run->writer, "}");
    } else if (ok) {
        bf_text_case(&run->out, subject);
        bf_text_figures(&run->out, bounds);
        bf_text_check(&run->out, &check);
    }
    run->status = check.verdict.consistent ? EXIT_DONE : EXIT_DISAGREEMENT;
    bf_check_clear(&check);
    return ok;
}

static bool run_check(cli_run *run)
{
    return cli_with_bounds(run, cross_check);
}

const cli_command cli_check = {
    .name = "check",
    .operands = "[CASE]",
    .summary = "The bounds, cross-checked against the reference allocator",
    .example = "buddyfrag check --scheme variant --memory 128K --requests uniform:100..2000",
    .groups = FOR_SCHEME | FOR_REQUESTS | FOR_ALLOCATOR | FOR_SIMULATION | FOR_THREADS,
    .run = run_check};
