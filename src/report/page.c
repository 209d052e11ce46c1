#include "report/page.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/option_names.h"
#include "write/escape.h"
#include "write/numbers.h"
#include "write/results.h"

static const char style[] =
    "body{font:16px/1.45 Helvetica,Arial,sans-serif;color:#1a1a1a;background:#fff;"
    "max-width:1060px;margin:0 auto;padding:12px 16px 40px;overflow-wrap:anywhere}\n"
    "h1{font-size:1.6em;margin:.6em 0 .2em}h2{font-size:1.25em;margin:1.6em 0 .2em;"
    "break-after:avoid}h3{font-size:1em;margin:0 0 .4em}\n"
    ".note,figcaption{color:#4a535c;font-size:.9em;margin:.3em 0}\n"
    ".plots{display:grid;gap:28px 40px;margin:24px 0;"
    "grid-template-columns:repeat(auto-fill,minmax(min(100%,420px),1fr))}\n"
    "figure{margin:0;break-inside:avoid;max-width:560px}svg{width:100%;height:auto;display:block}\n"
    ".wide{overflow-x:auto;margin:12px 0}\n"
    "table{border-collapse:collapse;font-size:.9em;font-variant-numeric:tabular-nums;"
    "border-top:2px solid;border-bottom:2px solid}\n"
    "th,td{padding:3px 8px;text-align:right;white-space:nowrap}thead{border-bottom:1px solid}\n"
    ".words,.error{text-align:left}.error{white-space:normal}\n"
    ".group{text-align:center;background:linear-gradient(#888,#888) bottom/88% 1px no-repeat}\n"
    "@media print{body{font-size:10pt;padding:0}.plots{grid-template-columns:1fr 1fr;gap:14px}"
    ".wide{overflow:visible}table{font-size:7pt}th,td{padding:2px 3px;white-space:normal;"
    "overflow-wrap:normal}}\n";

void bf_page_add_text(bf_page *page, const char *tag, const char *text)
{
    bf_printf(&page->html, "<%s>", tag);
    bf_put_markup(&page->html, text);
    bf_printf(&page->html, "</%s>\n", tag);
}

void bf_page_add_notes(bf_page *page, const char *notes)
{
    const size_t start = page->html.length;
    bf_put_lines(&page->html, notes, "<p class=\"note\">", bf_put_markup, "</p>\n");
    bf_spell_as_flags_from(&page->html, start);
}

/* Whether the note is among the first `length` bytes of those given. */
static bool was_given(const bf_page *page, const char *note, size_t length)
{
    const char *given = page->given_notes.data;
    for (size_t at = 0; at < length; at += strlen(given + at) + 1) {
        if (strcmp(given + at, note) == 0) {
            return true;
        }
    }
    return false;
}

void bf_page_mark_notes(bf_page *page, const char *notes)
{
    while (*notes != '\0') {
        const size_t length = strcspn(notes, "\n");
        bf_printf(&page->given_notes, "%.*s%c", (int)length, notes, '\0');
        notes += length + (notes[length] == '\n');
    }
}

void bf_page_add_new_notes(bf_page *page, const char *notes)
{
    const bf_buffer *given = &page->given_notes;
    const size_t before = given->length;
    bf_page_mark_notes(page, notes);
    for (size_t at = before; at < given->length; at += strlen(given->data + at) + 1) {
        if (!was_given(page, given->data + at, before)) {
            bf_page_add_notes(page, given->data + at);
        }
    }
}

void bf_page_begin(bf_page *page, const char *title)
{
    bf_puts(&page->html,
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
            "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
            "<link rel=\"icon\" href=\"data:,\">\n");
    bf_page_add_text(page, "title", title);
    bf_printf(&page->html, "<style>\n%s</style>\n</head>\n<body>\n", style);
    bf_page_add_text(page, "h1", title);
}

void bf_page_end(bf_page *page)
{
    bf_puts(&page->html, "</body>\n</html>\n");
    page->html.failed |= page->draft.failed || page->given_notes.failed;
}

void bf_page_clear(bf_page *page)
{
    for (size_t i = 0; i < page->plot_count; i++) {
        bf_buffer_clear(&page->plots[i].svg);
    }
    free(page->plots);
    bf_buffer_clear(&page->spare.svg);
    bf_buffer_clear(&page->draft);
    bf_buffer_clear(&page->given_notes);
    bf_buffer_clear(&page->html);
}

