#include "write/workload.h"

#include <math.h>

#include "write/numbers.h"
#include "write/text.h"

enum { BAR_WIDTH = 32 };

void bf_text_source(bf_buffer *out, const bf_workload *workload)
{
    bf_put_printable(out, bf_buffer_text(&workload->requests->label));
    bf_puts(out, "\n");
    bf_grid grid = {0};
    if (workload->counted) {
        BF_GRID_ROW(&grid, "allocations\t%s", bf_grouped(workload->allocations).text);
    }
    if (workload->is_trace) {
        BF_GRID_ROW(&grid, "frees\t%s", bf_grouped(workload->frees).text);
        BF_GRID_ROW(&grid, "never freed\t%s", bf_grouped(workload->never_freed).text);
        BF_GRID_ROW(&grid, "peak live bytes\t%s", bf_grouped(workload->peak_live).text);
    }
    bf_grid_flush(out, &grid, "lr");
    bf_put_notes(out, bf_buffer_text(&workload->requests->notes));
}

static void put_histogram(bf_buffer *out, const bf_profile *profile)
{
    double tallest = 0;
    int first = BF_OCTAVES;
    int last = 0;
    for (int k = 0; k < BF_OCTAVES; k++) {
        tallest = fmax(tallest, profile->weight[k]);
        first = k < first && profile->weight[k] > 0 ? k : first;
        last = profile->weight[k] > 0 ? k : last;
    }
    bf_grid grid = {0};
    BF_GRID_ROW(&grid, "size up to\tof the space\tof the blocks");
    for (int k = first; k <= last; k++) {
        bf_printf(&grid.cells, "%s\t%s\t%s\t", bf_abbreviated(UINT64_C(1) << k).text,
                  bf_percent(profile->words[k]).text, bf_percent(profile->weight[k]).text);
        bf_buffer_repeat(&grid.cells, '#', (size_t)round(BAR_WIDTH * profile->weight[k] / tallest));
        bf_puts(&grid.cells, "\n");
    }
    bf_grid_flush_below(out, &grid, "rrrl");
}

void bf_text_profile(bf_buffer *out, const bf_component *component, const bf_profile *profile)
{
    bf_grid grid = {0};
    bf_printf(&grid.cells, "%s\tmean\tmin", component->binned ? "bins" : "sizes");
    for (int q = 0; q < BF_QUANTILES; q++) {
        bf_printf(&grid.cells, "\t%s%%", bf_shortest(bf_quantile_levels[q] / 10.0).text);
    }
    bf_printf(&grid.cells, "\tmax\n%s\t%s\t%s", bf_grouped(component->bin_count).text,
              bf_fixed(profile->mean, 1).text, bf_grouped(component->min).text);
    for (int q = 0; q < BF_QUANTILES; q++) {
        bf_printf(&grid.cells, "\t%s", bf_grouped(profile->quantiles[q]).text);
    }
    BF_GRID_ROW(&grid, "\t%s", bf_grouped(component->max).text);
    bf_grid_flush_below(out, &grid, "rrrrrrrrr");
    put_histogram(out, profile);
    BF_PARAGRAPH(
        out, "`format` json also gives this distribution in full, and `requests` reads that back.");
}

void bf_json_source(bf_json_writer *writer, const bf_workload *workload)
{
    const bool trace = workload->is_trace;
    bf_json_text(writer, "source_format", workload->format);
    bf_json_count_if(writer, "allocations", workload->counted, workload->allocations);
    bf_json_count_if(writer, "frees", trace, workload->frees);
    bf_json_count_if(writer, "unmatched_frees", trace, workload->unmatched_frees);
    bf_json_count_if(writer, "never_freed", trace, workload->never_freed);
    bf_json_count_if(writer, "peak_live", trace, workload->peak_live);
    bf_json_text(writer, "weighting", trace ? bf_weighting_names[workload->weighting] : NULL);
    bf_json_text(writer, "choice", *workload->choice != '\0' ? workload->choice : NULL);
    const size_t sizes = workload->size_column.number;
    const size_t weights = workload->weight_column.number;
    bf_json_count_or_null(writer, "size_column", sizes);
    bf_json_count_or_null(writer, "weight_column", weights);
    bf_json_open(writer, "left_out", "{ ");
    bf_json_number(writer, "of_weight", workload->requests->left_out);
    bf_json_number(writer, "of_space", workload->requests->left_out_words);
    bf_json_close(writer, "}");
    bf_json_lines(writer, "notes", bf_buffer_text(&workload->requests->notes));
}

void bf_json_rational(bf_json_writer *writer, const char *key, const mpq_t value)
{
    const bool plain =
        mpz_cmp_ui(mpq_denref(value), 1) == 0 && mpz_sizeinbase(mpq_numref(value), 2) <= 53;
    bf_json_literal(writer, key, plain ? "" : "\"");
    bf_put_fraction(writer->out, value);
    bf_puts(writer->out, plain ? "" : "\"");
}

void bf_json_bins(bf_json_writer *writer, const bf_component *component)
{
    bool binned = false;
    for (size_t i = 0; i < component->bin_count; i++) {
        binned |= component->bins[i].min < component->bins[i].max;
    }
    bf_json_text(writer, "kind", binned ? "bins" : "table");
    bf_json_open(writer, binned ? "bins" : "sizes", "[");
    for (const bf_bin *bin = component->bins; bin < component->bins + component->bin_count; bin++) {
        bf_json_open(writer, NULL, "[ ");
        bf_json_count(writer, NULL, bin->min);
        if (binned) {
            bf_json_count(writer, NULL, bin->max);
        }
        bf_json_rational(writer, NULL, bin->weight);
        bf_json_close(writer, "]");
    }
    bf_json_close(writer, "]");
}

void bf_json_profile(bf_json_writer *writer, const bf_component *component,
                     const bf_profile *profile)
{
    bf_json_count(writer, "min", component->min);
    bf_json_count(writer, "max", component->max);
    bf_json_number(writer, "mean", profile->mean);
    bf_json_open(writer, "quantiles", "{ ");
    for (int q = 0; q < BF_QUANTILES; q++) {
        bf_json_count(writer, bf_shortest(bf_quantile_levels[q] / 1000.0).text,
                      profile->quantiles[q]);
    }
    bf_json_close(writer, "}");
    bf_json_open(writer, "requests", "{");
    bf_json_bins(writer, component);
    bf_json_close(writer, "}");
}
