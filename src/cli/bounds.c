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
    if (!bounds->has_external) {
        cli_warn_idle(run, "--memory", "size classes have no memory to cut");
    }
    cli_warn_idle_max_block(run, cli_max_block_matters(&subject->spec));
    if (!cli_flag_given(run, "--explain")) {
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
    if (!cli_with_bounds(run, explain)) {
        return false;
    }
    const char *why = "the bounds do not depend on the allocator's choices; see simulate";
    cli_warn_idle(run, "--free-list", why);
    cli_warn_idle(run, "--split", why);
    return true;
}

static const cli_option options[] = {
    {.name = "--explain", .help = "show the worksheets behind the figures"},
    {.name = "--slab",
     .value = "SIZE",
     .help = "that size classes are cut from, to count its tail"},
    {0}};

const cli_command cli_bounds = {
    .name = "bounds",
    .operands = "[CASE]",
    .summary = "Exact internal fragmentation, and Bromley's bounds on external",
    .example = "buddyfrag bounds --scheme weighted --memory 1M --requests uniform:100..2000",
    .options = options,
    .groups = FOR_CASE,
    .run = run_bounds};
