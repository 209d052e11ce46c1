/* Random designs, and random changes to one. Every rule that they make sums to its size. */
#include <math.h>
#include <stdlib.h>

#include "search/design.h"

/* The odds here are tuning, not derived. They change how soon a search finds a good design, and
 * never whether a design is valid. */
enum {
    TRIES = 12, /* at a random step that can fail; more would waste time where none can succeed */
    MAX_DRAW_DOUBLINGS = 12, /* the largest of up to 2^11 draws reaches sizes that are rare */
    MAX_DIVISORS = 16, /* a new size may be a half to a 17th of an old one, small divisors first */
    STEP_PARTS = 10,   /* a nudge is at most about a tenth, so the rules keep their use */
    EXTRA_DROP_ODDS = 4,   /* one time in so many, a size is dropped though there is room */
    EXTRA_CHANGE_ODDS = 3, /* and a further change follows, since some gains take two */
    ATTEMPTS_A_SIZE = 4    /* in an invention, where many draws give a size that is there already */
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

/* An invented grid has from 0.8 to about 100 points for each size allowed. Coarse grids give more
 * exact sums and fine ones less rounding; the power makes the coarse ones the more common. */
#define GRID_OCTAVES 7
#define GRID_COARSE_BIAS 3
#define GRID_OCTAVES_BELOW 0.3

typedef struct {
    bf_design *design;
    const bf_search_constraints *constraints;
    bf_random *random;
    uint64_t sizes[2 * BF_DESIGN_SIZES];
    size_t count;
} editor;

static uint64_t below(const editor *e, uint64_t count)
{
    return bf_random_below(e->random, count);
}

static uint64_t any_size(const editor *e)
{
    return e->sizes[below(e, e->count)];
}

static void list_sizes(editor *e)
{
    e->count = bf_design_sizes(e->sizes, e->design);
}

static bool has_size(const editor *e, uint64_t size)
{
    return bsearch(&size, e->sizes, e->count, sizeof size, bf_compare_sizes) != NULL;
}

static uint64_t common_grain(const editor *e)
{
    uint64_t grain = e->sizes[0];
    for (size_t i = 1; i < e->count; i++) {
        grain = bf_gcd(grain, e->sizes[i]);
    }
    return grain;
}

/* A requested size: the largest of a few draws, since the large ones take most of the space. */
static uint64_t requested_size(const editor *e)
{
    const bf_candidate_sizes *candidates = e->constraints->candidates;
    const double level =
        pow(bf_random_unit(e->random), exp2(-(double)below(e, 1 + below(e, MAX_DRAW_DOUBLINGS))));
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

static void add_group(bf_design_rule *rule, uint64_t part, uint64_t times)
{
    rule->part[rule->groups] = part;
    rule->times[rule->groups++] = (uint8_t)times;
}

/* Adds groups of known sizes that make up `words`, with as few parts as a few tries find. */
static bool complete(const editor *e, bf_design_rule *rule, uint64_t words)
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
                times -= below(e, times + 1);
            }
            if (times > 0) {
                add_group(&tried, e->sizes[i], times);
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
static void add_rule(const editor *e, const bf_design_rule *rule)
{
    bf_design *design = e->design;
    size_t rivals = 0;
    size_t victim = 0;
    for (size_t r = 0; r < design->rule_count; r++) {
        if (design->rules[r].size != rule->size) {
            continue;
        }
        rivals++;
        if (below(e, rivals) == 0) {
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
static uint64_t draw_times(const editor *e, uint64_t max_times)
{
    if (below(e, 2) == 0) {
        return 1;
    }
    if (below(e, 2) == 0) {
        return max_times;
    }
    return 1 + below(e, max_times);
}

/* Cuts one or more of `part` from `size`. What is left may become a new size. */
static bool cut_out(const editor *e, uint64_t size, uint64_t part, bool may_add_size)
{
    if (part >= size) {
        return false;
    }
    const uint64_t times = draw_times(e, bf_min(size / part, BF_DESIGN_REPEATS));
    bf_design_rule rule = {.size = size};
    add_group(&rule, part, times);
    if (!complete(e, &rule, size - times * part)) {
        if (!may_add_size) {
            return false;
        }
        add_group(&rule, size - times * part, 1);
    }
    add_rule(e, &rule);
    return true;
}

static void give_parent(const editor *e, uint64_t part, bool may_add_size)
{
    for (int attempt = 1; attempt <= TRIES; attempt++) {
        if (cut_out(e, any_size(e), part, may_add_size && attempt > TRIES / 2)) {
            return;
        }
    }
}

static void give_parts(const editor *e, uint64_t size)
{
    for (int attempt = 0; attempt < TRIES; attempt++) {
        if (cut_out(e, size, any_size(e), false)) {
            return;
        }
    }
}

/* Adds the ways to cut a size in two, or only those that involve `focus`. */
static void add_pairs(const editor *e, uint64_t focus)
{
    for (size_t whole = 0; whole < e->count; whole++) {
        for (size_t i = whole; i-- > 0 && 2 * e->sizes[i] >= e->sizes[whole];) {
            const bf_design_rule rule = {
                e->sizes[whole], {e->sizes[i], e->sizes[whole] - e->sizes[i]}, {1, 1}, 2};
            const bool involved =
                focus == 0 || focus == rule.size || focus == rule.part[0] || focus == rule.part[1];
            if (involved && has_size(e, rule.part[1])) {
                add_rule(e, &rule);
            }
        }
    }
}

static void add_size(editor *e)
{
    const uint64_t top = e->sizes[e->count - 1];
    const uint64_t first = any_size(e);
    const uint64_t second = any_size(e);
    const uint64_t alignment = e->constraints->candidates->alignment;
    const uint64_t requested = requested_size(e);
    const uint64_t on_grid = bf_round_to(requested_size(e), common_grain(e));
    const uint64_t divisor = 2 + below(e, 1 + below(e, MAX_DIVISORS));
    const uint64_t choices[] = {requested, on_grid, first + second,
                                bf_max(first, second) - bf_min(first, second),
                                first / divisor / alignment * alignment};
    const uint64_t size = choices[below(e, BF_COUNT(choices))];
    if (size == 0 || size > e->constraints->max_block || has_size(e, size)) {
        return;
    }
    if (size < top) {
        give_parent(e, size, true);
    } else {
        (void)cut_out(e, size, below(e, 2) == 0 ? top : first, true);
    }
    list_sizes(e);
    if (below(e, 2) == 0) {
        give_parts(e, size);
    }
    if (e->constraints->max_rules > 1 && below(e, 2) == 0) {
        add_pairs(e, size);
    }
}

/* Rules that had it as a part make up its words from other sizes, where they can. */
static void drop_size(editor *e)
{
    const size_t index = below(e, e->count);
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
                add_group(&mended, old->part[g], old->times[g]);
            }
        }
        bool keep = old->size != size;
        if (keep && lost > 0) {
            keep = below(e, 2) == 0 && complete(e, &mended, lost);
        }
        if (keep) {
            *old = mended;
        } else {
            bf_design_remove_rule(e->design, r);
        }
    }
    list_sizes(e);
}

static uint64_t *slot_of(const editor *e, uint64_t *moved, uint64_t size)
{
    const uint64_t *found = bsearch(&size, e->sizes, e->count, sizeof size, bf_compare_sizes);
    return &moved[found != NULL ? found - e->sizes : 0];
}

static bf_uint128 moved_sum(const editor *e, uint64_t *moved, const bf_design_rule *rule)
{
    bf_uint128 sum = 0;
    for (size_t g = 0; g < rule->groups; g++) {
        sum += (bf_uint128)*slot_of(e, moved, rule->part[g]) * rule->times[g];
    }
    return sum;
}

/* Gives each size its new words. A size that was left alone follows its first rule's parts. */
static void move_sizes(editor *e, uint64_t *moved)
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
static uint64_t step_for(const editor *e, uint64_t size)
{
    const uint64_t alignment = e->constraints->candidates->alignment;
    return alignment * (uint64_t)pow((double)size / (double)alignment / STEP_PARTS + 2,
                                     bf_random_unit(e->random));
}

/* Moves one size, or two in opposite ways, or all of them in proportion. */
static void nudge(editor *e, bool all)
{
    uint64_t moved[2 * BF_DESIGN_SIZES];
    const uint64_t grain = common_grain(e);
    const size_t up = below(e, e->count);
    const size_t down = below(e, e->count);
    const uint64_t step = step_for(e, all ? grain : bf_min(e->sizes[up], e->sizes[down]));
    const uint64_t way = below(e, 3);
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

static void change(editor *e)
{
    const uint64_t kind = below(e, ALL_CHANGES);
    if (kind < REMOVE_RULE && e->design->rule_count > 0) {
        bf_design_remove_rule(e->design, below(e, e->design->rule_count));
    } else if (kind < ADD_RULE) {
        give_parts(e, any_size(e));
    } else if (kind < ADD_PAIRS) {
        add_pairs(e, any_size(e));
    } else if (kind < ADD_SIZE) {
        while (e->count > 1 &&
               (e->count >= e->constraints->max_sizes || below(e, EXTRA_DROP_ODDS) == 0)) {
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
    editor e = {.design = design, .constraints = constraints, .random = random};
    do {
        list_sizes(&e);
        design->only = e.sizes[e.count - 1];
        change(&e);
    } while (below(&e, EXTRA_CHANGE_ODDS) == 0);
}

/* Sizes on a grid, which makes for many exact sums, each cut from some larger one. */
void bf_design_invent(bf_design *design, const bf_search_constraints *constraints,
                      bf_random *random)
{
    editor e = {.design = design, .constraints = constraints, .random = random};
    const uint64_t largest = constraints->largest;
    const double octaves =
        GRID_OCTAVES * pow(bf_random_unit(random), GRID_COARSE_BIAS) - GRID_OCTAVES_BELOW;
    const uint64_t steps = (uint64_t)((double)constraints->max_sizes * exp2(octaves)) + 1;
    const uint64_t grain =
        bf_round_to((largest + steps - 1) / steps, constraints->candidates->alignment);
    design->only = bf_round_to(largest, grain);
    design->rule_count = 0;
    list_sizes(&e);
    for (uint64_t attempt = 0;
         attempt < ATTEMPTS_A_SIZE * constraints->max_sizes && e.count < constraints->max_sizes;
         attempt++) {
        const uint64_t size = bf_round_to(requested_size(&e), grain);
        if (!has_size(&e, size)) {
            give_parent(&e, size, e.count + 2 <= constraints->max_sizes);
            list_sizes(&e);
        }
    }
    if (constraints->max_rules > 1) {
        add_pairs(&e, 0);
    }
}
