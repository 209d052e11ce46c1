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
    uint64_t blocks = 0;
    if (!cli_flag_count(&blocks, run, "--blocks", 1, BF_MAX_SIZE)) {
        return false;
    }
    /* The runs that a case file asks for are those of its simulation, and may be far too few. */
    const uint64_t runs = cli_flag_given(run, "--runs") ? subject->protocol.runs : 0;
    bf_estimate result;
    bf_memory_needed needed;
    bool ok = bf_estimate_init_with_runs(&result, subject, bounds, runs, &run->job, &run->error);
    if (ok && blocks > 0) {
        ok = bf_memory_needed_find(&needed, subject, bounds, blocks, &run->job, &run->error);
    }
    if (ok && blocks == 0) {
        cli_warn_idle_in_roots(run, &subject->spec);
    }
    if (ok) {
        cli_warn_idle_split(run, cli_split_matters(&subject->spec));
        show(run, subject, bounds, &result, blocks > 0 ? &needed : NULL);
    }
    bf_estimate_clear(&result);
    return ok;
}

static bool run_estimate(cli_run *run)
{
    return cli_with_bounds(run, estimate);
}

static const cli_option options[] = {
    {.name = "--blocks", .value = "N", .help = "also find the memory that holds this many blocks"},
    {0}};

const cli_command cli_estimate = {
    .name = "estimate",
    .operands = "[CASE]",
    .summary = "The expected external fragmentation at this memory size",
    .example =
        "buddyfrag estimate --scheme weighted --memory 1M --requests inverse:16..4K --blocks 20",
    .options = options,
    .groups = FOR_CASE | FOR_SIMULATION,
    .run = run_estimate};
