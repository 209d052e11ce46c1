#include <math.h>

#include "write/numbers.h"
#include "write/results.h"
#include "write/text.h"

static const char *reading_of(const bf_observed *observed)
{
    return observed->percentages ? "percentages" : "fractions";
}

static bf_test test_of(const bf_comparison *comparison, int m)
{
    const bf_observation *seen = &comparison->observed.of[m];
    const bf_acceptance *range = &comparison->acceptance[m];
    return (bf_test){seen->mean, range->low - seen->rounding, range->high + seen->rounding,
                     comparison->passed[m], comparison->conclusive[m]};
}

static const char *summary_of(const bf_comparison *comparison)
{
    if (!comparison->consistent) {
        return "INCONSISTENT: the observed results and the reference disagree.";
    }
    for (int m = 0; m < BF_TESTED_MEASURES; m++) {
        if (comparison->observed.of[m].present && !comparison->conclusive[m]) {
            return "Consistent, but a figure marked inconclusive proves nothing: there are too "
                   "few runs for how much they vary.";
        }
    }
    return "Consistent: the observed results agree with the reference.";
}

static void add_row(bf_grid *grid, const bf_comparison *comparison, const bf_bounds *bounds, int m)
{
    const bf_observation *seen = &comparison->observed.of[m];
    const bf_acceptance *range = &comparison->acceptance[m];
    bf_printf(&grid->cells, "%s\t%s\t%s\t%s", bf_measure_names[m], bf_percent(seen->mean).text,
              seen->runs > 0 ? bf_grouped(seen->runs).text : "?",
              bf_exact_percent(m == BF_INTERNAL ? bounds->internal.value
                                                : bounds->external[BF_LOWER].value)
                  .text);
    if (m == BF_EXTERNAL) {
        bf_printf(&grid->cells, " to %s",
                  bf_exact_percent(bounds->external[BF_IMPROVED_UPPER].value).text);
    }
    const bf_test test = test_of(comparison, m);
    BF_GRID_ROW(grid, "\t%s\t%s to %s\t%s", bf_percent(range->mean).text,
                bf_percent(fmax(test.low, 0)).text, bf_percent(test.high).text,
                bf_test_outcome(&test));
}

void bf_text_comparison(bf_buffer *out, const bf_comparison *comparison, const bf_bounds *bounds)
{
    const bf_observed *observed = &comparison->observed;
    bf_grid grid = {0};
    bool runs_known = true;
    BF_GRID_ROW(&grid, "observed\tmean\truns\tpredicted\treference\tmust lie in");
    for (int m = 0; m < BF_TESTED_MEASURES; m++) {
        if (observed->of[m].present) {
            add_row(&grid, comparison, bounds, m);
            runs_known &= observed->of[m].runs > 0;
        }
    }
    bf_grid_flush_below(out, &grid, "lrrrrrl");
    BF_PARAGRAPH(out,
                 "%s The figures in %s were read as %s%s. Each mean was tested against means "
                 "resampled from %s reference runs, with at most a %s%% chance of a false alarm.",
                 summary_of(comparison), observed->source, reading_of(observed),
                 runs_known ? "" : ", and as one run since \"runs\" is missing",
                 bf_grouped(comparison->schedule.runs).text,
                 bf_shortest(100 * BF_OBSERVED_LEVEL).text);
    if (!comparison->consistent) {
        bf_puts(out,
                comparison->cause_count > 0
                    ? "\nAny one of these would explain them:\n"
                    : "\nNone of the usual causes explains them alone. Check that the case has\n"
                      "their lifetimes, warm-up, free list and split setting.\n");
    }
    for (size_t i = 0; i < comparison->cause_count; i++) {
        bf_printf(out, "  - %s\n", comparison->causes[i].text);
    }
}

void bf_json_observed_tests(bf_json_writer *writer, const bf_comparison *comparison)
{
    static const char *const names[] = {"observed_internal", "observed_external"};
    for (int m = 0; m < BF_TESTED_MEASURES; m++) {
        const bf_observation *seen = &comparison->observed.of[m];
        const bf_acceptance *range = &comparison->acceptance[m];
        if (seen->present) {
            const bf_test test = test_of(comparison, m);
            bf_json_open_test(writer, names[m], &test);
            bf_json_number(writer, "reference_mean", range->mean);
            bf_json_number(writer, "reference_sd", range->sd);
            bf_json_close(writer, "}");
        }
    }
}

void bf_json_observed(bf_json_writer *writer, const bf_observed *observed,
                      const bf_comparison *comparison)
{
    bf_json_open(writer, "observed", "{");
    bf_json_text(writer, "reading", reading_of(observed));
    for (int m = 0; m < BF_MEASURE_COUNT; m++) {
        if (observed->of[m].present) {
            bf_json_open(writer, bf_measure_names[m], "{ ");
            bf_json_number(writer, "mean", observed->of[m].mean);
            bf_json_number(writer, "sd", observed->of[m].sd);
            bf_json_count_or_null(writer, "runs", observed->of[m].runs);
            bf_json_close(writer, "}");
        }
    }
    if (comparison != NULL) {
        bf_json_text(writer, "verdict", bf_verdict_name(comparison->consistent));
        bf_json_number(writer, "level", BF_OBSERVED_LEVEL);
        bf_json_count(writer, "reference_runs", comparison->schedule.runs);
        bf_json_open(writer, "causes", "[");
        for (size_t i = 0; i < comparison->cause_count; i++) {
            bf_json_open(writer, NULL, "{ ");
            bf_json_text(writer, "name", comparison->causes[i].name);
            bf_json_text(writer, "description", comparison->causes[i].text);
            bf_json_close(writer, "}");
        }
        bf_json_close(writer, "]");
    }
    bf_json_close(writer, "}");
}
