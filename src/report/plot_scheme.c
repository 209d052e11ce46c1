/* What a scheme does with a request: its rules, and the rounding up. */
#include <math.h>

#include "report/plots.h"
#include "write/numbers.h"
#include "write/text.h"

enum { MAX_RULES = 14, ROW = 25, BAR = 20 }; /* so many rows are as tall as the plot beside them */

static bf_digits size_label(uint64_t size)
{
    return size < 10000 ? bf_plain(size) : bf_abbreviated(size);
}

static void draw_rule(const bf_svg *svg, const bf_scheme *scheme, const bf_demand *demand,
                      const bf_rule *rule, double left, double y)
{
    const double scale = (BF_PLOT_RIGHT - left) / (double)scheme->sizes[rule->parent];
    const bool first = rule == &scheme->rules[scheme->first_rule[rule->parent]];
    bf_svg_text(svg, left - 8, y + BAR / 2.0, "end", first ? BF_INK : BF_FAINT,
                first ? size_label(scheme->sizes[rule->parent]).text : "or");
    double x = left;
    for (uint32_t i = 0; i < rule->part_count; i++) {
        const uint64_t size = scheme->sizes[rule->parts[i]];
        const double width = scale * (double)size;
        const bf_digits label = size_label(size);
        bf_svg_rect(svg, x, y, width, BAR,
                    bf_demand_requests(demand, rule->parts[i]) ? BF_PALE : "#fff",
                    BF_STROKE(BF_BLUE, 0.8));
        if (width > bf_drawn_width(label.text) + 2) {
            bf_svg_text(svg, x + width / 2, y + BAR / 2.0, "middle", BF_INK, label.text);
        }
        x += width;
    }
    if (rule->lost > 0) {
        bf_svg_rect(svg, x, y, scale * (double)rule->lost, BAR, BF_INK, BF_STROKE(BF_INK, 0.8));
    }
}

/* The rules from just above the largest request down: those that shape the blocks in use. */
void bf_plot_splits(bf_plot *plot, const bf_scheme *scheme, const bf_demand *demand)
{
    uint32_t top = (uint32_t)bf_min(demand->largest + 1, scheme->size_count);
    while (top < scheme->size_count && scheme->first_rule[top + 1] <= MAX_RULES) {
        top++;
    }
    const uint32_t shown = (uint32_t)bf_min(scheme->first_rule[top], MAX_RULES);
    const bool partial = shown < scheme->rule_count;
    const bf_svg svg = bf_svg_begin(plot, "How blocks split", 34 + ROW * (shown + partial));
    const double next = bf_svg_key_box(&svg, BF_PLOT_LEFT, 12, BF_PALE, "a requested size");
    const double last = bf_svg_key_box(&svg, next, 12, "#fff", "not requested");
    for (uint32_t r = 0; r < scheme->first_rule[top]; r++) {
        if (scheme->rules[r].lost > 0) {
            (void)bf_svg_key_box(&svg, last, 12, BF_INK, "lost");
            break;
        }
    }
    double left = BF_PLOT_LEFT;
    for (uint32_t s = 0; s < top; s++) {
        left = fmax(left, bf_drawn_width(size_label(scheme->sizes[s]).text) + 10);
    }
    uint32_t row = 0;
    for (uint32_t s = top; s-- > 0;) {
        for (uint32_t r = scheme->first_rule[s]; row < shown && r < scheme->first_rule[s + 1];
             r++) {
            draw_rule(&svg, scheme, demand, &scheme->rules[r], left, 30 + ROW * row);
            row++;
        }
    }
    if (partial) {
        bf_buffer note = {0};
        bf_printf(&note, "%u of the %u rules are shown", shown, scheme->rule_count);
        bf_svg_text(&svg, BF_PLOT_LEFT, 42 + ROW * shown, "start", BF_FAINT, bf_buffer_text(&note));
        bf_draft_clear(svg.out, &note);
    }
    bf_svg_end(&svg);
}

/* The requests that take a size run from `low` to `high`, on the x scale. */
static void class_span(double span[2], const bf_case *subject, uint32_t s, const bf_scale *x)
{
    const uint64_t below = s > 0 ? subject->scheme.sizes[s - 1] : 0;
    span[0] = fmax((double)below - (double)subject->header, x->low);
    span[1] = fmin(fmax((double)(subject->scheme.sizes[s] - subject->header), span[0]), x->high);
}

