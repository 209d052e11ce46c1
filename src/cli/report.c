#include <unistd.h>

#include "cli/output.h"
#include "cli/page.h"
#include "cli/replay_set.h"
#include "cli/rows.h"
#include "cli/snapshot.h"
#include "read/recognise.h"
#include "report/report.h"

#define TITLE "Fragmentation report"

static void add_replay_set(cli_run *run, const bf_workload *workload, const bf_replay_set *set,
                           void *page)
{
    (void)run;
    bf_page_add_replays(page, workload, set);
}

static bool add_table(cli_run *run, bf_page *page, const bf_table *table)
{
    bf_stored_trace stored = {0};
    bf_report report = {.page = page,
                        .table = table,
                        .extras = cli_extras(run, table),
                        .stored = &stored,
                        .job = &run->job,
                        .error = &run->error};
    bool ok = true;
    if (table->finds_arenas) {
        ok = cli_store_trace(run, &stored, table);
    }
    if (ok) {
        ok = bf_report_assemble(&report);
    }
    cli_report_failures(run, &report.tally);
    bf_stored_trace_clear(&stored);
    return ok;
}

static bool report_loaded(cli_run *run, bf_page *page, const bf_table *table)
{
    bf_partial_case first;
    const bf_trace_source *trace = bf_report_trace(&first, table);
    cli_enter_if(run, trace == NULL, MODE_NO_TRACE);
    bf_page_begin(page, table->name != NULL ? table->name : TITLE);
    if (!add_table(run, page, table)) {
        return false;
    }
    if (trace == NULL) {
        return true;
    }
    return cli_with_replay_set(run, trace, &first, add_replay_set, page);
}

/* With --format json the page must go to a file, and standard output says what was made. */
static bool summarise(cli_run *run, const bf_page *page)
{
    bf_buffer text = {0};
    bf_json_writer writer = {.out = &text};
    bf_json_open_document(&writer, NULL);
    bf_json_text(&writer, "page", cli_text(run, OPT_OUTPUT));
    bf_json_open(&writer, "plots", "[ ");
    for (size_t i = 0; i < page->plot_count; i++) {
        bf_json_text(&writer, NULL, page->plots[i].id);
    }
    bf_json_close(&writer, "]");
    bf_json_close(&writer, "}");
    const bool ok = cli_file_send(NULL, &text, &run->error);
    bf_buffer_clear(&text);
    return ok;
}

static bool report_snapshots(cli_run *run, bf_page *page)
{
    bf_snapshot_series series;
    bf_snapshot_question question;
    bool ok = cli_load_snapshots(run, &series, &question);
    if (ok) {
        bf_page_begin(page, TITLE);
        ok = bf_page_add_snapshots(page, &series, &question, &run->error);
    }
    bf_series_clear(&series);
    return ok;
}

static bool report_trace(cli_run *run, bf_page *page, bf_input *opened)
{
    cli_enter_if(run, true, MODE_OF_TRACE);
    bf_page_begin(page, TITLE);
    bf_trace_source source = {cli_operand(run), run->flags.source};
    source.options.opened = opened;
    return cli_with_replay_set(run, &source, NULL, add_replay_set, page);
}

static bool report_file(cli_run *run, bf_page *page, bf_input *opened)
{
    bf_table table;
    bool ok = cli_load_table(run, &table, opened);
    if (ok) {
        ok = report_loaded(run, page, &table);
    }
    bf_table_clear(&table);
    return ok;
}

static bool send_page(cli_run *run, bf_page *page, bool to_output)
{
    bf_page_end(page);
    if (page->html.failed) {
        return BF_NO_MEMORY(&run->error);
    }
    if (!cli_save_plots(run, page)) {
        return false;
    }
    if (to_output && !cli_file_send(run->file, &page->html, &run->error)) {
        return false;
    }
    if (run->format != BF_JSON) {
        return true;
    }
    return summarise(run, page);
}

/* Of anything but snapshots. `opened` is the operand if it is open already, or NULL. */
static bool report_kind(cli_run *run, bf_page *page, bf_file_kind kind, bf_input *opened)
{
    const char *name = opened != NULL ? opened->place.source : cli_operand(run);
    switch (kind) {
    case BF_FILE_NO_MEMORY:
        return BF_NO_MEMORY(&run->error);
    case BF_FILE_JSON:
    case BF_FILE_UNSEEN:
        return report_file(run, page, opened);
    case BF_FILE_SNAPSHOT:
        return BF_REJECT(&run->error,
                         "%s: a snapshot on a pipe needs --input-format; name its "
                         "format, or save it to a file",
                         name);
    case BF_FILE_HISTOGRAM:
        return BF_REJECT(&run->error,
                         "%s: this is no case, table, trace or snapshot that is known here; pass a "
                         "histogram as --requests, or see --input-format",
                         name);
    default:
        return report_trace(run, page, opened);
    }
}

/* A pipe can be opened only once, so the input that shows its kind is the one that is read. */
static bool report_pipe(cli_run *run, bf_page *page)
{
    bf_input input;
    bool ok = bf_input_open(&input, cli_operand(run), &run->error);
    if (ok) {
        const bf_file_kind kind = bf_recognise_opened(&input, cli_text(run, OPT_INPUT_FORMAT));
        ok = report_kind(run, page, kind, &input);
    }
    bf_input_close(&input);
    return ok;
}

static bool run_report(cli_run *run)
{
    const bool to_output = cli_given(run, OPT_OUTPUT) || !cli_given(run, OPT_SVG);
    if (to_output && run->file == NULL && run->format == BF_JSON) {
        return BF_REJECT(&run->error, "with --format json, name the page with -o PAGE.html");
    }
    if (to_output && !cli_given(run, OPT_OUTPUT) && isatty(STDOUT_FILENO)) {
        return BF_REJECT(&run->error, "name the page with -o PAGE.html");
    }
    const char *path = cli_operand(run);
    const bf_file_kind kind =
        path != NULL ? bf_recognise_file(path, cli_text(run, OPT_INPUT_FORMAT)) : BF_FILE_UNSEEN;
    if (kind == BF_FILE_NO_MEMORY) {
        return BF_NO_MEMORY(&run->error);
    }
    const bool of_snapshots = kind == BF_FILE_SNAPSHOT || kind == BF_FILE_PAGE_FLAGS;
    if (!of_snapshots && run->operand_count > 1) {
        return BF_REJECT(
            &run->error,
            "report takes one file unless they are snapshots, and \"%.200s\" is a second",
            run->operands[1]);
    }
    cli_enter_if(run, true, of_snapshots ? MODE_OF_SNAPSHOT : MODE_NOT_OF_SNAPSHOT);
    bf_page page = {0};
    bool ok;
    if (of_snapshots) {
        ok = report_snapshots(run, &page);
    } else if (path != NULL && !bf_is_regular_file(path)) {
        ok = report_pipe(run, &page);
    } else {
        ok = report_kind(run, &page, kind, NULL);
    }
    if (ok) {
        ok = send_page(run, &page, to_output);
    }
    bf_page_clear(&page);
    return ok;
}

const cli_command cli_report = {
    .id = REPORT,
    .name = "report",
    .operands = "[CASE|TABLE|TRACE|SNAPSHOT...]",
    .summary = "A case, table, trace or snapshot as one HTML page with plots",
    .example =
        "buddyfrag report --scheme variant --memory 128K --requests inverse:16..4K -o page.html",
    .run = run_report};
