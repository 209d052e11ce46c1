#include "cli/cli.h"
#include "write/results.h"

static bool show(cli_run *run, const bf_case *subject, const bf_bounds *bounds)
{
    if (run->json) {
        bf_json_open_document(&run->writer, NULL);
        bf_json_bounds(&run->writer, subject, bounds);
        bf_json_close(&run->writer, "}");
    } else {
        bf_text_case(&run->out, subject);
        bf_text_figures(&run->out, bounds);
        bf_text_details(&run->out, subject, bounds);
    }
    return true;
}

static bool run_bounds(cli_run *run)
{
    return cli_with_bounds(run, show);
}

const cli_command cli_bounds = {
    .name = "bounds",
    .operands = "[CASE]",
    .summary = "Exact internal fragmentation, and Bromley's bounds on external",
    .example = "buddyfrag bounds --scheme weighted --memory 1M --requests uniform:100..2000",
    .groups = FOR_SCHEME | FOR_REQUESTS | FOR_ALLOCATOR | FOR_THREADS,
    .run = run_bounds};