bf_buffer *bf_page_draft(bf_page *page)
{
    bf_buffer_rewind(&page->draft);
    return &page->draft;
}

bf_plot *bf_page_new_plot(bf_page *page, const char *name, uint64_t number)
{
    if (!BF_RESERVE(page->plots, page->plot_capacity, page->plot_count + 1)) {
        page->html.failed = true;
        return &page->spare;
    }
    bf_plot *plot = &page->plots[page->plot_count++];
    *plot = (bf_plot){0};
    (void)snprintf(plot->id, sizeof plot->id, number > 0 ? "%s-%" PRIu64 : "%s", name, number);
    return plot;
}

void bf_page_open_figures(bf_page *page)
{
    bf_puts(&page->html, "<div class=\"plots\">\n");
}

void bf_page_close_figures(bf_page *page)
{
    bf_puts(&page->html, "</div>\n");
}

void bf_page_add_figure(bf_page *page, const bf_plot *plot, const char *caption)
{
    bf_page_add_titled_figure(page, plot, plot->title, caption);
}

void bf_page_add_titled_figure(bf_page *page, const bf_plot *plot, const char *title,
                               const char *caption)
{
    bf_puts(&page->html, "<figure>\n");
    bf_page_add_text(page, "h3", title);
    bf_puts(&page->html, bf_buffer_text(&plot->svg));
    bf_page_add_text(page, "figcaption", caption);
    bf_puts(&page->html, "</figure>\n");
    page->html.failed |= plot->svg.failed;
}

static void add_simulated_plots(bf_page *page, const bf_case *subject, const bf_report_data *data,
                                uint64_t number)
{
    const bf_scaled_case *scaled = &data->scaled;
    bf_buffer *text = bf_page_draft(page);
    bf_printf(text, "The mean is %s. ", bf_percent(data->simulation.external.mean).text);
    if (scaled->is_scaled) {
        bf_printf(text, "The memory is scaled down to %s, so that it can be simulated. ",
                  bf_grouped(scaled->subject->scheme.memory).text);
    }
    bf_describe_schedule(text, scaled->subject, &data->simulation);
    bf_plot *plot = bf_page_new_plot(page, "runs", number);
    bf_plot_runs(plot, data);
    bf_page_add_figure(page, plot, bf_buffer_text(text));

    plot = bf_page_new_plot(page, "memory", number);
    bf_plot_memory(plot, data, subject->scheme.memory);
    bf_page_add_figure(page, plot, "Each memory is simulated with lifetimes that load half of it.");

    bf_buffer_rewind(text);
    bf_printf(text,
              "The run nearest to the mean, in address order. A request has just failed, "
              "with %s of the memory free.",
              bf_percent(data->map_external).text);
    plot = bf_page_new_plot(page, "map", number);
    bf_plot_map(plot, &data->map, scaled->subject->scheme.memory);
    bf_page_add_figure(page, plot, bf_buffer_text(text));
}

void bf_page_add_case(bf_page *page, const bf_row_result *result, const bf_report_data *data,
                      uint64_t number)
{
    const bf_case *subject = &result->subject;
    const bf_demand *demand = &result->bounds.demand;
    bf_buffer *text = bf_page_draft(page);
    bf_describe_figures(text, subject, &result->bounds,
                        result->estimated ? &result->estimate : NULL);
    bf_page_add_text(page, "p", bf_buffer_text(text));
    bf_page_open_figures(page);
    bf_plot *plot;
    if (subject->scheme.rule_count > 0) {
        plot = bf_page_new_plot(page, "splits", number);
        bf_plot_splits(plot, &subject->scheme, demand);
        bf_page_add_figure(page, plot,
                           "Each bar is one rule: a block, and its parts in address order.");
    }
    plot = bf_page_new_plot(page, "requests", number);
    bf_plot_requests(plot, subject, demand);
    bf_page_add_figure(
        page, plot,
        "Above, the block that each request takes. Below, each block size's share "
        "of the allocated space; the hatched parts sum to the internal fragmentation.");
    if (data != NULL) {
        add_simulated_plots(page, subject, data, number);
    }
}
