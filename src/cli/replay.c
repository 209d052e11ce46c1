#include "write/replay.h"

#include "base/words.h"
#include "cli/idle.h"
#include "cli/replay_pages.h"
#include "cli/replay_set.h"
#include "write/workload.h"

static void warn_of_heap_flags(const cli_run *run, const char *why)
{
    cli_warn_idle(run, "--base", why);
    cli_warn_idle(run, "--metadata", why);
    cli_warn_idle(run, "--one-root", why);
}

static void warn_of_idle_flags(const cli_run *run, const bf_replay_set *set)
{
    const bf_replay_plan *rules = &set->rules;
    for (size_t i = 0; i < rules->kind_count; i++) {
        if (rules->kinds[i]->uses_scheme) {
            if (set->config.spec.memory == 0 && !rules->find_memory) {
                warn_of_heap_flags(run, "the arena is unbounded; pass --memory or --find-memory");
            }
            return;
        }
    }
    const char *why = "it is for the allocators buddy and slab";
    const char *scheme = cli_flag_value(run, "--scheme");
    /* A scheme in a file can still set the unit. */
    if (scheme != NULL && bf_word_index(scheme, bf_family_names) >= 0) {
        cli_warn_idle(run, "--scheme", why);
    }
    cli_warn_idle(run, "--max-block", why);
    cli_warn_idle(run, "--free-list", why);
    cli_warn_idle(run, "--split", why);
    warn_of_heap_flags(run, why);
}

static bool show(cli_run *run, const bf_workload *workload, const bf_replay_set *set, void *context)
{
    (void)context;
    warn_of_idle_flags(run, set);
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
