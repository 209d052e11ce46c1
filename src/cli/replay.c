#include "write/replay.h"

#include "cli/replay_pages.h"
#include "cli/replay_set.h"
#include "write/workload.h"

static bool show(cli_run *run, const bf_workload *workload, const bf_replay_set *set, void *context)
{
    (void)context;
    if (run->format != BF_JSON) {
        bf_text_source(&run->out, workload);
        bf_text_replay_set(&run->out, set);
        return true;
    }
    bf_json_open_document(&run->writer, NULL);
    bf_json_open_document(&run->writer, "trace");
    bf_json_source(&run->writer, workload);
    bf_json_close(&run->writer, "}");
    bf_json_replay_set(&run->writer, set);
    bf_json_close(&run->writer, "}");
    return true;
}

static bool run_replay(cli_run *run)
{
    return cli_with_replay_set(run, &(bf_trace_source){cli_operand(run), run->options.flags.source},
                               NULL, show, NULL);
}

const cli_command cli_replay = {
    .name = "replay",
    .operands = "TRACE",
    .summary = "A trace through buddy systems and their rivals",
    .example = "printf 'a 0 100\\na 1 30\\nf 0\\n' | buddyfrag replay - --allocator buddy --steps",
    .options = cli_page_options,
    .groups = FOR_SCHEME | FOR_SOURCE | FOR_FREE_LISTS | FOR_ALLOCATORS | FOR_REPLAY,
    .run = run_replay};
