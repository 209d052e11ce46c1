#include "cli/report_snapshot.h"

#include <stdlib.h>
#include <string.h>

#include "base/integer.h"
#include "base/words.h"
#include "cli/snapshot.h"
#include "read/input.h"
#include "read/kernel/page_stream.h"
#include "read/kernel/snapshot.h"
#include "read/recognise.h"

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
    if (cli_given(run, OPT_INPUT_FORMAT)) {
        return bf_word_index(cli_text(run, OPT_INPUT_FORMAT), bf_snapshot_formats) >= 0;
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

bool cli_report_snapshots(cli_run *run, bf_page *page)
{
    bf_snapshot_series series;
    const bool ok = cli_load_snapshots(run, &series);
    if (ok) {
        bf_page_add_snapshots(page, &series, cli_order(run));
    }
    free(series.items);
    return ok;
}
