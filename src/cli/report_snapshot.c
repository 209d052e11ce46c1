#include "cli/report_snapshot.h"

#include <stdlib.h>
#include <string.h>

#include "base/integer.h"
#include "base/words.h"
#include "cli/idle.h"
#include "read/input.h"
#include "read/kernel/page_stream.h"
#include "read/kernel/snapshot.h"
#include "read/recognise.h"

const cli_option cli_report_snapshot_options[] = {
    {.name = "--order", .value = "K", .help = "of a snapshot: the request to judge"},
    {.name = "--orders", .value = "N", .help = "of a snapshot: their number"},
    {.name = "--pageblock", .value = "SIZE", .help = "for kpageflags (512 pages)"},
    {0}};

static void ignore_warning(const bf_job *job, const char *message)
{
    (void)job;
    (void)message;
}

/* A table by size could as well be a histogram of requests, so it needs its format named. */
static bool reads_as_snapshot(const char *path, const char *preview)
{
    const bf_job quiet = {.warn = ignore_warning};
    bf_snapshot_series series = {0};
    bf_pool pool = {0};
    bf_error unused;
    bool found = bf_snapshot_load(&series, path, &(bf_snapshot_options){0}, &quiet, &pool, &unused);
    if (found && strcmp(series.items[0].source_format, "table") == 0) {
        found = strstr(preview, "order") != NULL || strstr(preview, "Order") != NULL;
    }
    free(series.items);
    bf_pool_clear(&pool);
    return found;
}

bool cli_names_snapshot(const cli_run *run)
{
    const char *path = cli_operand(run);
    if (path == NULL) {
        return false;
    }
    if (cli_flag_given(run, "--input-format")) {
        return bf_word_index(cli_flag_value(run, "--input-format"), bf_snapshot_formats) >= 0;
    }
    if (!bf_is_regular_file(path)) {
        return false;
    }
    if (bf_is_page_flags_file(path)) {
        return true;
    }
    bf_input input;
    bf_error unused;
    bool found = false;
    if (bf_input_open(&input, path, &unused) && !bf_input_is_json(&input)) {
        const char *preview = bf_input_preview(&input);
        /* A long trace is not read through just to learn that it is no log. */
        if (input.ended || bf_recognise(preview).claims < BF_CLAIMS_TO_BE_SURE) {
            found = reads_as_snapshot(path, preview);
        }
    }
    bf_input_close(&input);
    return found;
}

static void warn_of_idle_flags(cli_run *run, const bf_snapshot_series *series)
{
    const char *const *used = BF_WORDS("--input-format", "--page", "--svg");
    for (const cli_option *option = cli_shared_options; option->name != NULL; option++) {
        if ((option->group & FOR_ALL) == 0 && bf_word_index(option->name, used) < 0) {
            cli_warn_idle(run, option->name, "the file is a snapshot");
        }
    }
    run->sources.any = run->sources.weighted = run->sources.with_decimals = true; /* said above */
    for (size_t i = 0; i < series->count; i++) {
        if (series->items[i].pages != NULL) {
            return;
        }
    }
    cli_warn_idle(run, "--pageblock", "it is for kpageflags");
}

bool cli_report_snapshots(cli_run *run, bf_page *page)
{
    bf_snapshot_options options = {.input_format = cli_flag_value(run, "--input-format")};
    uint64_t order = 0;
    uint64_t orders = 0;
    if (!cli_flag_count(&order, run, "--order", 0, BF_SNAPSHOT_MAX_ORDERS - 1) ||
        !cli_flag_count(&orders, run, "--orders", 1, BF_SNAPSHOT_MAX_ORDERS) ||
        !cli_flag_count(&options.page_size, run, "--page", 1, BF_MAX_SIZE) ||
        !cli_flag_count(&options.pageblock_size, run, "--pageblock", 1, BF_MAX_SIZE)) {
        return false;
    }
    options.orders = (unsigned)orders;
    bf_snapshot_series series = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < run->operand_count; i++) {
        ok = bf_snapshot_load(&series, run->operands[i], &options, &run->job, &run->pool,
                              &run->error);
    }
    if (ok) {
        bf_page_add_snapshots(page, &series, cli_flag_given(run, "--order") ? (int)order : -1);
        warn_of_idle_flags(run, &series);
    }
    free(series.items);
    return ok;
}
