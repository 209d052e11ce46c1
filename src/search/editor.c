/*
 * Random edits to a design's rules. The parts of a rule must add up to its size exactly, which
 * random sizes seldom do. So an edit picks one part, and then looks for sizes that the design has
 * already to make up the rest. If there are none, it gives up, or lets the rest become a new size.
 */
#include "search/editor.h"

#include <math.h>
#include <stdlib.h>

#include "base/verify.h"

enum {
    TRIES = 12, /* at a random step that can fail; more would waste time where none can succeed */
    MAX_DRAW_DOUBLINGS = 12 /* the largest of up to 2^11 draws reaches sizes that are rare */
};

void bf_editor_list_sizes(bf_editor *e)
{
    e->count = bf_design_sizes(e->sizes, e->design);
}

bool bf_editor_has_size(const bf_editor *e, uint64_t size)
{
    return bsearch(&size, e->sizes, e->count, sizeof size, bf_compare_sizes) != NULL;
}

uint64_t bf_editor_requested_size(const bf_editor *e)
{
    const bf_candidate_sizes *candidates = e->constraints->candidates;
    const double level =
        pow(bf_random_unit(e->random),
            exp2(-(double)bf_editor_draw(e, 1 + bf_editor_draw(e, MAX_DRAW_DOUBLINGS))));
    size_t low = 0;
    for (size_t high = candidates->fine.scheme.size_count - 1; low < high;) {
        const size_t middle = (low + high) / 2;
        if (candidates->below[middle + 1] < level) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return candidates->fine.scheme.sizes[low];
}

void bf_design_rule_add(bf_design_rule *rule, uint64_t part, uint64_t times)
{
    BF_ASSERT(rule->groups < BF_DESIGN_GROUPS && times > 0 && times <= BF_DESIGN_REPEATS);
    rule->part[rule->groups] = part;
    rule->times[rule->groups++] = (uint8_t)times;
}

bool bf_editor_complete(const bf_editor *e, bf_design_rule *rule, uint64_t words)
{
    bf_design_rule best = {0};
    uint64_t fewest = words == 0 ? 0 : UINT64_MAX;
    for (int attempt = 0; attempt < TRIES && fewest > 1; attempt++) {
        bf_design_rule tried = *rule;
        uint64_t left = words;
        uint64_t parts = 0;
        for (size_t i = e->count; i-- > 0 && left > 0 && tried.groups < BF_DESIGN_GROUPS;) {
            uint64_t times =
                e->sizes[i] < rule->size ? bf_min(left / e->sizes[i], BF_DESIGN_REPEATS) : 0;
            if (attempt > 0 && times > 0 && times * e->sizes[i] < left) {
                times -= bf_editor_draw(e, times + 1);
            }
            if (times > 0) {
                bf_design_rule_add(&tried, e->sizes[i], times);
                left -= times * e->sizes[i];
                parts += times;
            }
        }
        if (left == 0 && parts < fewest) {
            best = tried;
            fewest = parts;
        }
    }
    if (fewest == UINT64_MAX) {
        return false;
    }
    if (words > 0) {
        *rule = best;
    }
    return true;
}

/* At the limit of rules for its size, it takes the place of one of them. */
static void add_rule(const bf_editor *e, const bf_design_rule *rule)
{
    bf_design *design = e->design;
    size_t rivals = 0;
    size_t victim = 0;
    for (size_t r = 0; r < design->rule_count; r++) {
        if (design->rules[r].size != rule->size) {
            continue;
        }
        rivals++;
        if (bf_editor_draw(e, rivals) == 0) {
            victim = r;
        }
    }
    if (rivals >= e->constraints->max_rules) {
        design->rules[victim] = *rule;
    } else if (design->rule_count < BF_DESIGN_RULES) {
        design->rules[design->rule_count++] = *rule;
    }
}

/* One part half of the time; otherwise as many as fit, or any number up to that. */
static uint64_t draw_times(const bf_editor *e, uint64_t max_times)
{
    if (bf_editor_draw(e, 2) == 0) {
        return 1;
    }
    if (bf_editor_draw(e, 2) == 0) {
        return max_times;
    }
    return 1 + bf_editor_draw(e, max_times);
}

bool bf_editor_cut_out(const bf_editor *e, uint64_t size, uint64_t part, bool may_add_size)
{
    if (part >= size) {
        return false;
    }
    const uint64_t times = draw_times(e, bf_min(size / part, BF_DESIGN_REPEATS));
    BF_ASSERT(times * part <= size);
    bf_design_rule rule = {.size = size};
    bf_design_rule_add(&rule, part, times);
    if (!bf_editor_complete(e, &rule, size - times * part)) {
        if (!may_add_size) {
            return false;
        }
        bf_design_rule_add(&rule, size - times * part, 1);
    }
    add_rule(e, &rule);
    return true;
}

void bf_editor_give_parent(const bf_editor *e, uint64_t part, bool may_add_size)
{
    for (int attempt = 1; attempt <= TRIES; attempt++) {
        if (bf_editor_cut_out(e, bf_editor_any_size(e), part,
                              may_add_size && attempt > TRIES / 2)) {
            return;
        }
    }
}

void bf_editor_give_parts(const bf_editor *e, uint64_t size)
{
    for (int attempt = 0; attempt < TRIES; attempt++) {
        if (bf_editor_cut_out(e, size, bf_editor_any_size(e), false)) {
            return;
        }
    }
}

void bf_editor_add_pairs(const bf_editor *e, uint64_t focus)
{
    for (size_t whole = 0; whole < e->count; whole++) {
        for (size_t i = whole; i-- > 0 && 2 * e->sizes[i] >= e->sizes[whole];) {
            const bf_design_rule rule = {
                e->sizes[whole], {e->sizes[i], e->sizes[whole] - e->sizes[i]}, {1, 1}, 2};
            const bool involved =
                focus == 0 || focus == rule.size || focus == rule.part[0] || focus == rule.part[1];
            if (involved && bf_editor_has_size(e, rule.part[1])) {
                add_rule(e, &rule);
            }
        }
    }
}
