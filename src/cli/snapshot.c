#include "cli/snapshot.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/words.h"
#include "read/kernel/snapshot.h"
#include "write/snapshot.h"

/* A CSV file is for programs, so its shares keep about as much as a double does. */
enum { USUAL_DIGITS = 2, CSV_DIGITS = BF_MAX_DECIMALS };

bool cli_load_snapshots(cli_run *run, bf_snapshot_series *series)
{
    *series = (bf_snapshot_series){0};
    const bf_snapshot_options options = {.input_format = cli_text(run, OPT_INPUT_FORMAT),
                                         .orders = (unsigned)cli_number(run, OPT_ORDERS, 0),
                                         .page_size = cli_number(run, OPT_PAGE, 0),
                                         .pageblock_size = cli_number(run, OPT_PAGEBLOCK, 0)};
    int format;
    if (!bf_read_flag_word(&format, cli_options[OPT_INPUT_FORMAT].flag, options.input_format,
                           bf_snapshot_formats, &run->error)) {
        return false;
    }
    for (size_t i = 0; i < run->operand_count; i++) {
        if (!bf_snapshot_load(series, run->operands[i], &options, &run->job, &run->pool,
                              &run->error)) {
            return false;
        }
    }
    bool has_pages = false;
    for (size_t i = 0; i < series->count; i++) {
        has_pages |= series->items[i].pages != NULL;
    }
    run->sources.any = true; /* so --input-format has had its effect */
    cli_enter_if(run, !has_pages, MODE_NO_PAGE_FLAGS);
    return true;
}

static bool read_columns(bf_snapshot_layout *layout, cli_run *run)
{
    for (const char *list = cli_text(run, OPT_COLUMNS); list != NULL;) {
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
    const char *sort = cli_text(run, OPT_SORT);
    if (sort == NULL) {
        return true;
    }
    layout->sorted = true;
    layout->descending = *sort == '-';
    return bf_word_choose(&layout->sort, sort + layout->descending, bf_snapshot_columns, "column",
                          &run->error);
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
    cli_enter_if(run, run->format == BF_CSV, MODE_NO_VERDICT);
    cli_enter_if(run, run->format == BF_JSON, MODE_UNSORTED);
}

static bool run_snapshot(cli_run *run)
{
    bf_snapshot_layout layout = {
        .format = run->format,
        .order = cli_order(run),
        .digits = (unsigned)cli_number(run, OPT_DIGITS,
                                       run->format == BF_CSV ? CSV_DIGITS : USUAL_DIGITS),
        .exact = cli_given(run, OPT_EXACT),
        .standalone = cli_given(run, OPT_STANDALONE)};
    if (!read_columns(&layout, run)) {
        return false;
    }
    bf_snapshot_series series;
    const bool ok = cli_load_snapshots(run, &series);
    if (ok) {
        show(run, &series, &layout);
    }
    free(series.items);
    return ok;
}

const cli_command cli_snapshot = {
    .id = SNAPSHOT,
    .name = "snapshot",
    .operands = "FILE...",
    .summary = "The free lists of a running system, and why a request fails",
    .example = "echo 'Node 0, zone Normal 900 40 3 0 0' | buddyfrag snapshot - --order 3",
    .run = run_snapshot};
