#include "write/replay.h"

#include "cli/replay_set.h"
#include "write/workload.h"

static void show(cli_run *run, const bf_workload *workload, const bf_replay_set *set, void *context)
{
    (void)context;
    if (run->format != BF_JSON) {
        bf_text_source(&run->out, workload);
        bf_text_replay_set(&run->out, set);
        return;
    }
    bf_json_open_document(&run->writer, NULL);
    bf_json_open_document(&run->writer, "trace");
    bf_json_source(&run->writer, workload);
    bf_json_close(&run->writer, "}");
    bf_json_replay_set(&run->writer, set);
    bf_json_close(&run->writer, "}");
}

static bool run_replay(cli_run *run)
{
    return cli_with_replay_set(run, &(bf_trace_source){cli_operand(run), run->flags.source}, NULL,
                               show, NULL);
}

const cli_command cli_replay = {
    .id = REPLAY,
    .name = "replay",
    .operands = "TRACE",
    .summary = "A trace through buddy systems and their rivals",
    .example = "printf 'a 0 100\\na 1 30\\nf 0\\n' | buddyfrag replay - --allocator buddy --steps",
    .run = run_replay};
