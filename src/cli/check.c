#include "cli/idle.h"
#include "read/table/observed.h"
#include "write/results.h"

static void show(cli_run *run, const bf_case *subject, const bf_bounds *bounds,
                 const bf_check *check)
{
    if (run->format == BF_JSON) {
        bf_json_open_document(&run->writer, NULL);
        bf_json_check(&run->writer, subject, bounds, check);
        bf_json_close(&run->writer, "}");
    } else {
        const bf_estimate *estimate = check->estimated ? &check->estimate : NULL;
        bf_text_case(&run->out, subject, bounds, estimate);
        bf_text_figures(&run->out, subject, bounds, estimate);
        bf_text_check(&run->out, bounds, check);
    }
    run->status = bf_check_is_consistent(check) ? EXIT_DONE : EXIT_DISAGREEMENT;
}

static bool cross_check(cli_run *run, const bf_case *subject, const bf_bounds *bounds)
{
    const char *path = cli_text(run, OPT_OBSERVED);
    bf_observed loaded;
    if (path != NULL && !bf_observed_load(&loaded, path, run->flags.observed_unit, &run->error)) {
        return false;
    }
    bf_check check;
    const bool ok =
        bf_check_init(&check, subject, bounds, path != NULL ? &loaded : subject->observed,
                      &run->job, &run->error);
    if (ok) {
        cli_enter_if(run, !cli_split_matters(&subject->spec), MODE_EVEN_SPLITS);
        cli_enter_if(run, !check.retested && !cli_max_block_matters(&subject->spec), MODE_UNCAPPED);
        cli_enter_if(run, !check.compared, MODE_NO_OBSERVED);
        show(run, subject, bounds, &check);
    }
    bf_check_clear(&check);
    return ok;
}

static bool run_check(cli_run *run)
{
    const char *log = cli_text(run, OPT_LOG);
    return log != NULL ? cli_audit_log(run, log, cli_operand(run))
                       : cli_with_bounds(run, cross_check);
}

const cli_command cli_check = {
    .id = CHECK,
    .name = "check",
    .operands = "[CASE]",
    .summary = "Test the bounds against the reference allocator, or your results",
    .example = "buddyfrag check --scheme variant --memory 128K --requests uniform:100..2000",
    .run = run_check};
