#include "read/kernel/snapshot.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/words.h"
#include "cli/cli.h"
#include "cli/idle.h"
#include "write/snapshot.h"

/* A CSV file is for programs, so its shares keep about as much as a double does. */
enum { USUAL_DIGITS = 2, CSV_DIGITS = BF_MAX_DECIMALS };

static bool read_size(uint64_t *size, cli_run *run, const char *flag)
{
    const char *text = cli_flag_value(run, flag);
    const bf_json value = {.type = BF_JSON_STRING, .text = text, .place = {flag, 0, 0}};
    return text == NULL || bf_read_size(size, &value, 1, "the size", &run->error);
}

static bool read_options(bf_snapshot_options *options, cli_run *run)
{
    int format = -1;
    uint64_t orders = 0;
    if (!cli_flag_word(&format, run, "--input-format", bf_snapshot_formats) ||
        !cli_flag_count(&orders, run, "--orders", 1, BF_SNAPSHOT_MAX_ORDERS)) {
        return false;
    }
    options->input_format = format >= 0 ? bf_snapshot_formats[format] : NULL;
    options->orders = (unsigned)orders;
    return read_size(&options->page_size, run, "--page") &&
           read_size(&options->pageblock_size, run, "--pageblock");
}

static bool read_columns(bf_snapshot_layout *layout, cli_run *run)
{
    for (const char *list = run->options.columns; list != NULL;) {
        char name[64];
        const size_t length = strcspn(list, ",");
        (void)snprintf(name, sizeof name, "%.*s", (int)length, list);
        if (layout->column_count == BF_SNAPSHOT_COLUMNS) {
            return BF_REJECT(&run->error, "--columns may name %d at most", BF_SNAPSHOT_COLUMNS);
        }
        if (!bf_word_choose(&layout->columns[layout->column_count++], name, bf_snapshot_columns,
                            "column", &run->error)) {
            return false;
        }
        list = list[length] == ',' ? list + length + 1 : NULL;
    }
    const char *sort = run->options.sort;
    if (sort == NULL) {
        return true;
    }
    layout->sorted = true;
    layout->descending = *sort == '-';
    return bf_word_choose(&layout->sort, sort + layout->descending, bf_snapshot_columns, "column",
                          &run->error);
}

static bool read_layout(bf_snapshot_layout *layout, cli_run *run)
{
    uint64_t order = 0;
    uint64_t digits = run->format == BF_CSV ? CSV_DIGITS : USUAL_DIGITS;
    if (!cli_flag_count(&order, run, "--order", 0, BF_SNAPSHOT_MAX_ORDERS - 1) ||
        !cli_flag_count(&digits, run, "--digits", 0, BF_MAX_DECIMALS)) {
        return false;
    }
    *layout = (bf_snapshot_layout){.format = run->format,
                                   .order = cli_flag_given(run, "--order") ? (int)order : -1,
                                   .digits = (unsigned)digits,
                                   .exact = run->options.exact != NULL,
                                   .standalone = run->options.standalone != NULL};
    return read_columns(layout, run);
}

static void warn_of_idle_flags(cli_run *run, const bf_snapshot_series *series)
{
    run->sources.any = true; /* so --input-format has had its effect */
    bool has_pages = false;
    for (size_t i = 0; i < series->count; i++) {
        has_pages |= series->items[i].pages != NULL;
    }
    if (!has_pages) {
        cli_warn_idle(run, "--pageblock", "it is for kpageflags");
    }
    if (run->format == BF_CSV) {
        cli_warn_idle(run, "--order", "CSV has every order, and no verdict");
    }
    if (run->format == BF_JSON) {
        cli_warn_idle(run, "--columns", "JSON has every figure");
        cli_warn_idle(run, "--sort", "JSON keeps the order of the files");
    }
}

static void show(cli_run *run, const bf_snapshot_series *series, const bf_snapshot_layout *layout)
{
    if (run->format == BF_JSON) {
        bf_json_snapshots(&run->writer, series, layout->order);
    } else if (run->format == BF_TEXT) {
        bf_text_snapshots(&run->out, series, layout);
    } else {
        bf_table_snapshots(&run->out, series, layout);
    }
    warn_of_idle_flags(run, series);
}

static bool run_snapshot(cli_run *run)
{
    bf_snapshot_options options = {0};
    bf_snapshot_layout layout;
    if (!read_options(&options, run) || !read_layout(&layout, run)) {
        return false;
    }
    bf_snapshot_series series = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < run->operand_count; i++) {
        ok = bf_snapshot_load(&series, run->operands[i], &options, &run->job, &run->pool,
                              &run->error);
    }
    if (ok) {
        show(run, &series, &layout);
    }
    free(series.items);
    return ok;
}

static const cli_option options[] = {
    {.name = "--order", .value = "K", .help = "say why it fails (the order that a log names)"},
    {.name = "--page", .value = "SIZE", .help = "a block of order 0, if the file has none (4K)"},
    {.name = "--orders", .value = "N", .help = "their number, for kpageflags (11) or a table"},
    {.name = "--pageblock", .value = "SIZE", .help = "for kpageflags (512 pages)"},
    {.name = "--input-format",
     .value = "NAME",
     .help = "(told by content)",
     .words = bf_snapshot_formats},
    {0}};

const cli_command cli_snapshot = {
    .name = "snapshot",
    .operands = "FILE...",
    .summary = "The free lists of a running system, and why a request fails",
    .example = "echo 'Node 0, zone Normal 900 40 3 0 0' | buddyfrag snapshot - --order 3",
    .options = options,
    .groups = FOR_LAYOUT,
    .run = run_snapshot};
