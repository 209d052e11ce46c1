#include <unistd.h>

#include "base/words.h"
#include "cli/output.h"
#include "cli/page.h"
#include "cli/replay_set.h"
#include "cli/rows.h"
#include "cli/table_flags.h"
#include "estimate/top_block.h"
#include "write/numbers.h"
#include "write/replay.h"

enum { MAX_CASES_DRAWN = 8, MAX_ROWS = 10000 };

#define TITLE "Fragmentation report"

/* The table of figures, and the page's first plot, which is of its first rows. */
static bool add_rows(cli_run *run, bf_page *page, const bf_table *table, bool own)
{
    bf_layout layout;
    bool ok = bf_layout_init(&layout, table, cli_extras(run, table), &run->error);
    layout.format = BF_HTML;
    bf_table_writer writer = {.layout = &layout, .out = &page->html};
    bf_row *rows[BF_MAX_PLOTTED_ROWS];
    bf_stored_trace stored = {0};
    if (ok && layout.arenas) {
        ok = cli_record_trace(run, &stored, table, &layout);
    }
    for (uint64_t first = 0; ok && first < table->rows; first += BF_MAX_PLOTTED_ROWS) {
        size_t count = 0;
        for (; ok && count < bf_min(table->rows - first, BF_MAX_PLOTTED_ROWS); count += ok) {
            rows[count] = cli_make_row(table, &layout, &stored, first + count, false, &run->job);
            ok = rows[count] != NULL || BF_NO_MEMORY(&run->error);
        }
        if (first == 0 && !layout.arenas) {
            bf_plot *plot = bf_page_new_plot(page, "schemes", 0);
            bf_plot_schemes(&plot->svg, plot->id, &layout, rows, count);
        }
        for (size_t i = 0; i < count; i++) {
            bf_table_write_row(&writer, rows[i]);
        }
    }
    while (ok && bf_table_drain(&writer)) {
    }
    if (ok && own) {
        cli_report_failures(run, &writer);
    }
    bf_stored_trace_clear(&stored);
    bf_table_writer_clear(&writer);
    bf_layout_clear(&layout);
    return ok;
}

static void show_rows_plot(bf_page *page, uint64_t rows)
{
    if (page->plot_count > 0) {
        bf_page_add_figure(page, &page->plots[0], "Schemes side by side",
                           rows > BF_MAX_PLOTTED_ROWS ? "The first 40 rows. Shorter is better."
                                                      : "Shorter is better.");
    }
}

static void add_heading(bf_page *page, const bf_case *subject, bool titled)
{
    bf_buffer text = {0};
    bf_scheme_spec_label(&text, &subject->spec);
    if (titled) {
        bf_page_add_text(page, "h2", subject->name != NULL ? subject->name : bf_buffer_text(&text));
    }
    if (subject->scheme.memory > 0) {
        bf_printf(&text, "; memory %s", bf_grouped(subject->scheme.memory).text);
    }
    bf_printf(&text, "; header %s; requests %s\n", bf_grouped(subject->header).text,
              bf_buffer_text(&subject->requests->label));
    bf_case_warning(&text, subject);
    bf_page_add_notes(page, bf_buffer_text(&text));
    bf_buffer_clear(&text);
}

/* A case that is too large to simulate still gets its analytic plots. */
static bool add_case(cli_run *run, bf_page *page, const bf_row_result *result, uint64_t number)
{

    bf_report_data data = {0};
    const bool drawn =
        result->bounds.has_external &&
        bf_report_data_init(&data, &result->subject, &result->bounds, &run->job, &run->error);
    bf_page_add_case(page, result, drawn ? &data : NULL, number);
    bf_report_data_clear(&data);
    if (!drawn && result->bounds.has_external) {
        bf_page_add_notes(page, run->error.message);
        return run->error.status == BFRAG_BAD_INPUT;
    }
    return true;
}

static bool add_replay_set(cli_run *run, const bf_workload *workload, const bf_replay_set *set,
                           void *page)
{
    (void)run;
    bf_page_add_replay_set(page, workload, set);
    return true;
}

/* The trace that the requests are, if they are one. */
static const bf_trace_source *trace_of(const bf_requests *requests)
{
    return requests != NULL && requests->count == 1 ? requests->trace : NULL;
}

static bool report_case(cli_run *run, bf_page *page, const bf_table *table)
{
    bf_row_result result;
    bf_table rivals = {0};
    bf_row_result_init(&result, table, 0, (bf_extras){.estimate = true}, &run->job);
    run->error = result.error;
    bool ok = result.error.status == BFRAG_OK;
    if (ok) {
        add_heading(page, &result.subject, false);
        ok = bf_rivals_init(&rivals, &result.partial, &run->error) &&
             bf_choose_top_blocks(&rivals, 1, &run->job, &run->error) &&
             add_rows(run, page, &rivals, false) && add_case(run, page, &result, 0);
        show_rows_plot(page, rivals.rows);
        bf_page_close_figures(page);
    }
    if (ok && trace_of(result.subject.requests) != NULL) {
        ok = cli_with_replay_set(run, result.subject.requests->trace, &result.partial,
                                 add_replay_set, page);
    }
    bf_table_clear(&rivals);
    bf_row_result_clear(&result);
    return ok;
}

