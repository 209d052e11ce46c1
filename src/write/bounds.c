#include <string.h>

#include "bounds/internal.h"
#include "write/account.h"
#include "write/case_notes.h"
#include "write/numbers.h"
#include "write/results.h"
#include "write/text.h"

/* The smallest request of a size, which wastes most of it. */
typedef struct {
    uint64_t request;
    uint64_t block;
    bf_figure of_block;
    bf_figure of_request; /* meaningless for a request of 0 */
} worst_request;

static void worst_init(worst_request *worst, const bf_scheme *scheme, const bf_demand *demand,
                       uint32_t size)
{
    worst->request = demand->smallest[size];
    worst->block = scheme->sizes[size];
    bf_figure_init(&worst->of_block);
    bf_figure_init(&worst->of_request);
    mpq_set_ui(worst->of_block.value, worst->block - worst->request, worst->block);
    mpq_set_ui(worst->of_request.value, worst->block - worst->request, bf_max(worst->request, 1));
    mpq_canonicalize(worst->of_block.value);
    mpq_canonicalize(worst->of_request.value);
}

static void worst_clear(worst_request *worst)
{
    bf_figure_clear(&worst->of_block);
    bf_figure_clear(&worst->of_request);
}

void bf_text_case(bf_buffer *out, const bf_case *subject, const bf_bounds *bounds,
                  const bf_estimate *estimate)
{
    const bf_scheme *scheme = &subject->scheme;
    bf_put_title(out, subject->name);
    bf_puts(out, "  scheme    ");
    bf_scheme_spec_label(out, &subject->spec);
    bf_printf(out, ", header %s\n", bf_grouped(subject->header).text);
    if (bf_scheme_spec_has_default_top(&subject->spec) && scheme->size_count > 0) {
        bf_printf(out, "            top block %s by default; table picks one for the workload\n",
                  bf_grouped(bf_scheme_largest(scheme)).text);
    }
    if (scheme->memory > 0) {
        bf_printf(out, "  memory    %s", bf_grouped(scheme->memory).text);
        if (scheme->metadata_words > 0) {
            bf_printf(out, ", with %s more of metadata", bf_grouped(scheme->metadata_words).text);
        }
        if (scheme->unusable > 0) {
            bf_printf(out, ", and %s more %s", bf_grouped(scheme->unusable).text,
                      subject->spec.one_root ? "outside the one root" : "that fits no block");
        }
        bf_puts(out, "\n");
        bf_text_roots(out, subject);
    }
    bf_puts(out, "  requests  ");
    bf_put_printable(out, bf_buffer_text(&subject->requests->label));
    bf_puts(out, "\n");
    bf_buffer notes = {0};
    bf_case_notes(&notes, subject, bounds, estimate);
    bf_notes_flush(out, &notes);
}

void bf_json_notes(bf_json_writer *writer, const bf_case *subject, const bf_bounds *bounds,
                   const bf_estimate *estimate)
{
    bf_buffer notes = {0};
    bf_case_notes(&notes, subject, bounds, estimate);
    bf_json_lines_flush(writer, "notes", &notes);
}

static void add_bracket(bf_grid *grid, const char *name, const bf_figure *figures)
{
    BF_GRID_ROW(grid, "%s\t%s\t%s\t%s", name, bf_exact_percent(figures[BF_LOWER].value).text,
                bf_exact_percent(figures[BF_IMPROVED_UPPER].value).text,
                bf_exact_percent(figures[BF_UPPER].value).text);
}

static void describe_bounds(bf_buffer *out, const bf_bounds *bounds)
{
    bf_printf(out, "Rounding up to a block size wastes %s of the allocated space. ",
              bf_exact_percent(bounds->internal.value).text);
    if (bounds->binned) {
        bf_printf(out,
                  "That assumes sizes spread evenly within each bin; the true sizes could make it "
                  "anything from %s "
                  "to %s. ",
                  bf_exact_percent(bounds->internal_range[0].value).text,
                  bf_exact_percent(bounds->internal_range[1].value).text);
    }
    if (!bounds->has_external) {
        bf_puts(out, "Size classes do not split, so there is no external figure.");
        return;
    }
    const bf_digits lower = bf_exact_percent(bounds->external[BF_LOWER].value);
    const bf_digits improved = bf_exact_percent(bounds->external[BF_IMPROVED_UPPER].value);
    const bool range = strcmp(lower.text, improved.text) != 0;
    bf_printf(out, "When the first request fails, about %s%s%s of a large memory is still free.",
              lower.text, range ? " to " : "", range ? improved.text : "");
}

