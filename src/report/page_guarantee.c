/* The families' worst case beside their average. */
#include <math.h>

#include "base/integer.h"
#include "base/option_names.h"
#include "guarantee/ranking.h"
#include "report/page.h"
#include "write/escape.h"
#include "write/guarantee.h"
#include "write/numbers.h"
#include "write/text.h"

enum {
    PEAK_REQUESTS = 64, /* of the largest: enough that rounding up to a top block hardly shows */
    WORK_SHARE = 12,    /* enough for requests of 16 to 4,096, in about a second for all five */
    ROW = 52,           /* a label over two bars */
    TOP = 28            /* one line of legend */
};

static double worst_ratio(const bf_ranked_family *row)
{
    return (double)row->worst.safe / (double)row->worst.basis;
}

static void draw_bar(const bf_svg *svg, const bf_scale *x, double y, double ratio, const char *fill)
{
    if (!isfinite(ratio)) {
        return;
    }
    const double end = bf_place_on(x, ratio);
    bf_svg_rect(svg, x->from, y - 6, end - x->from, 12, fill, "");
    bf_svg_text(svg, end + 4, y, "start", BF_INK, bf_fixed(ratio, 2).text);
}

static void draw(bf_plot *plot, const bf_ranking *ranking)
{
    double high = 1;
    for (size_t i = 0; i < ranking->count; i++) {
        const bf_ranked_family *row = &ranking->rows[i];
        high = fmax(high, fmax(worst_ratio(row), 1 / fmax(1 - row->total_improved_upper, 1e-9)));
    }
    const double bottom = TOP + ROW * (double)ranking->count + 4;
    const bf_scale x = {.high = bf_round_up(high * 1.2), /* with room for the figure */
                        .from = 14,
                        .to = BF_PLOT_RIGHT,
                        .ticks = BF_TICK_NUMBER,
                        .title = "words of memory for each requested word"};
    const bf_svg svg = bf_svg_begin(plot, "Worst case and average", bottom + 46);
    const double key = bf_svg_key_box(&svg, x.from, 12, svg.hatch, "proven never to fail");
    (void)bf_svg_key_box(&svg, key, 12, BF_BLUE, "on average");
    for (size_t i = 0; i < ranking->count; i++) {
        const bf_ranked_family *row = &ranking->rows[i];
        const double y = TOP + ROW * (double)i;
        bf_svg_text(&svg, x.from, y + 10, "start", BF_INK, bf_family_names[row->family]);
        draw_bar(&svg, &x, y + 26, worst_ratio(row), svg.hatch);
        draw_bar(&svg, &x, y + 41, 1 / (1 - row->total_improved_upper), BF_BLUE);
    }
    bf_svg_x_axis(&svg, &x, bottom);
    bf_svg_end(&svg);
}

static bool all_settled(const bf_ranking *ranking)
{
    for (size_t i = 0; i < ranking->count; i++) {
        if (!ranking->rows[i].worst.proof.settled) {
            return false;
        }
    }
    return true;
}

bool bf_page_add_worst_case(bf_page *page, const bf_case *subject, const bf_job *job,
                            bf_error *error)
{
    const uint64_t largest = bf_max(bf_requests_largest(subject->requests), 1);
    if (subject->scheme.memory == 0 || largest > BF_MAX_SIZE / PEAK_REQUESTS) {
        return true;
    }
    const bf_guarantee_options options = {.peak = PEAK_REQUESTS * largest,
                                          .work = BF_PROOF_WORK / WORK_SHARE};
    bf_case uncapped = *subject;
    uncapped.spec.max_block = 0;
    bf_ranking ranking;
    const bool ok = bf_ranking_init(&ranking, &uncapped, &options, job, error);
    if (ok && !all_settled(&ranking)) {
        bf_page_add_notes(page, "The worst case of so wide a range of sizes takes too long to plot "
                                "here. The guarantee command gives it.");
    } else if (ok) {
        bf_plot *plot = bf_page_new_plot(page, "worst-case", 0);
        draw(plot, &ranking);
        bf_buffer *caption = bf_page_draft(page);
        bf_printf(caption,
                  "Each family, with the top block that suits its worst case, for a peak of %s "
                  "requested words. The average is at the improved upper bound. The worst case "
                  "assumes the following of the allocator. ",
                  bf_grouped(options.peak).text);
        bf_buffer lines = {0};
        bf_put_assumptions(&lines, subject, NULL);
        bf_put_lines(caption, bf_buffer_text(&lines), "", bf_puts, " ");
        bf_spell_as_flags_from(caption, 0);
        bf_draft_clear(caption, &lines);
        bf_page_add_figure(page, plot, bf_buffer_text(caption));
    }
    bf_ranking_clear(&ranking);
    return ok || bf_can_skip(error);
}
