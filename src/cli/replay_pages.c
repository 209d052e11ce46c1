#include "cli/replay_pages.h"

#include "write/numbers.h"
#include "write/page_set.h"
#include "write/workload.h"

static void warn_if_out_of_step(const cli_run *run, const bf_page_set *set)
{
    if (set->options.start == NULL || set->runs[0].overwritten == 0) {
        return;
    }
    cli_warn(run,
             "the trace allocates %s movable pages that are in use, so it has gaps or does "
             "not begin where --start was taken",
             bf_grouped(set->runs[0].overwritten).text);
}

bool cli_replay_pages(cli_run *run, bf_page_options *options, const bf_scheme_spec *spec,
                      const bf_workload *workload, const bf_page_trace *trace)
{
    if (spec->root_count > 0) {
        return BF_REJECT(&run->error, "the page allocators take no list of roots; give one size");
    }
    if (!cli_enter(run, MODE_PAGES)) {
        return false;
    }
    cli_enter_if(run, options->allocator_count == 1 && options->allocators[0] == BF_RECORDED,
                 MODE_RECORDED_ONLY);
    options->memory = spec->memory;
    options->start = cli_text(run, OPT_START);
    options->compact = cli_given(run, OPT_COMPACT);
    options->cma = cli_number(run, OPT_CMA, 0);
    options->pageblock = cli_number(run, OPT_PAGEBLOCK, 0);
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