void bf_describe_figures(bf_buffer *out, const bf_case *subject, const bf_bounds *bounds,
                         const bf_estimate *estimate)
{
    describe_bounds(out, bounds);
    if (estimate != NULL) {
        bf_puts(out, " ");
        bf_describe_estimate(out, subject, estimate);
    }
}

void bf_text_figures(bf_buffer *out, const bf_case *subject, const bf_bounds *bounds,
                     const bf_estimate *estimate)
{
    const bf_digits internal = bf_exact_percent(bounds->internal.value);
    bf_grid grid = {0};
    if (bounds->has_external) {
        BF_GRID_ROW(&grid, "fragmentation\tlower\timproved upper\tupper");
        BF_GRID_ROW(&grid, "internal\t%s\t%s\t%s", internal.text, internal.text, internal.text);
        add_bracket(&grid, "external", bounds->external);
        add_bracket(&grid, "total", bounds->total);
    } else {
        BF_GRID_ROW(&grid, "internal fragmentation\t%s", internal.text);
    }
    bf_grid_flush_below(out, &grid, "lrrr");
    bf_buffer text = {0};
    bf_describe_figures(&text, subject, bounds, estimate);
    bf_paragraph_flush(out, &text);
    bf_text_account(out, subject, bounds);
}

static void text_worst_requests(bf_buffer *out, const bf_scheme *scheme, const bf_demand *demand)
{
    bf_puts(out,
            "\n  the worst request for each block size, and its waste as a share of the request\n");
    for (uint32_t s = 0; s <= demand->largest; s++) {
        if (bf_demand_requests(demand, s)) {
            worst_request worst;
            worst_init(&worst, scheme, demand, s);
            bf_printf(out, "    %s takes %s", bf_grouped(worst.request).text,
                      bf_grouped(worst.block).text);
            if (worst.request > 0) {
                bf_printf(out, ": %s", bf_exact_percent(worst.of_request.value).text);
            }
            bf_puts(out, "\n");
            worst_clear(&worst);
        }
    }
}

void bf_text_details(bf_buffer *out, const bf_case *subject, const bf_bounds *bounds)
{
    const bf_scheme *scheme = &subject->scheme;
    bf_grid grid = {0};
    BF_GRID_ROW(&grid, "block size\tof the blocks\twasted in it\tadds to internal");
    for (uint32_t s = 0; s <= bounds->demand.largest; s++) {
        if (bf_demand_requests(&bounds->demand, s)) {
            bf_size_waste row;
            bf_size_waste_init(&row, scheme, &bounds->demand, s);
            BF_GRID_ROW(
                &grid, "%s\t%s\t%s\t%s\t%s", bf_grouped(scheme->sizes[s]).text,
                bf_exact_percent(row.share.value).text, bf_exact_percent(row.waste.value).text,
                bf_exact_percent(row.contribution.value).text,
                bounds->has_external && s == bounds->limiting ? "limits the lower bound" : "");
            bf_size_waste_clear(&row);
        }
    }
    bf_grid_flush_below(out, &grid, "rrrrl");

    worst_request worst;
    worst_init(&worst, scheme, &bounds->demand, bf_worst_size(scheme, &bounds->demand));
    bf_printf(&grid.cells, "worst request\t%s in a block of %s: wastes %s of the block",
              bf_grouped(worst.request).text, bf_grouped(worst.block).text,
              bf_exact_percent(worst.of_block.value).text);
    if (worst.request > 0) {
        bf_printf(&grid.cells, ", %s of the request",
                  bf_exact_percent(worst.of_request.value).text);
    }
    worst_clear(&worst);
    BF_GRID_ROW(&grid, "\nlargest request\t%s can be served",
                bf_grouped(bf_scheme_largest(scheme) - subject->header).text);
    if (bounds->has_external) {
        BF_GRID_ROW(&grid, "capacity\t%s blocks of this mix, at best",
                    bf_decimal(bounds->capacity.value, 1, 1).text);
    }
    bf_grid_flush_below(out, &grid, "ll");
    text_worst_requests(out, scheme, &bounds->demand);
    bf_text_slabs(out, subject, &bounds->demand);
}

