#include <math.h>

#include "write/numbers.h"
#include "write/results.h"
#include "write/text.h"

/* Early runs leave about half the memory free, so this share of them adds a point to the mean. */
#define MANY_EARLY 0.02

/* An error in points, rounded up so that it never reads as none. */
static bf_digits points(double error)
{
    return bf_fixed(fmax(ceil(10000 * error), 1) / 100, 2);
}

void bf_describe_estimate(bf_buffer *out, const bf_case *subject, const bf_estimate *estimate)
{
    const bf_digits external = bf_exact_percent(estimate->external.value);
    const bf_digits total = bf_exact_percent(estimate->total.value);
    if (estimate->method == BF_EXACT) {
        bf_printf(out,
                  "In this memory, the means are %s external and %s total, worked out exactly "
                  "over every order of requests.",
                  external.text, total.text);
        return;
    }
    bf_printf(out, "In this memory, the estimate is %s external (+/- %s) and %s total (+/- %s), ",
              external.text, points(estimate->stats.error).text, total.text,
              points(estimate->total_error).text);
    bf_printf(out, "from %s simulated runs", bf_grouped(estimate->stats.runs).text);
    if (estimate->sampled_memory != subject->scheme.memory) {
        bf_printf(out, " in a memory scaled down to %s", bf_grouped(estimate->sampled_memory).text);
    } else if (estimate->reduced) {
        bf_puts(out, " with the smallest blocks pooled into larger ones");
    }
    bf_puts(
        out,
        estimate->reduced
            ? ". Each +/- is one standard error, in percentage points, widened to allow for that."
            : ". Each +/- is one standard error, in percentage points.");
    if (estimate->early_share >= MANY_EARLY) {
        bf_printf(out,
                  " The memory is tight: %s of the runs ran out of it while blocks were still "
                  "being freed, which the bounds do not describe.",
                  bf_percent(estimate->early_share).text);
    }
}

void bf_text_estimate(bf_buffer *out, const bf_case *subject, const bf_bounds *bounds,
                      const bf_estimate *estimate, const bf_memory_needed *needed)
{
    const bf_fill_stats *stats = &estimate->stats;
    bf_grid grid = {0};
    BF_GRID_ROW(&grid, "estimate\tmean\tsd of a run\tlower\timproved upper");
    BF_GRID_ROW(&grid, "internal\t\t\t%s\t%s", bf_exact_percent(bounds->internal.value).text,
                bf_exact_percent(bounds->internal.value).text);
    BF_GRID_ROW(&grid, "external\t%s\t%s\t%s\t%s", bf_exact_percent(estimate->external.value).text,
                bf_percent(stats->sd).text, bf_exact_percent(bounds->external[BF_LOWER].value).text,
                bf_exact_percent(bounds->external[BF_IMPROVED_UPPER].value).text);
    BF_GRID_ROW(&grid, "total\t%s\t\t%s\t%s", bf_exact_percent(estimate->total.value).text,
                bf_exact_percent(bounds->total[BF_LOWER].value).text,
                bf_exact_percent(bounds->total[BF_IMPROVED_UPPER].value).text);
    BF_GRID_ROW(&grid, "blocks held\t%s\t%s", bf_grouped((uint64_t)round(stats->blocks)).text,
                bf_grouped((uint64_t)round(stats->blocks_sd)).text);
    bf_grid_flush_below(out, &grid, "lrrrr");
    bf_buffer text = {0};
    bf_describe_estimate(&text, subject, estimate);
    bf_paragraph_flush(out, &text);
    if (needed == NULL) {
        BF_PARAGRAPH(
            out,
            "`blocks` N gives the memory that holds N blocks with 99%% or 99.9%% probability.");
        return;
    }
    BF_PARAGRAPH(out,
                 "To hold %s blocks of this mix, a memory of %s is enough with 99%% probability, "
                 "and %s with 99.9%%, %s.",
                 bf_grouped(needed->blocks).text, bf_grouped(needed->memory[0]).text,
                 bf_grouped(needed->memory[1]).text,
                 needed->approximate
                     ? "judging by random trials, with a normal approximation for the small blocks"
                     : "judging by random trials");
    if (needed->set_by_largest) {
        BF_PARAGRAPH(out, "Most of that is one block for the largest request, which is seldom "
                          "among them. `max_request` leaves such requests out.");
    }
}

void bf_json_estimate(bf_json_writer *writer, const bf_case *subject, const bf_bounds *bounds,
                      const bf_estimate *estimate, const bf_memory_needed *needed)
{
    const bf_fill_stats *stats = &estimate->stats;
    const bool sampled = estimate->method == BF_SAMPLED;
    bf_json_text(writer, "name", subject->name);
    bf_json_count(writer, "memory", subject->scheme.memory);
    bf_json_text(writer, "method", bf_method_names[estimate->method]);
    bf_json_figure(writer, "external", &estimate->external);
    bf_json_figure(writer, "total", &estimate->total);
    bf_json_number(writer, "external_sd", stats->sd);
    bf_json_number(writer, "standard_error", sampled ? stats->error : NAN);
    bf_json_number(writer, "total_error", sampled ? estimate->total_error : NAN);
    bf_json_number(writer, "doubt", NAN);
    bf_json_number(writer, "early_share", estimate->early_share);
    bf_json_flag(writer, "turnover", estimate->warmed_up);
    bf_json_count_if(writer, "runs", sampled, stats->runs);
    bf_json_count_if(writer, "sampled_memory", sampled, estimate->sampled_memory);
    bf_json_open(writer, "blocks_held", "{ ");
    bf_json_number(writer, "mean", stats->blocks);
    bf_json_number(writer, "sd", stats->blocks_sd);
    bf_json_close(writer, "}");
    bf_json_notes(writer, subject, bounds, estimate);
    if (needed == NULL) {
        return;
    }
    bf_json_open(writer, "memory_needed", "[");
    for (int a = 0; a < BF_ASSURANCES; a++) {
        bf_json_open(writer, NULL, "{ ");
        bf_json_count(writer, "blocks", needed->blocks);
        bf_json_number(writer, "probability", bf_assurances[a]);
        bf_json_count(writer, "memory", needed->memory[a]);
        bf_json_text(writer, "method", needed->approximate ? "normal" : "sampled");
        bf_json_close(writer, "}");
    }
    bf_json_close(writer, "]");
}

void bf_json_estimate_document(bf_json_writer *writer, const char *key, const bf_case *subject,
                               const bf_bounds *bounds, const bf_estimate *estimate)
{
    bf_json_open_document(writer, key);
    bf_json_estimate(writer, subject, bounds, estimate, NULL);
    bf_json_close(writer, "}");
}