static bool report_table(cli_run *run, bf_page *page, const bf_table *table)
{
    bool ok = add_rows(run, page, table, true);
    bf_page_open_figures(page);
    show_rows_plot(page, table->rows);
    bf_page_close_figures(page);
    for (uint64_t row = 0; ok && row < bf_min(table->rows, MAX_CASES_DRAWN); row++) {
        bf_row_result result;
        bf_row_result_init(&result, table, row, (bf_extras){.estimate = true}, &run->job);
        if (result.error.status == BFRAG_OK) {
            add_heading(page, &result.subject, true);
            ok = add_case(run, page, &result, row + 1);
            bf_page_close_figures(page);
        }
        bf_row_result_clear(&result);
    }
    if (table->rows > MAX_CASES_DRAWN) {
        bf_page_add_notes(page, "Only the first eight cases are drawn in full.");
    }
    return ok;
}

/* The arenas, and then the trace's replay with the scheme of the first case. */
static bool report_arenas(cli_run *run, bf_page *page, const bf_table *table)
{
    bf_partial_case first;
    (void)bf_table_partial_case(&first, table, 0);
    return add_rows(run, page, table, true) &&
           cli_with_replay_set(run, first.requests->trace, &first, add_replay_set, page);
}

static bool report_loaded(cli_run *run, bf_page *page, const bf_table *table)
{
    if (table->rows > MAX_ROWS) {
        return BF_REJECT(&run->error, "a report has at most %d rows; use the table command",
                         MAX_ROWS);
    }
    if (table->finds_arenas) {
        return report_arenas(run, page, table);
    }
    const bool replays = table->is_case && trace_of(bf_table_shared_requests(table)) != NULL;
    if (!replays) {
        cli_warn_each(run, BF_WORDS("--allocator", "--shift", "--size-sets", "--classes", "--page"),
                      "this report replays no trace");
    }
    return table->is_case ? report_case(run, page, table) : report_table(run, page, table);
}

/* With --format json the page must go to a file, and standard output says what was made. */
static bool summarise(cli_run *run, const bf_page *page)
{
    bf_buffer text = {0};
    bf_json_writer writer = {.out = &text};
    bf_json_open_document(&writer, NULL);
    bf_json_text(&writer, "page", run->options.output);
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

/* Anything that cannot be looked into first is taken for JSON. */
static bool is_trace(const char *path)
{
    if (path == NULL || !bf_is_regular_file(path)) {
        return false;
    }
    bf_input input;
    bf_error unused;
    const bool trace = bf_input_open(&input, path, &unused) && !bf_input_is_json(&input);
    bf_input_close(&input);
    return trace;
}

static bool report_trace(cli_run *run, bf_page *page)
{
    cli_warn_each(
        run,
        BF_WORDS("--requests", "--simulate", "--estimate", "--lifetime", "--warmup", "--runs",
                 "--seed"),
        "the trace is only replayed; for a simulation, pass it as --requests with a --memory");
    bf_page_begin(page, TITLE);
    return cli_with_replay_set(run, &(bf_trace_source){cli_operand(run), run->options.flags.source},
                               NULL, add_replay_set, page);
}

static bool report_file(cli_run *run, bf_page *page)
{
    bf_table table;
    bool ok = cli_load_table(run, &table);
    bf_page_begin(page, table.name != NULL ? table.name : TITLE);
    ok = ok && report_loaded(run, page, &table);
    bf_table_clear(&table);
    return ok;
}

static bool run_report(cli_run *run)
{
    const bool to_output = run->options.output != NULL || run->options.svg == NULL;
    if (to_output && run->file == NULL && run->format == BF_JSON) {
        return BF_REJECT(&run->error, "with --format json, name the page with -o PAGE.html");
    }
    if (to_output && run->options.output == NULL && isatty(STDOUT_FILENO)) {
        return BF_REJECT(&run->error, "name the page with -o PAGE.html");
    }
    bf_page page = {0};
    bool ok = is_trace(cli_operand(run)) ? report_trace(run, &page) : report_file(run, &page);
    bf_page_end(&page);
    ok = ok && (!page.html.failed || BF_NO_MEMORY(&run->error)) && cli_save_plots(run, &page) &&
         (!to_output || cli_file_send(run->file, &page.html, &run->error)) &&
         (run->format != BF_JSON || summarise(run, &page));
    bf_page_clear(&page);
    return ok;
}

const cli_command cli_report = {
    .name = "report",
    .operands = "[CASE|TABLE|TRACE]",
    .summary = "A case, a table or a trace as one HTML page with plots",
    .example =
        "buddyfrag report --scheme variant --memory 1M --requests inverse:16..4K -o page.html",
    .groups = FOR_CASE | FOR_SIMULATION | FOR_ALLOCATORS | FOR_REPORT,
    .run = run_report};
