#include "write/search.h"

#include <math.h>

#include "replay/arena_need.h"
#include "write/case.h"
#include "write/numbers.h"
#include "write/text.h"

static void put_classes(bf_buffer *out, const bf_search *search)
{
    const bf_classes *classes = &search->classes;
    bf_buffer text = {0};
    bf_printf(&text,
              "No %s block size%s can have less than %s internal fragmentation. These size classes "
              "have %s:",
              bf_grouped(search->limits.max_sizes).text, search->limits.max_sizes == 1 ? "" : "s",
              bf_exact_percent(classes->floor.value).text,
              search->candidates.thinned ? bf_exact_percent(classes->internal.value).text
                                         : "just that");
    for (size_t i = 0; i < classes->count; i++) {
        bf_printf(&text, " %s", bf_plain(classes->sizes[i]).text);
    }
    bf_paragraph_flush(out, &text);
}

static void add_contender(bf_grid *grid, const char *name, const bf_contender *c, bool by_replay)
{
    if (!c->built) {
        BF_GRID_ROW(grid, "%s\t-\t-\t-\t-\t-\t-\t\t-\t%s", name,
                    by_replay ? "no arena holds the trace"
                              : "has no block for the largest request");
        return;
    }
    const bf_scheme *scheme = &c->subject.scheme;
    bf_printf(&grid->cells, "%s\t%u\t%u\t%s\t%s\t", name, scheme->size_count, scheme->rule_count,
              bf_plain(bf_scheme_largest(scheme)).text, bf_percent(c->internal).text);
    if (c->arena > 0) {
        bf_printf(&grid->cells, "%s%s\t%s\t%s\t",
                  bf_prediction_is_too_low(c->predicted_arena, c->arena) ? "(!) " : "",
                  c->predicted_arena > 0 ? bf_grouped(c->predicted_arena).text : "-",
                  bf_grouped(c->arena).text, bf_percent(c->replayed_total).text);
    } else {
        bf_printf(&grid->cells, "%s\t%s\t± %s\t", bf_percent(c->estimated_total).text,
                  bf_percent(c->simulated_total).text, bf_fixed(100 * c->margin, 2).text);
    }
    BF_GRID_ROW(grid, "%s", bf_fixed(c->splits, 2).text);
}

static void put_rules(bf_buffer *out, const bf_scheme *scheme)
{
    bf_grid grid = {0};
    BF_GRID_ROW(&grid, "size\troots\tsplits into");
    for (uint32_t s = scheme->size_count; s-- > 0;) {
        bf_printf(&grid.cells, "%s\t%s\t", bf_plain(scheme->sizes[s]).text,
                  scheme->roots[s] > 0 ? bf_grouped(scheme->roots[s]).text : "");
        for (uint32_t r = scheme->first_rule[s]; r < scheme->first_rule[s + 1]; r++) {
            bf_puts(&grid.cells, r > scheme->first_rule[s] ? ", " : "");
            bf_put_parts(&grid.cells, scheme, &scheme->rules[r]);
        }
        bf_puts(&grid.cells, "\n");
    }
    bf_grid_flush(out, &grid, "rrl");
}

static bool a_rival_wins(const bf_search *search)
{
    const bf_contender *winner = search->front[0];
    for (const bf_contender *c = search->rivals; c < search->rivals + BF_RIVAL_COUNT; c++) {
        if (c->built && bf_contender_total(c) < bf_contender_total(winner)) {
            return true;
        }
    }
    return false;
}

static void put_contenders(bf_buffer *out, const bf_search *search)
{
    bf_grid grid = {0};
    BF_GRID_ROW(&grid, "scheme\tsizes\trules\ttop\tinternal\t%s\tsplits",
                search->by_replay ? "predicted\treplayed\twaste" : "estimated\tsimulated\t");
    for (size_t i = 0; i < search->front_count; i++) {
        add_contender(&grid, i == 0 ? "winner" : "fewer splits", search->front[i],
                      search->by_replay);
    }
    if (search->limits.given != NULL) {
        add_contender(&grid, "given", &search->rivals[BF_FAMILY_COUNT], search->by_replay);
    }
    for (int f = 0; f < BF_FAMILY_COUNT; f++) {
        add_contender(&grid, bf_family_names[f], &search->rivals[f], search->by_replay);
    }
    bf_grid_flush_below(out, &grid, search->by_replay ? "lrrrrrrrrl" : "lrrrrrrlrl");
}