static void draw_steps(const bf_svg *svg, const bf_case *subject, const bf_demand *demand,
                       const bf_scale *x, const bf_scale *y)
{
    const uint32_t first = bf_scheme_size_for(&subject->scheme, (uint64_t)x->low + subject->header);
    for (int outline = 0; outline < 2; outline++) {
        bf_svg_path(svg);
        bf_svg_point(svg, 'M', x->from,
                     bf_place_on(y, outline ? (double)subject->scheme.sizes[first] : x->low));
        for (uint32_t s = first; s <= demand->largest; s++) {
            double span[2];
            class_span(span, subject, s, x);
            for (int end = 0; end < 2; end++) {
                bf_svg_point(svg, 'L', bf_place_on(x, span[end]),
                             bf_place_on(y, (double)subject->scheme.sizes[s]));
            }
        }
        if (!outline) {
            bf_svg_point(svg, 'L', x->to, bf_place_on(y, x->high));
        }
        bf_svg_path_end(svg, outline ? "none" : svg->hatch, outline ? BF_STROKE(BF_INK, 1.5) : "");
    }
    bf_svg_line(svg, x->from, bf_place_on(y, x->low), x->to, bf_place_on(y, x->high),
                BF_STROKE(BF_BLUE, 1.5));
}

/* A bar for each size: its share of all allocated space, as data with the waste on top. */
static void draw_shares(const bf_svg *svg, const bf_case *subject, const bf_demand *demand,
                        const bf_scale *x, bf_scale *y)
{
    mpq_t share;
    mpq_init(share);
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t s = 0; s <= demand->largest; s++) {
            bf_set_ratio(share, demand->weight[s], demand->block_words);
            const double all = bf_nearest_double(share) * (double)subject->scheme.sizes[s];
            y->high = pass == 0 ? fmax(y->high, all) : y->high;
            if (pass == 0 || !bf_demand_requests(demand, s)) {
                continue;
            }
            mpq_set_z(share, demand->block_words);
            mpq_div(share, demand->words[s], share);
            const double data = bf_place_on(y, bf_nearest_double(share));
            double span[2];
            class_span(span, subject, s, x);
            const double right = bf_place_on(x, span[1]);
            const double width = fmax(right - bf_place_on(x, span[0]) - 1, 0.6);
            bf_svg_rect(svg, right - width, data, width, y->from - data, BF_BLUE, "");
            bf_svg_rect(svg, right - width, bf_place_on(y, all), width, data - bf_place_on(y, all),
                        svg->hatch, "");
        }
        if (pass == 0) {
            y->high = bf_round_up(y->high);
            bf_svg_y_axis(svg, y, x);
        }
    }
    mpq_clear(share);
}

void bf_plot_requests(bf_plot *plot, const bf_case *subject, const bf_demand *demand)
{
    uint32_t first = 0;
    while (!bf_demand_requests(demand, first)) {
        first++;
    }
    const double top = (double)subject->scheme.sizes[demand->largest];
    /* Past this ratio, the smallest size would have under ten pixels of a linear axis. */
    const bool logarithmic = top > 40 * (double)subject->scheme.sizes[first];
    const double low = logarithmic ? fmax((double)subject->scheme.sizes[first] / 2, 1) : 0;
    const bf_scale x = {low,           fmax(top - (double)subject->header, low + 1),
                        BF_PLOT_LEFT,  BF_PLOT_RIGHT,
                        logarithmic,   BF_TICK_SIZE,
                        "request size"};
    const bf_scale blocks = {low,         fmax(top, x.high), 205,         32,
                             logarithmic, BF_TICK_SIZE,      "block size"};
    bf_scale shares = {0, 0, 350, 228, false, BF_TICK_PERCENT, "% of allocated"};
    const bf_svg svg = bf_svg_begin(plot, "Requests against block sizes", 396);
    double key = bf_svg_key_line(&svg, BF_PLOT_LEFT, 12, BF_STROKE(BF_INK, 1.5), "block");
    key = bf_svg_key_box(&svg, key, 12, BF_BLUE, "requested");
    (void)bf_svg_key_box(&svg, key, 12, svg.hatch, "wasted");
    bf_svg_y_axis(&svg, &blocks, &x);
    draw_steps(&svg, subject, demand, &x, &blocks);
    draw_shares(&svg, subject, demand, &x, &shares);
    bf_svg_x_axis(&svg, &x, shares.from);
    bf_svg_end(&svg);
}
