/* Random designs, and random changes to one. Every rule that they make sums to its size. */
#include <math.h>
#include <stdlib.h>

#include "search/design.h"

enum { TRIES = 12 };

typedef struct {
    bf_design *design;
    const bf_search_constraints *constraints;
    bf_random *random;
    uint64_t sizes[2 * BF_DESIGN_SIZES];
    size_t count;
} bench;

static uint64_t below(const bench *b, uint64_t count)
{
    return bf_random_below(b->random, count);
}

static uint64_t any_size(const bench *b)
{
    return b->sizes[below(b, b->count)];
}

static void list_sizes(bench *b)
{
    b->count = bf_design_sizes(b->sizes, b->design);
}

static bool has_size(const bench *b, uint64_t size)
{
    return bsearch(&size, b->sizes, b->count, sizeof size, bf_compare_sizes) != NULL;
}

static uint64_t common_grain(const bench *b)
{
    uint64_t grain = b->sizes[0];
    for (size_t i = 1; i < b->count; i++) {
        grain = bf_gcd(grain, b->sizes[i]);
    }
    return grain;
}

/* A requested size: the largest of a few draws, since the large ones take most of the space. */
static uint64_t requested_size(const bench *b)
{
    const bf_candidate_sizes *candidates = b->constraints->candidates;
    const double level = pow(bf_random_unit(b->random), exp2(-(double)below(b, 1 + below(b, 12))));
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
static bool complete(const bench *b, bf_design_rule *rule, uint64_t words)
{
    bf_design_rule best = {0};
    uint64_t fewest = words == 0 ? 0 : UINT64_MAX;
    for (int attempt = 0; attempt < TRIES && fewest > 1; attempt++) {
        bf_design_rule tried = *rule;
        uint64_t left = words;
        uint64_t parts = 0;
        for (size_t i = b->count; i-- > 0 && left > 0 && tried.groups < BF_DESIGN_GROUPS;) {
            uint64_t times =
                b->sizes[i] < rule->size ? bf_min(left / b->sizes[i], BF_DESIGN_REPEATS) : 0;
            times -=
                attempt > 0 && times > 0 && times * b->sizes[i] < left ? below(b, times + 1) : 0;
            if (times > 0) {
                add_group(&tried, b->sizes[i], times);
                left -= times * b->sizes[i];
                parts += times;
            }
        }
        if (left == 0 && parts < fewest) {
            best = tried;
            fewest = parts;
        }
    }
    *rule = words > 0 && fewest < UINT64_MAX ? best : *rule;
    return fewest < UINT64_MAX;
}

static void remove_rule(bf_design *design, size_t index)
{
    design->rule_count--;
    for (size_t r = index; r < design->rule_count; r++) {
        design->rules[r] = design->rules[r + 1];
    }
}

/* At the limit of rules for its size, it takes the place of one of them. */
static void add_rule(const bench *b, const bf_design_rule *rule)
{
    bf_design *design = b->design;
    size_t rivals = 0;
    size_t victim = 0;
    for (size_t r = 0; r < design->rule_count; r++) {
        victim = design->rules[r].size == rule->size && below(b, ++rivals) == 0 ? r : victim;
    }
    if (rivals >= b->constraints->max_rules) {
        design->rules[victim] = *rule;
    } else if (design->rule_count < BF_DESIGN_RULES) {
        design->rules[design->rule_count++] = *rule;
    }
}

/* Cuts one or more of `part` from `size`. What is left may become a new size. */
static bool cut_out(const bench *b, uint64_t size, uint64_t part, bool may_add_size)
{
    if (part >= size) {
        return false;
    }
    const uint64_t most = bf_min(size / part, BF_DESIGN_REPEATS);
    const uint64_t times = below(b, 2) == 0 ? 1 : below(b, 2) == 0 ? most : 1 + below(b, most);
    bf_design_rule rule = {.size = size};
    add_group(&rule, part, times);
    if (!complete(b, &rule, size - times * part)) {
        if (!may_add_size) {
            return false;
        }
        add_group(&rule, size - times * part, 1);
    }
    add_rule(b, &rule);
    return true;
}

static void give_parent(const bench *b, uint64_t part, bool may_add_size)
{
    for (int attempt = 1; attempt <= TRIES; attempt++) {
        if (cut_out(b, any_size(b), part, may_add_size && attempt > TRIES / 2)) {
            return;
        }
    }
}

static void give_parts(const bench *b, uint64_t size)
{
    for (int attempt = 0; attempt < TRIES && !cut_out(b, size, any_size(b), false); attempt++) {
    }
}

/* Adds the ways to cut a size in two, or only those that involve `focus`. */
static void add_pairs(const bench *b, uint64_t focus)
{
    for (size_t whole = 0; whole < b->count; whole++) {
        for (size_t i = whole; i-- > 0 && 2 * b->sizes[i] >= b->sizes[whole];) {
            const bf_design_rule rule = {
                b->sizes[whole], {b->sizes[i], b->sizes[whole] - b->sizes[i]}, {1, 1}, 2};
            const bool involved =
                focus == 0 || focus == rule.size || focus == rule.part[0] || focus == rule.part[1];
            if (involved && has_size(b, rule.part[1])) {
                add_rule(b, &rule);
            }
        }
    }
}

static void add_size(bench *b)
{
    const uint64_t top = b->sizes[b->count - 1];
    const uint64_t first = any_size(b);
    const uint64_t second = any_size(b);
    const uint64_t alignment = b->constraints->candidates->alignment;
    const uint64_t choices[] = {requested_size(b), bf_round_to(requested_size(b), common_grain(b)),
                                first + second, bf_max(first, second) - bf_min(first, second),
                                first / (2 + below(b, 1 + below(b, 16))) / alignment * alignment};
    const uint64_t size = choices[below(b, BF_COUNT(choices))];
    if (size == 0 || size > b->constraints->max_block || has_size(b, size)) {
        return;
    }
    if (size < top) {
        give_parent(b, size, true);
    } else {
        (void)cut_out(b, size, below(b, 2) == 0 ? top : first, true);
    }
    list_sizes(b);
    if (below(b, 2) == 0) {
        give_parts(b, size);
    }
    if (b->constraints->max_rules > 1 && below(b, 2) == 0) {
        add_pairs(b, size);
    }
}

/* Rules that had it as a part make up its words from other sizes, where they can. */
static void drop_size(bench *b)
{
    const size_t index = below(b, b->count);
    const uint64_t size = b->sizes[index];
    b->design->only = b->sizes[b->count - 1];
    b->count--;
    for (size_t i = index; i < b->count; i++) {
        b->sizes[i] = b->sizes[i + 1];
    }
    for (size_t r = b->design->rule_count; r-- > 0;) {
        bf_design_rule *old = &b->design->rules[r];
        bf_design_rule mended = {.size = old->size};
        uint64_t lost = 0;
        for (size_t g = 0; g < old->groups; g++) {
            lost += old->part[g] == size ? size * old->times[g] : 0;
            if (old->part[g] != size) {
                add_group(&mended, old->part[g], old->times[g]);
            }
        }
        if (old->size != size && (lost == 0 || (below(b, 2) == 0 && complete(b, &mended, lost)))) {
            *old = mended;
        } else {
            remove_rule(b->design, r);
        }
    }
    list_sizes(b);
}

static uint64_t *slot_of(const bench *b, uint64_t *moved, uint64_t size)
{
    const uint64_t *found = bsearch(&size, b->sizes, b->count, sizeof size, bf_compare_sizes);
    return &moved[found != NULL ? found - b->sizes : 0];
}

static bf_uint128 moved_sum(const bench *b, uint64_t *moved, const bf_design_rule *rule)
{
    bf_uint128 sum = 0;
    for (size_t g = 0; g < rule->groups; g++) {
        sum += (bf_uint128)*slot_of(b, moved, rule->part[g]) * rule->times[g];
    }
    return sum;
}

/* Gives each size its new words. A size that was left alone follows its first rule's parts. */
static void move_sizes(bench *b, uint64_t *moved)
{
    bf_design *design = b->design;
    for (size_t i = 0; i < b->count; i++) {
        for (size_t r = 0; moved[i] == b->sizes[i] && r < design->rule_count; r++) {
            if (design->rules[r].size == b->sizes[i]) {
                moved[i] = (uint64_t)moved_sum(b, moved, &design->rules[r]);
                break;
            }
        }
    }
    design->only = moved[b->count - 1];
    for (size_t r = design->rule_count; r-- > 0;) {
        bf_design_rule *rule = &design->rules[r];
        const bool sums = moved_sum(b, moved, rule) == *slot_of(b, moved, rule->size);
        rule->size = *slot_of(b, moved, rule->size);
        for (size_t g = 0; g < rule->groups; g++) {
            rule->part[g] = *slot_of(b, moved, rule->part[g]);
        }
        if (!sums || rule->size > b->constraints->max_block) {
            remove_rule(design, r);
        }
    }
}

/* A step of one alignment up to about a tenth of the size. */
static uint64_t step_for(const bench *b, uint64_t size)
{
    const uint64_t alignment = b->constraints->candidates->alignment;
    return alignment *
           (uint64_t)pow((double)size / (double)alignment / 10 + 2, bf_random_unit(b->random));
}

/* Moves one size, or two in opposite ways, or all of them in proportion. */
static void nudge(bench *b, bool all)
{
    uint64_t moved[2 * BF_DESIGN_SIZES];
    const uint64_t grain = common_grain(b);
    const size_t up = below(b, b->count);
    const size_t down = below(b, b->count);
    const uint64_t step = step_for(b, all ? grain : bf_min(b->sizes[up], b->sizes[down]));
    const uint64_t way = below(b, 3);
    const uint64_t new_grain = way == 0 && step < grain ? grain - step : grain + step;
    for (size_t i = 0; i < b->count; i++) {
        moved[i] = all ? b->sizes[i] / grain * new_grain : b->sizes[i];
    }
    moved[up] += !all && way != 0 ? step : 0;
    moved[down] -= !all && way != 1 && step < moved[down] ? step : 0;
    move_sizes(b, moved);
}

static void change(bench *b)
{
    const uint64_t kind = below(b, 16);
    if (kind < 3 && b->design->rule_count > 0) {
        remove_rule(b->design, below(b, b->design->rule_count));
    } else if (kind < 6) {
        give_parts(b, any_size(b));
    } else if (kind < 7) {
        add_pairs(b, any_size(b));
    } else if (kind < 12) {
        while (b->count > 1 && (b->count >= b->constraints->max_sizes || below(b, 4) == 0)) {
            drop_size(b);
        }
        add_size(b);
    } else {
        nudge(b, kind == 15);
    }
}

void bf_design_mutate(bf_design *design, const bf_search_constraints *constraints,
                      bf_random *random)
{
    bench b = {.design = design, .constraints = constraints, .random = random};
    do {
        list_sizes(&b);
        design->only = b.sizes[b.count - 1];
        change(&b);
    } while (below(&b, 3) == 0);
}

/* Sizes on a grid, which makes for many exact sums, each cut from some larger one. */
void bf_design_invent(bf_design *design, const bf_search_constraints *constraints,
                      bf_random *random)
{
    bench b = {.design = design, .constraints = constraints, .random = random};
    const uint64_t largest = constraints->largest;
    const uint64_t steps = (uint64_t)((double)constraints->max_sizes *
                                      exp2(7 * pow(bf_random_unit(random), 3) - 0.3)) +
                           1;
    const uint64_t grain =
        bf_round_to((largest + steps - 1) / steps, constraints->candidates->alignment);
    design->only = bf_round_to(largest, grain);
    design->rule_count = 0;
    list_sizes(&b);
    for (uint64_t attempt = 0;
         attempt < 4 * constraints->max_sizes && b.count < constraints->max_sizes; attempt++) {
        const uint64_t size = bf_round_to(requested_size(&b), grain);
        if (!has_size(&b, size)) {
            give_parent(&b, size, b.count + 2 <= constraints->max_sizes);
            list_sizes(&b);
        }
    }
    if (constraints->max_rules > 1) {
        add_pairs(&b, 0);
    }
}