static void put_key(bf_buffer *out, const bf_search *search)
{
    bf_buffer text = {0};
    if (search->by_replay) {
        bf_printf(
            &text,
            "Replayed is the smallest arena found that the trace fits in, and waste is the "
            "share of it beyond the peak of %s live. The winner is fitted to this one run, and a "
            "larger arena need not fit. Predicted is no safe size: where it is marked (!), it is "
            "too low. Internal fragmentation is that of %s.",
            bf_grouped(search->peak_live).text, search->candidates.fine.requests->label.data);
    } else {
        bf_puts(&text, "Estimated and simulated are total fragmentation, with unusable memory "
                       "counted as lost. The simulation uses seeds that played no part in the "
                       "search, and is shown with its 95% interval.");
    }
    bf_printf(&text,
              " Each family has its largest block (top) picked for the workload, and is not held "
              "to the limits "
              "on sizes and rules%s.",
              a_rival_wins(search) ? "; to beat them all, try a larger `max_sizes` or `max_rules`"
                                   : "");
    bf_paragraph_flush(out, &text);
}

static void put_drifts(bf_buffer *out, const bf_search *search)
{
    static const char *const names[] = {"10% less memory", "10% more memory", "sizes 10% larger"};
    bf_grid grid = {0};
    BF_GRID_ROW(&grid, "the winner with\tmemory\tsimulated\t");
    for (int d = 0; d < BF_DRIFT_COUNT; d++) {
        const bf_drift *drift = &search->drifts[d];
        bf_printf(&grid.cells, "%s\t%s\t", names[d], bf_grouped(drift->memory).text);
        if (!drift->served) {
            BF_GRID_ROW(&grid, "-\thas no block for a request of %s",
                        bf_grouped(drift->largest).text);
        } else if (isnan(drift->total)) {
            BF_GRID_ROW(&grid, "-\tis too large to simulate");
        } else {
            BF_GRID_ROW(&grid, "%s\t± %s", bf_percent(drift->total).text,
                        bf_fixed(100 * drift->margin, 2).text);
        }
    }
    bf_grid_flush_below(out, &grid, "lrrl");
    bf_buffer text = {0};
    if (search->by_replay) {
        bf_puts(&text, "These three are simulations of the trace's sizes, and do not say whether "
                       "the trace fits. With `memory`, ");
    } else if (!search->limits.robust) {
        bf_puts(&text, "These three played no part in the search; ");
    }
    bf_puts(&text, search->limits.robust
                       ? "The winner was chosen on the mean of these three and the case itself."
                       : "`robust` judges schemes on them too.");
    bf_paragraph_flush(out, &text);
}

static void put_alignment(bf_buffer *out, const bf_search_limits *limits)
{
    if (!limits->alignment_assumed) {
        return;
    }
    BF_PARAGRAPH(out,
                 "The requests come from a file, so every size designed is a multiple of %s. Give "
                 "`alignment` for another, or 1 for none.",
                 bf_plain(limits->alignment).text);
}

void bf_text_search(bf_buffer *out, const bf_search *search)
{
    if (search->limits.classes_only) {
        bf_printf(out, "The best size classes, with a header of %s and an alignment of %s\n",
                  bf_grouped(search->candidates.fine.header).text,
                  bf_grouped(search->limits.alignment).text);
        put_classes(out, search);
        put_alignment(out, &search->limits);
        return;
    }
    bf_printf(out, "The best of %s schemes%s\n", bf_grouped(search->tried).text,
              search->interrupted ? ", when the search was interrupted" : "");
    put_rules(out, &search->front[0]->subject.scheme);
    put_contenders(out, search);
    put_key(out, search);
    put_drifts(out, search);
    put_classes(out, search);
    put_alignment(out, &search->limits);
}

