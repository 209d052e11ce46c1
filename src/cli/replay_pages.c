#include "cli/replay_pages.h"

#include <stdio.h>

#include "cli/idle.h"
#include "write/numbers.h"
#include "write/page_set.h"
#include "write/workload.h"

const cli_option cli_page_options[] = {
    {.name = "--start", .value = "FILE", .help = "kpageflags, as a kernel's trace begins"},
    {.name = "--compact", .help = "move pages when a request would fail"},
    {.name = "--cma", .value = "SIZE", .help = "a region that only movable pages may borrow"},
    {.name = "--pageblock", .value = "SIZE", .help = "the unit of grouping (512 pages)"},
    {0}};

bool cli_refuse_page_options(cli_run *run, const char *why)
{
    for (const cli_option *option = cli_page_options; option->name != NULL; option++) {
        if (cli_flag_given(run, option->name)) {
            return BF_REJECT(&run->error, "%s is for the page allocators, but %s", option->name,
                             why);
        }
    }
    return true;
}

static bool check_flags(cli_run *run, const bf_page_options *options)
{
    static const char *const refused[] = {"--find-memory", "--steps", "--addresses",
                                          "--max-request"};
    for (size_t i = 0; i < BF_COUNT(refused); i++) {
        if (cli_flag_given(run, refused[i])) {
            return BF_REJECT(&run->error,
                             "%s is not for the page allocators; to replay the sizes alone, name "
                             "another too, as in --allocator buddy,first-fit",
                             refused[i]);
        }
    }
    static const char *const idle[] = {"--scheme", "--min-block", "--max-block",
                                       "--header", "--free-list", "--split",
                                       "--shift",  "--size-sets", "--classes"};
    for (size_t i = 0; i < BF_COUNT(idle); i++) {
        cli_warn_idle(run, idle[i], "the page allocators follow the kernel's rules");
    }
    cli_warn_idle(run, "--realloc", "the page allocators have no realloc");
    if (options->allocator_count == 1 && options->allocators[0] == BF_RECORDED) {
        const char *why = "the allocator recorded only follows the trace";
        cli_warn_idle(run, "--compact", why);
        cli_warn_idle(run, "--cma", why);
        cli_warn_idle(run, "--memory", why);
    }
    return true;
}

static void warn_if_out_of_step(const cli_run *run, const bf_page_set *set)
{
    if (set->options.start == NULL || set->runs[0].overwritten == 0) {
        return;
    }
    char message[256];
    (void)snprintf(message, sizeof message,
                   "the trace allocates %s movable pages that are in use, so it has gaps or does "
                   "not begin where --start was taken",
                   bf_grouped(set->runs[0].overwritten).text);
    run->job.warn(&run->job, message);
}

bool cli_replay_pages(cli_run *run, bf_page_options *options, const bf_workload *workload,
                      const bf_page_trace *trace)
{
    run->replayed_pages = true;
    options->start = cli_flag_value(run, "--start");
    options->compact = cli_flag_given(run, "--compact");
    if (!cli_flag_count(&options->cma, run, "--cma", 1, BF_MAX_SIZE) ||
        !cli_flag_count(&options->pageblock, run, "--pageblock", 1, BF_MAX_SIZE) ||
        !check_flags(run, options)) {
        return false;
    }
    bf_page_set set;
    if (!bf_page_set_run(&set, options, workload, trace, &run->error)) {
        return false;
    }
    warn_if_out_of_step(run, &set);
    if (run->format != BF_JSON) {
        bf_text_source(&run->out, workload);
        bf_text_page_set(&run->out, &set);
        return true;
    }
    bf_json_open_document(&run->writer, NULL);
    bf_json_open_document(&run->writer, "trace");
    bf_json_source(&run->writer, workload);
    bf_json_close(&run->writer, "}");
    bf_json_page_set(&run->writer, &set);
    bf_json_close(&run->writer, "}");
    return true;
}
