#include "cli/cli.h"
#include "cli/idle.h"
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
    bf_text_case(&run->out, subject, bounds, NULL);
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
    cli_enter_if(run, true, MODE_BOUNDS_ONLY);
    cli_enter_if(run, !bounds->has_external, MODE_CLASSES);
    cli_enter_if(run, !cli_max_block_matters(&subject->spec), MODE_UNCAPPED);
    if (!cli_given(run, OPT_EXPLAIN)) {
        show(run, subject, bounds, NULL);
        return true;
    }
    bf_worksheet sheet = {0};
    const bool ok = bf_worksheet_init(&sheet, &subject->scheme, bounds, &run->error);
    if (ok) {
        show(run, subject, bounds, &sheet);
    }
    bf_worksheet_clear(&sheet);
    return ok;
}

static bool run_bounds(cli_run *run)
{
    return cli_with_bounds(run, explain);
}

const cli_command cli_bounds = {
    .id = BOUNDS,
    .name = "bounds",
    .operands = "[CASE]",
    .summary = "Exact internal fragmentation, and Bromley's bounds on external",
    .example = "buddyfrag bounds --scheme weighted --memory 1M --requests uniform:100..2000",
    .run = run_bounds};