static void json_contender(bf_json_writer *writer, const bf_contender *c)
{
    bf_json_count(writer, "sizes", c->subject.scheme.size_count);
    bf_json_count(writer, "rules", c->subject.scheme.rule_count);
    bf_json_count(writer, "max_block", bf_scheme_largest(&c->subject.scheme));
    if (c->arena > 0) {
        bf_json_count_or_null(writer, "predicted_memory", c->predicted_arena);
        bf_json_count(writer, "arena", c->arena);
        if (bf_prediction_is_too_low(c->predicted_arena, c->arena)) {
            bf_json_text(writer, "warning", "The prediction is too low, and is no safe size.");
        }
        bf_json_number(writer, "replayed_total", c->replayed_total);
    }
    bf_json_number(writer, "internal", c->internal);
    bf_json_number(writer, "estimated_total", c->estimated_total);
    bf_json_number(writer, "simulated_total", c->simulated_total);
    bf_json_number(writer, "margin", c->margin);
    bf_json_count(writer, "runs", c->runs);
    bf_json_number(writer, "splits_per_request", c->splits);
}

void bf_json_found_case(bf_json_writer *writer, const char *key, const bf_search *search)
{
    bf_case classes = search->candidates.fine;
    classes.spec = (bf_scheme_spec){
        .kind = BF_SPEC_SIZES, .sizes = search->classes.sizes, .size_count = search->classes.count};
    bf_json_case(writer, key, search->limits.classes_only ? &classes : &search->front[0]->subject);
}

static void json_drifts(bf_json_writer *writer, const bf_drift *drifts)
{
    static const char *const keys[] = {"less_memory", "more_memory", "larger_sizes"};
    bf_json_open(writer, "drift", "{");
    for (int d = 0; d < BF_DRIFT_COUNT; d++) {
        bf_json_open(writer, keys[d], "{ ");
        bf_json_count(writer, "memory", drifts[d].memory);
        bf_json_count(writer, "largest_request", drifts[d].largest);
        bf_json_flag(writer, "served", drifts[d].served);
        bf_json_number(writer, "simulated_total", drifts[d].total);
        bf_json_number(writer, "margin", drifts[d].margin);
        bf_json_close(writer, "}");
    }
    bf_json_close(writer, "}");
}

void bf_json_search(bf_json_writer *writer, const bf_search *search)
{
    bf_json_open(writer, "classes", "{");
    bf_json_counts(writer, "sizes", search->classes.sizes, search->classes.count);
    bf_json_figure(writer, "internal", &search->classes.internal);
    bf_json_figure(writer, "floor", &search->classes.floor);
    bf_json_close(writer, "}");
    bf_json_count(writer, "tried", search->tried);
    bf_json_flag(writer, "interrupted", search->interrupted);
    bf_json_open(writer, "front", "[");
    for (size_t i = 0; i < search->front_count; i++) {
        bf_json_open(writer, NULL, "{ ");
        json_contender(writer, search->front[i]);
        bf_json_scheme_spec(writer, &search->front[i]->subject.spec);
        bf_json_close(writer, "}");
    }
    bf_json_close(writer, "]");
    bf_json_open(writer, "families", "[");
    for (int f = 0; f < BF_FAMILY_COUNT; f++) {
        if (search->rivals[f].built) {
            bf_json_open(writer, NULL, "{ ");
            bf_json_text(writer, "family", bf_family_names[f]);
            json_contender(writer, &search->rivals[f]);
            bf_json_close(writer, "}");
        }
    }
    bf_json_close(writer, "]");
    if (search->rivals[BF_FAMILY_COUNT].built) {
        bf_json_open(writer, "given", "{ ");
        json_contender(writer, &search->rivals[BF_FAMILY_COUNT]);
        bf_json_close(writer, "}");
    }
    if (search->by_replay) {
        bf_json_count(writer, "peak_live", search->peak_live);
    }
    bf_json_count(writer, "alignment", search->limits.alignment);
    bf_json_flag(writer, "robust", search->limits.robust);
    if (!search->limits.classes_only) {
        json_drifts(writer, search->drifts);
    }
    bf_json_found_case(writer, "case", search);
}
