#include "cli/idle.h"
#include "write/results.h"

static bool simulate(cli_run *run, const bf_case *subject, const bf_bounds *bounds)
{
    bf_simulation simulation;
    if (!bf_simulate_case(&simulation, subject, bounds, &run->job, &run->error)) {
        return false;
    }
    cli_enter_if(run, !cli_split_matters(&subject->spec), MODE_EVEN_SPLITS);
    cli_enter_modes_of_roots(run, &subject->spec);
    if (run->format == BF_JSON) {
        bf_json_simulation_document(&run->writer, NULL, subject, &simulation);
    } else {
        bf_text_case(&run->out, subject, NULL, NULL);
        bf_text_simulation(&run->out, subject, &simulation);
    }
    return true;
}

static bool run_simulate(cli_run *run)
{
    return cli_with_bounds(run, simulate);
}

const cli_command cli_simulate = {
    .id = SIMULATE,
    .name = "simulate",
    .operands = "[CASE]",
    .summary = "Run the reference allocator to overflow, many times",
    .example = "buddyfrag simulate --scheme fibonacci --memory 1M --requests inverse:16..4K",
    .run = run_simulate};
