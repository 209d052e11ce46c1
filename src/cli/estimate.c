#include "cli/cli.h"
#include "write/results.h"

static bool estimate(cli_run *run, const bf_case *subject, const bf_bounds *bounds)
{
    bf_estimate result;
    bf_memory_needed needed;
    uint64_t blocks = 0;
    /* The runs that a case file asks for are those of its simulation, and may be far too few. */
    const uint64_t runs = run->options.flags.runs != NULL ? subject->protocol.runs : 0;
    const bool ok =
        bf_estimate_init_with_runs(&result, subject, bounds, runs, &run->job, &run->error) &&
        bf_read_flag_count(&blocks, "--blocks", run->options.blocks, 1, BF_MAX_SIZE, &run->error) &&
        (blocks == 0 ||
         bf_memory_needed_find(&needed, subject, bounds, blocks, &run->job, &run->error));
    if (ok && run->format == BF_JSON) {
        bf_json_open_document(&run->writer, NULL);
        bf_json_estimate(&run->writer, subject, &result, blocks > 0 ? &needed : NULL);
        bf_json_close(&run->writer, "}");
    } else if (ok) {
        bf_text_case(&run->out, subject);
        bf_text_estimate(&run->out, subject, bounds, &result, blocks > 0 ? &needed : NULL);
    }
    bf_estimate_clear(&result);
    return ok;
}

static bool run_estimate(cli_run *run)
{
    return cli_with_bounds(run, estimate);
}

const cli_command cli_estimate = {
    .name = "estimate",
    .operands = "[CASE]",
    .summary = "The expected external fragmentation at this memory size",
    .example =
        "buddyfrag estimate --scheme weighted --memory 1M --requests inverse:16..4K --blocks 200",
    .groups = FOR_CASE | FOR_SIMULATION | FOR_ESTIMATE,
    .run = run_estimate};
