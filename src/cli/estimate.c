#include "cli/idle.h"
#include "write/results.h"

static void show(cli_run *run, const bf_case *subject, const bf_bounds *bounds,
                 const bf_estimate *result, const bf_memory_needed *needed)
{
    if (run->format == BF_JSON) {
        bf_json_open_document(&run->writer, NULL);
        bf_json_estimate(&run->writer, subject, bounds, result, needed);
        bf_json_close(&run->writer, "}");
        return;
    }
    bf_text_case(&run->out, subject, bounds, result);
    bf_text_estimate(&run->out, subject, bounds, result, needed);
}

static bool estimate(cli_run *run, const bf_case *subject, const bf_bounds *bounds)
{
    const uint64_t blocks = cli_number(run, OPT_BLOCKS, 0);
    /* The runs that a case file asks for are those of its simulation, and may be far too few. */
    const uint64_t runs = cli_given(run, OPT_RUNS) ? subject->protocol.runs : 0;
    bf_estimate result;
    bf_memory_needed needed;
    bool ok = bf_estimate_init_with_runs(&result, subject, bounds, runs, &run->job, &run->error);
    if (ok && blocks > 0) {
        ok = bf_memory_needed_find(&needed, subject, bounds, blocks, &run->job, &run->error);
    }
    if (ok && blocks == 0) {
        cli_enter_modes_of_roots(run, &subject->spec);
    }
    if (ok) {
        cli_enter_if(run, !cli_split_matters(&subject->spec), MODE_EVEN_SPLITS);
        show(run, subject, bounds, &result, blocks > 0 ? &needed : NULL);
    }
    bf_estimate_clear(&result);
    return ok;
}

static bool run_estimate(cli_run *run)
{
    return cli_with_bounds(run, estimate);
}

const cli_command cli_estimate = {
    .id = ESTIMATE,
    .name = "estimate",
    .operands = "[CASE]",
    .summary = "The expected external fragmentation at this memory size",
    .example =
        "buddyfrag estimate --scheme weighted --memory 1M --requests inverse:16..4K --blocks 20",
    .run = run_estimate};
