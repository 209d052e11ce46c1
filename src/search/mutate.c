/*
 * Makes a small random change to a design, which is one step of a search. It removes or adds a
 * rule, adds a size (dropping others to make room), or moves sizes by a little. Afterwards every
 * rule still sums to its size, because one that cannot be mended is removed. The design may miss
 * the constraints, and the caller tests for that.
 */
#include <math.h>
#include <stdlib.h>

#include "base/verify.h"
#include "search/editor.h"

/* The odds here are tuning, not derived. They change how soon a search finds a good design, and
 * never whether a design is valid. */
enum {
    MAX_DIVISORS = 16, /* a new size may be a half to a 17th of an old one, small divisors first */
    STEP_PARTS = 10,   /* a nudge is at most about a tenth, so the rules keep their use */
    EXTRA_DROP_ODDS = 4,  /* one time in so many, a size is dropped though there is room */
    EXTRA_CHANGE_ODDS = 3 /* and a further change follows, since some gains take two */
};

/* A draw below each of these picks that change. Most go to the sizes, which set the waste. */
enum {
    REMOVE_RULE = 3,
    ADD_RULE = 6,
    ADD_PAIRS = 7,
    ADD_SIZE = 12,
    NUDGE_SOME = 15,
    ALL_CHANGES = 16
};

static uint64_t common_grain(const bf_editor *e)
{
    uint64_t grain = e->sizes[0];
    for (size_t i = 1; i < e->count; i++) {
        grain = bf_gcd(grain, e->sizes[i]);
    }
    return grain;
}

static void add_size(bf_editor *e)
{
    const uint64_t top = e->sizes[e->count - 1];
    const uint64_t first = bf_editor_any_size(e);
    const uint64_t second = bf_editor_any_size(e);
    const uint64_t alignment = e->constraints->candidates->alignment;
    const uint64_t requested = bf_editor_requested_size(e);
    const uint64_t on_grid = bf_round_to(bf_editor_requested_size(e), common_grain(e));
    const uint64_t divisor = 2 + bf_editor_draw(e, 1 + bf_editor_draw(e, MAX_DIVISORS));
    const uint64_t choices[] = {requested, on_grid, first + second,
                                bf_max(first, second) - bf_min(first, second),
                                first / divisor / alignment * alignment};
    const uint64_t size = choices[bf_editor_draw(e, BF_COUNT(choices))];
    if (size == 0 || size > e->constraints->max_block || bf_editor_has_size(e, size)) {
        return;
    }
    if (size < top) {
        bf_editor_give_parent(e, size, true);
    } else {
        (void)bf_editor_cut_out(e, size, bf_editor_draw(e, 2) == 0 ? top : first, true);
    }
    bf_editor_list_sizes(e);
    if (bf_editor_draw(e, 2) == 0) {
        bf_editor_give_parts(e, size);
    }
    if (e->constraints->max_rules > 1 && bf_editor_draw(e, 2) == 0) {
        bf_editor_add_pairs(e, size);
    }
}

/* Rules that had it as a part make up its words from other sizes, where they can. */
static void drop_size(bf_editor *e)
{
    const size_t index = bf_editor_draw(e, e->count);
    const uint64_t size = e->sizes[index];
    e->design->only = e->sizes[e->count - 1];
    e->count--;
    for (size_t i = index; i < e->count; i++) {
        e->sizes[i] = e->sizes[i + 1];
    }
    for (size_t r = e->design->rule_count; r-- > 0;) {
        bf_design_rule *old = &e->design->rules[r];
        bf_design_rule mended = {.size = old->size};
        uint64_t lost = 0;
        for (size_t g = 0; g < old->groups; g++) {
            if (old->part[g] == size) {
                lost += size * old->times[g];
            } else {
                bf_design_rule_add(&mended, old->part[g], old->times[g]);
            }
        }
        bool keep = old->size != size;
        if (keep && lost > 0) {
            keep = bf_editor_draw(e, 2) == 0 && bf_editor_complete(e, &mended, lost);
        }
        if (keep) {
            *old = mended;
        } else {
            bf_design_remove_rule(e->design, r);
        }
    }
    bf_editor_list_sizes(e);
}

