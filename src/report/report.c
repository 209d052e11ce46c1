#include "report/report.h"

#include <stdlib.h>

#include "estimate/top_block.h"
#include "model/misalignment.h"
#include "write/case_notes.h"
#include "write/numbers.h"
#include "write/table.h"

enum { MAX_CASES_DRAWN = 8 }; /* each takes a screen or two, and several simulations */

/* A case that gives both a row of the table and plots of its own. */
typedef struct {
    bf_row_result result;
    bool drawable; /* it stays so even if the simulation for its row fails */
} drawn_case;

static void keep_row(void *context, bf_row *row)
{
    bf_row **rows = context;
    rows[row->index] = row;
}

/* The first rows come from the `known` cases, and the rest are computed. */
static bool make_rows(bf_row **rows, const bf_report *report, const bf_table *table,
                      drawn_case *known, size_t known_count)
{
    for (size_t i = 0; i < known_count; i++) {
        if (report->extras.simulate) {
            bf_row_result_simulate(&known[i].result, report->job);
        }
        rows[i] = bf_row_of_result(&known[i].result, i, false);
        if (rows[i] == NULL) {
            return BF_NO_MEMORY(report->error);
        }
    }
    bf_sweep sweep = bf_sweep_of_rows(table, report->extras, report->stored);
    sweep.first = known_count;
    sweep.deliver = keep_row;
    sweep.context = rows;
    return bf_sweep_run(&sweep, report->job, report->error);
}

/* The caption leaves out what the page says above it: the table's name, or all about one case. */
static bool lay_out(bf_layout *layout, const bf_report *report, const bf_table *table)
{
    bf_table unnamed = *table;
    unnamed.name = NULL;
    if (!bf_layout_init(layout, &unnamed, report->extras, report->error)) {
        return false;
    }
    layout->format = BF_HTML;
    if (table != report->table) {
        bf_buffer_clear(&layout->caption);
        bf_layout_note_heaps(layout, table);
    }
    if (!layout->arenas) {
        return true;
    }
    return bf_layout_describe_arenas(layout, report->stored->peak_live, report->error);
}

/* Takes the rows over. */
static bf_row_tally write_rows(bf_page *page, const bf_layout *layout, bf_row **rows, size_t count)
{
    bf_table_writer writer = {.layout = layout, .out = &page->html};
    for (size_t i = 0; i < count; i++) {
        bf_table_write_row(&writer, rows[i]);
        rows[i] = NULL;
    }
    while (bf_table_drain(&writer)) {
    }
    const bf_row_tally tally = writer.tally;
    bf_table_writer_clear(&writer);
    return tally;
}

/* Adds the table of figures, and draws the page's first plot, which show_rows_plot places. */
static bool add_rows(bf_report *report, const bf_table *table, drawn_case *known,
                     size_t known_count)
{
    bf_row **rows = calloc(bf_max(table->rows, 1), sizeof(bf_row *));
    if (rows == NULL) {
        return BF_NO_MEMORY(report->error);
    }
    bf_layout layout;
    bool ok = lay_out(&layout, report, table);
    if (ok) {
        ok = make_rows(rows, report, table, known, known_count);
    }
    if (ok && !layout.arenas) {
        bf_plot *plot = bf_page_new_plot(report->page, "schemes", 0);
        bf_plot_schemes(plot, &layout, rows, bf_min(table->rows, BF_MAX_PLOTTED_ROWS));
    }
    if (ok) {
        const bf_row_tally tally = write_rows(report->page, &layout, rows, table->rows);
        if (table == report->table) {
            report->tally = tally;
        }
    }
    for (uint64_t i = 0; i < table->rows; i++) {
        bf_row_free(rows[i]);
    }
    free(rows);
    bf_layout_clear(&layout);
    return ok;
}

static void show_rows_plot(bf_page *page, uint64_t rows)
{
    if (page->plot_count > 0) {
        bf_page_add_figure(page, &page->plots[0],
                           rows > BF_MAX_PLOTTED_ROWS ? "The first 40 rows. Shorter is better."
                                                      : "Shorter is better.");
    }
}

static void add_heading(bf_page *page, const bf_row_result *result, bool titled)
{
    const bf_case *subject = &result->subject;
    bf_buffer *text = bf_page_draft(page);
    bf_scheme_spec_label(text, &subject->spec);
    if (titled) {
        bf_page_add_text(page, "h2", subject->name != NULL ? subject->name : bf_buffer_text(text));
    }
    if (subject->scheme.memory > 0) {
        bf_printf(text, "; memory %s", bf_grouped(subject->scheme.memory).text);
    }
    bf_printf(text, "; header %s; requests %s\n", bf_grouped(subject->header).text,
              bf_buffer_text(&subject->requests->label));
    if (!titled) {
        bf_puts(text, bf_buffer_text(&subject->requests->notes));
        bf_page_mark_notes(page, bf_buffer_text(&subject->requests->notes));
    }
    bf_note_misalignment(text, subject);
    bf_case_warning(text, subject, &result->bounds, result->estimated ? &result->estimate : NULL);
    bf_page_add_notes(page, bf_buffer_text(text));
}

