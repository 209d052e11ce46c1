#include "cli/cli.h"
#include "write/results.h"

static void show(cli_run *run, const bf_case *subject, const bf_bounds *bounds,
                 const bf_worksheet *sheet)
{
    if (run->format == BF_JSON) {
        bf_json_open_document(&run->writer, NULL);
        bf_json_bounds(&run->writer, subject, bounds);
        if (sheet != NULL) {
            bf_json_worksheet(&run->writer, subject, bounds, sheet);
        }
        bf_json_close(&run->writer, "}");
        return;
    }
    bf_text_case(&run->out, subject);
    if (sheet != NULL) {
        bf_text_worksheet(&run->out, subject, bounds, sheet);
    }
    bf_text_figures(&run->out, subject, bounds, NULL);
    if (sheet == NULL) {
        bf_text_details(&run->out, subject, bounds);
    }
}

static bool explain(cli_run *run, const bf_case *subject, const bf_bounds *bounds)
{
    bf_worksheet sheet = {0};
    const bool wanted = run->options.explain != NULL;
    const bool ok = !wanted || bf_worksheet_init(&sheet, &subject->scheme, bounds, &run->error);
    if (ok) {
        show(run, subject, bounds, wanted ? &sheet : NULL);
    }
    bf_worksheet_clear(&sheet);
    return ok;
}

static bool run_bounds(cli_run *run)
{
    return cli_with_bounds(run, explain);
}

const cli_command cli_bounds = {
    .name = "bounds",
    .operands = "[CASE]",
    .summary = "Exact internal fragmentation, and Bromley's bounds on external",
    .example = "buddyfrag bounds --scheme weighted --memory 1M --requests uniform:100..2000",
    .groups = FOR_CASE | FOR_BOUNDS,
    .run = run_bounds};
