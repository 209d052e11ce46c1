#include "cli/snapshot.h"

#include <stdio.h>
#include <string.h>

#include "base/words.h"
#include "read/kernel/snapshot.h"
#include "write/snapshot.h"

/* A CSV file is for programs, so its shares keep about as much as a double does. */
enum { USUAL_DIGITS = 2, CSV_DIGITS = BF_MAX_DECIMALS };

/* Enough output for one write. */
enum { FLUSH_BYTES = 1 << 20 };

bool cli_load_snapshots(cli_run *run, bf_snapshot_series *series, bf_snapshot_question *question)
{
    *series = (bf_snapshot_series){0};
    *question = (bf_snapshot_question){
        .order = cli_given(run, OPT_ORDER) ? (int)cli_number(run, OPT_ORDER, 0) : -1,
        .size = cli_number(run, OPT_SIZE, 0),
        .need = cli_number(run, OPT_NEED, 0)};
    if (question->order >= 0 && !cli_enter(run, MODE_BY_ORDER)) {
        return false;
    }
    const bf_snapshot_options options = {.input_format = cli_text(run, OPT_INPUT_FORMAT),
                                         .orders = (unsigned)cli_number(run, OPT_ORDERS, 0),
                                         .page_size = cli_number(run, OPT_PAGE, 0),
                                         .pageblock_size = cli_number(run, OPT_PAGEBLOCK, 0)};
    int format;
    if (!bf_read_flag_word(&format, cli_options[OPT_INPUT_FORMAT].flag, options.input_format,
                           bf_snapshot_formats, &run->error)) {
        return false;
    }
    if (!bf_snapshots_load(series, run->operands, run->operand_count, &options, &run->job,
                           &run->pool, &run->error)) {
        return false;
    }
    run->sources.any = true; /* so --input-format has had its effect */
    cli_enter_if(run, !series->has_pages, MODE_NO_PAGE_FLAGS);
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

static bool flush(void *context, bf_error *error)
{
    cli_run *run = context;
    return run->out.length < FLUSH_BYTES || cli_flush(run, error);
}

/* The health of a series is that of its last snapshot. */
static bool check_need(cli_run *run, const bf_snapshot *last, const bf_snapshot_question *question)
{
    bf_diagnosis diagnosis;
    const bool judged = bf_diagnose_for(&run->out, &diagnosis, last, question);
    run->status = diagnosis.servable >= question->need ? EXIT_DONE : EXIT_DISAGREEMENT;
    bf_diagnosis_clear(&diagnosis);
    if (run->out.failed) {
        return BF_NO_MEMORY(&run->error);
    }
    return judged ||
           BF_REJECT(&run->error, "`need` counts requests of one size; give `order` or `size`");
}

/* CSV has no place for a note, so what a table's columns were taken for goes beside it. */
static void warn_of_columns(cli_run *run, const bf_snapshot *last)
{
    for (const char *note = last->notes; last->from_table && note != NULL && *note != '\0';) {
        const size_t length = strcspn(note, "\n");
        cli_warn(run, "%.200s: %.*s", last->source, (int)length, note);
        note += length + (note[length] == '\n');
    }
}

static bool show(cli_run *run, const bf_snapshot_series *series, const bf_snapshot_layout *layout)
{
    if (layout->question.need > 0 && !check_need(run, &series->last, &layout->question)) {
        return false;
    }
    cli_enter_if(run, run->format == BF_CSV && layout->question.need == 0, MODE_NO_VERDICT);
    cli_enter_if(run, run->format == BF_JSON, MODE_UNSORTED);
    if (run->format == BF_CSV) {
        warn_of_columns(run, &series->last);
    }
    if (run->format == BF_JSON) {
        return bf_json_snapshots(&run->writer, series, layout);
    }
    return run->format == BF_TEXT ? bf_text_snapshots(&run->out, series, layout)
                                  : bf_table_snapshots(&run->out, series, layout);
}

static bool run_snapshot(cli_run *run)
{
    bf_snapshot_layout layout = {
        .format = run->format,
        .digits = (unsigned)cli_number(run, OPT_DIGITS,
                                       run->format == BF_CSV ? CSV_DIGITS : USUAL_DIGITS),
        .exact = cli_given(run, OPT_EXACT),
        .standalone = cli_given(run, OPT_STANDALONE),
        .flush = flush,
        .context = run,
        .error = &run->error};
    if (!read_columns(&layout, run)) {
        return false;
    }
    bf_snapshot_series series;
    const bool ok =
        cli_load_snapshots(run, &series, &layout.question) && show(run, &series, &layout);
    bf_series_clear(&series);
    return ok;
}

const cli_command cli_snapshot = {
    .id = SNAPSHOT,
    .name = "snapshot",
    .operands = "FILE...",
    .summary = "The free lists of a running system, and why a request fails",
    .example = "echo 'Node 0, zone Normal 900 40 3 0 0' | buddyfrag snapshot - --order 3",
    .run = run_snapshot};