/* Leaves the figures open. A case that is too large to simulate still gets its analytic plots. */
static bool add_case(const bf_report *report, const bf_row_result *result, uint64_t number)
{
    if (!result->bounds.has_external) {
        bf_page_add_case(report->page, result, NULL, number);
        return true;
    }
    bf_report_data data;
    const bool simulated =
        bf_report_data_init(&data, &result->subject, &result->bounds, report->job, report->error);
    bf_page_add_case(report->page, result, simulated ? &data : NULL, number);
    bf_report_data_clear(&data);
    if (!simulated) {
        bf_page_add_notes(report->page, report->error->message);
        return bf_can_skip(report->error);
    }
    return true;
}

static bool add_case_and_rivals(bf_report *report, drawn_case *own, bf_table *rivals)
{
    bf_row_result *result = &own->result;
    if (result->error.status != BFRAG_OK) {
        *report->error = result->error;
        return false;
    }
    result->subject.observed = NULL; /* the table of rivals compares nothing with them */
    add_heading(report->page, result, false);
    if (!bf_rivals_init(rivals, &result->partial, report->error)) {
        return false;
    }
    if (!bf_choose_top_blocks(rivals, 1, report->job, report->error)) {
        return false;
    }
    if (!add_rows(report, rivals, own, 1)) {
        return false;
    }
    if (!add_case(report, result, 0)) {
        return false;
    }
    show_rows_plot(report->page, rivals->rows);
    if (!bf_page_add_worst_case(report->page, &result->subject, report->job, report->error)) {
        return false;
    }
    bf_page_close_figures(report->page);
    return true;
}

static bool report_case(bf_report *report)
{
    drawn_case own = {.drawable = true};
    bf_table rivals = {0};
    bf_row_result_init(&own.result, report->table, 0, (bf_extras){.estimate = true}, report->job);
    const bool ok = add_case_and_rivals(report, &own, &rivals);
    bf_table_clear(&rivals);
    bf_row_result_clear(&own.result);
    return ok;
}

static bool add_table_and_cases(bf_report *report, drawn_case *cases, size_t count)
{
    bf_page *page = report->page;
    if (!add_rows(report, report->table, cases, count)) {
        return false;
    }
    bf_page_open_figures(page);
    show_rows_plot(page, report->table->rows);
    bf_page_close_figures(page);
    for (size_t i = 0; i < count; i++) {
        bf_row_result *result = &cases[i].result;
        if (cases[i].drawable && !report->extras.estimate) {
            cases[i].drawable = bf_row_result_estimate(result, report->job);
        }
        if (!cases[i].drawable) {
            continue;
        }
        add_heading(page, result, true);
        if (!add_case(report, result, i + 1)) {
            return false;
        }
        bf_page_close_figures(page);
    }
    if (report->table->rows > count) {
        bf_page_add_notes(page, "Only the first eight cases are drawn in full.");
    }
    return true;
}

static bool report_table(bf_report *report)
{
    drawn_case cases[MAX_CASES_DRAWN];
    const size_t count = bf_min(report->table->rows, MAX_CASES_DRAWN);
    const bf_extras extras = {.estimate = report->extras.estimate};
    for (size_t i = 0; i < count; i++) {
        bf_row_result_init(&cases[i].result, report->table, i, extras, report->job);
        cases[i].drawable = cases[i].result.error.status == BFRAG_OK;
    }
    const bool ok = add_table_and_cases(report, cases, count);
    for (size_t i = 0; i < count; i++) {
        bf_row_result_clear(&cases[i].result);
    }
    return ok;
}

bool bf_report_assemble(bf_report *report)
{
    const bf_table *table = report->table;
    if (table->rows > BF_MAX_REPORT_ROWS) {
        return BF_REJECT(report->error, "a report has at most %d rows; use the table command",
                         BF_MAX_REPORT_ROWS);
    }
    if (table->finds_arenas) {
        bf_page_mark_notes(report->page, bf_buffer_text(&bf_table_shared_requests(table)->notes));
        return add_rows(report, table, NULL, 0);
    }
    if (table->is_case) {
        return report_case(report);
    }
    return report_table(report);
}

const struct bf_trace_source *bf_report_trace(bf_partial_case *first, const bf_table *table)
{
    (void)bf_table_partial_case(first, table, 0);
    const bf_requests *requests = first->requests;
    if (requests == NULL || requests->count != 1) {
        return NULL;
    }
    return table->is_case || table->finds_arenas ? requests->trace : NULL;
}