static uint64_t *slot_of(const bf_editor *e, uint64_t *moved, uint64_t size)
{
    const uint64_t *found = bsearch(&size, e->sizes, e->count, sizeof size, bf_compare_sizes);
    BF_ASSERT(found != NULL || e->count == BF_COUNT(e->sizes)); /* a full list may lack some */
    return &moved[found != NULL ? found - e->sizes : 0];
}

static bf_uint128 moved_sum(const bf_editor *e, uint64_t *moved, const bf_design_rule *rule)
{
    bf_uint128 sum = 0;
    for (size_t g = 0; g < rule->groups; g++) {
        sum += (bf_uint128)*slot_of(e, moved, rule->part[g]) * rule->times[g];
    }
    return sum;
}

/* Gives each size its new words. A size that was left alone follows its first rule's parts. */
static void move_sizes(bf_editor *e, uint64_t *moved)
{
    bf_design *design = e->design;
    for (size_t i = 0; i < e->count; i++) {
        for (size_t r = 0; moved[i] == e->sizes[i] && r < design->rule_count; r++) {
            if (design->rules[r].size == e->sizes[i]) {
                moved[i] = (uint64_t)moved_sum(e, moved, &design->rules[r]);
                break;
            }
        }
    }
    design->only = moved[e->count - 1];
    for (size_t r = design->rule_count; r-- > 0;) {
        bf_design_rule *rule = &design->rules[r];
        const bool sums = moved_sum(e, moved, rule) == *slot_of(e, moved, rule->size);
        rule->size = *slot_of(e, moved, rule->size);
        for (size_t g = 0; g < rule->groups; g++) {
            rule->part[g] = *slot_of(e, moved, rule->part[g]);
        }
        if (!sums || rule->size > e->constraints->max_block) {
            bf_design_remove_rule(design, r);
        }
    }
}

/* A step of one alignment up to about a tenth of the size. */
static uint64_t step_for(const bf_editor *e, uint64_t size)
{
    const uint64_t alignment = e->constraints->candidates->alignment;
    return alignment * (uint64_t)pow((double)size / (double)alignment / STEP_PARTS + 2,
                                     bf_random_unit(e->random));
}

/* Moves one size, or two in opposite ways, or all of them in proportion. */
static void nudge(bf_editor *e, bool all)
{
    uint64_t moved[2 * BF_DESIGN_SIZES];
    const uint64_t grain = common_grain(e);
    const size_t up = bf_editor_draw(e, e->count);
    const size_t down = bf_editor_draw(e, e->count);
    const uint64_t step = step_for(e, all ? grain : bf_min(e->sizes[up], e->sizes[down]));
    const uint64_t way = bf_editor_draw(e, 3);
    const uint64_t new_grain = way == 0 && step < grain ? grain - step : grain + step;
    for (size_t i = 0; i < e->count; i++) {
        moved[i] = all ? e->sizes[i] / grain * new_grain : e->sizes[i];
    }
    if (!all && way != 0) {
        moved[up] += step;
    }
    if (!all && way != 1 && step < moved[down]) {
        moved[down] -= step;
    }
    move_sizes(e, moved);
}

static void change(bf_editor *e)
{
    const uint64_t kind = bf_editor_draw(e, ALL_CHANGES);
    if (kind < REMOVE_RULE && e->design->rule_count > 0) {
        bf_design_remove_rule(e->design, bf_editor_draw(e, e->design->rule_count));
    } else if (kind < ADD_RULE) {
        bf_editor_give_parts(e, bf_editor_any_size(e));
    } else if (kind < ADD_PAIRS) {
        bf_editor_add_pairs(e, bf_editor_any_size(e));
    } else if (kind < ADD_SIZE) {
        while (e->count > 1 &&
               (e->count >= e->constraints->max_sizes || bf_editor_draw(e, EXTRA_DROP_ODDS) == 0)) {
            drop_size(e);
        }
        add_size(e);
    } else {
        nudge(e, kind >= NUDGE_SOME);
    }
}

void bf_design_mutate(bf_design *design, const bf_search_constraints *constraints,
                      bf_random *random)
{
    bf_editor e = {.design = design, .constraints = constraints, .random = random};
    do {
        bf_editor_list_sizes(&e);
        design->only = e.sizes[e.count - 1];
        change(&e);
    } while (bf_editor_draw(&e, EXTRA_CHANGE_ODDS) == 0);
}
