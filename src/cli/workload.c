#include "write/workload.h"

#include "cli/cli.h"

static void show(cli_run *run, const bf_workload *workload)
{
    const bf_component *component = &workload->requests->components[0];
    bf_profile profile;
    bf_profile_init(&profile, component);
    if (run->format == BF_JSON) {
        bf_json_open_document(&run->writer, NULL);
        bf_json_source(&run->writer, workload);
        bf_json_profile(&run->writer, component, &profile);
        bf_json_close(&run->writer, "}");
    } else {
        bf_text_source(&run->out, workload);
        bf_text_profile(&run->out, component, &profile);
    }
}

static bool run_workload(cli_run *run)
{
    bf_pool pool = {0};
    bf_workload workload;
    const bool ok =
        bf_workload_load(&workload, cli_operand(run), &run->flags.source, NULL, &pool, &run->error);
    if (ok) {
        show(run, &workload);
    }
    bf_pool_clear(&pool);
    return ok;
}

const cli_command cli_workload = {.id = WORKLOAD,
                                  .name = "workload",
                                  .operands = "FILE",
                                  .summary = "What a histogram or a trace holds",
                                  .example =
                                      "printf '24,700\\n100,250\\n4K,50\\n' | buddyfrag workload -",
                                  .run = run_workload};