static void json_bracket(bf_json_writer *writer, const char *key, const bf_figure *figures)
{
    if (figures == NULL) {
        bf_json_text(writer, key, NULL);
        return;
    }
    bf_json_open(writer, key, "{");
    for (int b = 0; b < BF_BOUND_COUNT; b++) {
        bf_json_figure(writer, bf_bound_names[b], &figures[b]);
    }
    bf_json_close(writer, "}");
}

static void json_summary(bf_json_writer *writer, const bf_case *subject, const bf_bounds *bounds)
{
    const bf_scheme *scheme = &subject->scheme;
    const bool splits = bounds->has_external;
    bf_buffer label = {0};
    bf_scheme_spec_label(&label, &subject->spec);
    bf_json_text(writer, "name", subject->name);
    bf_json_text_flush(writer, "scheme", &label);
    bf_json_text(writer, "requests", bf_buffer_text(&subject->requests->label));
    bf_json_notes(writer, subject, bounds, NULL);
    bf_json_count(writer, "header", subject->header);
    bf_json_count_if(writer, "memory", splits, scheme->memory);
    bf_json_count_if(writer, "unusable", splits, scheme->unusable);
    bf_json_count(writer, "max_block", bf_scheme_largest(scheme));
    bf_json_figure(writer, "internal", &bounds->internal);
    if (bounds->binned) {
        bf_json_open(writer, "internal_range", "{");
        bf_json_figure(writer, "min", &bounds->internal_range[0]);
        bf_json_figure(writer, "max", &bounds->internal_range[1]);
        bf_json_close(writer, "}");
    }
    json_bracket(writer, "external", splits ? bounds->external : NULL);
    json_bracket(writer, "total", splits ? bounds->total : NULL);
    bf_json_figure(writer, "allowance", splits ? &bounds->allowance : NULL);
    bf_json_figure(writer, "capacity", splits ? &bounds->capacity : NULL);
    bf_json_count_if(writer, "limiting_block_size", splits, scheme->sizes[bounds->limiting]);
    bf_json_count(writer, "largest_request", bf_scheme_largest(scheme) - subject->header);
}

static void json_worst(bf_json_writer *writer, const bf_scheme *scheme, const bf_demand *demand,
                       uint32_t size)
{
    worst_request worst;
    worst_init(&worst, scheme, demand, size);
    bf_json_open(writer, "worst_request", "{");
    bf_json_count(writer, "size", worst.request);
    bf_json_count(writer, "block_size", worst.block);
    bf_json_figure(writer, "of_block", &worst.of_block);
    bf_json_figure(writer, "of_request", worst.request > 0 ? &worst.of_request : NULL);
    bf_json_close(writer, "}");
    worst_clear(&worst);
}

void bf_json_bounds(bf_json_writer *writer, const bf_case *subject, const bf_bounds *bounds)
{
    const bf_scheme *scheme = &subject->scheme;
    json_summary(writer, subject, bounds);
    bf_json_account(writer, subject, bounds);
    json_worst(writer, scheme, &bounds->demand, bf_worst_size(scheme, &bounds->demand));
    bf_json_open(writer, "blocks", "[");
    for (uint32_t s = 0; s <= bounds->demand.largest; s++) {
        if (bf_demand_requests(&bounds->demand, s)) {
            bf_size_waste row;
            bf_size_waste_init(&row, scheme, &bounds->demand, s);
            bf_json_open(writer, NULL, "{ ");
            bf_json_count(writer, "block_size", scheme->sizes[s]);
            bf_json_figure(writer, "share", &row.share);
            bf_json_figure(writer, "waste", &row.waste);
            bf_json_figure(writer, "contribution", &row.contribution);
            json_worst(writer, scheme, &bounds->demand, s);
            bf_json_slab(writer, subject, &bounds->demand, s);
            bf_json_close(writer, "}");
            bf_size_waste_clear(&row);
        }
    }
    bf_json_close(writer, "]");
}

void bf_json_bounds_document(bf_json_writer *writer, const char *key, const bf_case *subject,
                             const bf_bounds *bounds)
{
    bf_json_open_document(writer, key);
    bf_json_bounds(writer, subject, bounds);
    bf_json_close(writer, "}");
}
