/*
 * Finds a scheme's rotations, and then asks of each cut of each rule which merges could remove it.
 * The heap stays a tree if every such merge undoes a split or a rotation. It also chooses the rules
 * that are ranked: their split blocks are counted by how their parts are split in turn.
 */
#include "guarantee/tree_form.h"

enum {
    /* An outer rule gets a variable for each pair of its parts' ranks, so those must be few. */
    MAX_RULES_BELOW_OUTER = 3,
    /* Ranking every rule makes the proof ten times as slow, so only small schemes get it. */
    MAX_SIZES_ALL_RANKED = 13,
    /*
     * Uneven rules gain most by it, so a larger scheme may add some kinds for those: a few for each
     * rule that it has under a limit. With more, a Fibonacci scheme was measured to run out of work
     * and give a worse bound than with none.
     */
    MAX_RULES_SOME_RANKED = 29,
    KINDS_A_SPARE_RULE = 3,
    /* The check compares every cut of a rule with every other. */
    MAX_CUTS = 2048
};

/* Every legal block of a size starts at `start` plus a multiple of `step`, which may be 0. */
typedef struct {
    bool reached;
    uint64_t start;
    uint64_t step;
} spacing;

/* What can happen inside one root. */
typedef struct {
    const bf_tree_form *form;
    spacing legal[BF_MAX_PROOF_SIZES];
    bf_size_set splittable;
    bf_size_set edge[2][BF_MAX_PROOF_SIZES]; /* the sizes of a node's first leaf, and of its last */
} root_facts;

const bf_rotation *bf_rotation_find(const bf_tree_form *form, uint32_t first, uint32_t second)
{
    for (size_t i = 0; i < form->rotation_count; i++) {
        if (form->rotations[i].first == first && form->rotations[i].second == second) {
            return &form->rotations[i];
        }
    }
    return NULL;
}

bool bf_rule_is_uneven(const bf_rule *rule)
{
    for (uint32_t i = 1; i < rule->part_count; i++) {
        if (rule->parts[i] != rule->parts[0]) {
            return true;
        }
    }
    return false;
}

bool bf_scheme_is_uneven(const bf_scheme *scheme)
{
    for (uint32_t r = 0; r < scheme->rule_count; r++) {
        if (bf_rule_is_uneven(&scheme->rules[r])) {
            return true;
        }
    }
    return false;
}

/* The rank of a smaller part adds little, so a large scheme goes without unless it rotates. */
bool bf_part_is_ranked(const bf_tree_form *form, uint32_t rule, uint32_t part)
{
    const bool both = form->scheme->size_count <= MAX_SIZES_ALL_RANKED || form->rotation_count > 0;
    return form->is_ranked[rule] && (both || part == bf_larger_part(&form->scheme->rules[rule]));
}

static uint32_t rules_of(const bf_scheme *scheme, uint32_t size)
{
    return scheme->first_rule[size + 1] - scheme->first_rule[size];
}

/* The rule that cuts all of `size` in two, with a part of `wanted` on that side, or BF_NONE. */
static uint32_t pair_with(const bf_scheme *scheme, uint32_t size, uint32_t side, uint32_t wanted)
{
    for (uint32_t r = scheme->first_rule[size]; r < scheme->first_rule[size + 1]; r++) {
        if (scheme->rules[r].part_count == 2 && scheme->rules[r].lost == 0 &&
            scheme->rules[r].parts[side] == wanted) {
            return r;
        }
    }
    return BF_NONE;
}

/* Fills in `outer` and `inner`, if the scheme has such rules and they do not rotate themselves. */
static bool complete_rotation(bf_rotation *rotation, const bf_tree_form *form)
{
    const bf_scheme *scheme = form->scheme;
    const bf_rule *first = &scheme->rules[rotation->first];
    const bf_rule *second = &scheme->rules[rotation->second];
    const uint32_t side = rotation->part;
    if (second->part_count != 2 || first->lost > 0 || second->lost > 0) {
        return false;
    }
    rotation->outer = pair_with(scheme, first->parent, side, second->parts[side]);
    if (rotation->outer == BF_NONE || form->rotating_part[rotation->outer] != BF_NONE) {
        return false;
    }
    const bf_rule *outer = &scheme->rules[rotation->outer];
    rotation->inner = pair_with(scheme, outer->parts[1 - side], side, second->parts[1 - side]);
    return rotation->inner != BF_NONE && form->rotating_part[rotation->inner] == BF_NONE &&
           rules_of(scheme, outer->parts[0]) <= MAX_RULES_BELOW_OUTER &&
           rules_of(scheme, outer->parts[1]) <= MAX_RULES_BELOW_OUTER;
}

/* A part rotates only if every rule for it does. Sizes ascend, so inner rules are settled first. */
static void try_rotating(bf_tree_form *form, uint32_t first, uint32_t part)
{
    const bf_scheme *scheme = form->scheme;
    const uint32_t size = scheme->rules[first].parts[part];
    bf_rotation *found = form->rotations + form->rotation_count;
    const uint32_t count = rules_of(scheme, size);
    if (count == 0 || count > MAX_RULES_BELOW_OUTER) {
        return;
    }
    for (uint32_t i = 0; i < count; i++) {
        found[i] =
            (bf_rotation){.first = first, .part = part, .second = scheme->first_rule[size] + i};
        if (!complete_rotation(&found[i], form)) {
            return;
        }
    }
    for (uint32_t i = 0; i < count; i++) {
        form->is_ranked[found[i].outer] = true;
    }
    form->rotating_part[first] = part;
    form->rotation_count += count;
}

static void add_start(spacing *legal, uint64_t start, uint64_t step)
{
    if (!legal->reached) {
        *legal = (spacing){true, start, step};
        return;
    }
    const uint64_t apart = bf_max(start, legal->start) - bf_min(start, legal->start);
    legal->step = bf_gcd(bf_gcd(legal->step, step), apart);
}

static void descend(root_facts *facts, uint32_t root)
{
    const bf_scheme *scheme = facts->form->scheme;
    facts->legal[root].reached = true;
    facts->splittable = bf_size_bit(root);
    for (uint32_t r = scheme->first_rule[root + 1]; r-- > 0;) {
        const bf_rule *rule = &scheme->rules[r];
        const spacing parent = facts->legal[rule->parent];
        const bool in_tree = (facts->splittable & bf_size_bit(rule->parent)) != 0;
        uint64_t offset = 0;
        for (uint32_t i = 0; parent.reached && i < rule->part_count; i++) {
            add_start(&facts->legal[rule->parts[i]], parent.start + offset, parent.step);
            offset += scheme->sizes[rule->parts[i]];
            if (in_tree && facts->form->rotating_part[r] != i) {
                facts->splittable |= bf_size_bit(rule->parts[i]);
            }
        }
    }
}

/* The sizes that the leaf at one end of a rule's part can have. `end` is 0 or 1. */
static bf_size_set leaves_at(const root_facts *facts, uint32_t r, uint32_t part, uint32_t end)
{
    const uint32_t size = facts->form->scheme->rules[r].parts[part];
    return facts->form->rotating_part[r] == part ? bf_size_bit(size) : facts->edge[end][size];
}

static bf_size_set leaves_of_rule(const root_facts *facts, uint32_t r, uint32_t end)
{
    return leaves_at(facts, r, end == 0 ? 0 : facts->form->scheme->rules[r].part_count - 1, end);
}

static void find_edges(root_facts *facts)
{
    const bf_scheme *scheme = facts->form->scheme;
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        for (uint32_t end = 0; end < 2; end++) {
            facts->edge[end][s] = bf_size_bit(s);
            for (uint32_t r = scheme->first_rule[s]; r < scheme->first_rule[s + 1]; r++) {
                facts->edge[end][s] |= leaves_of_rule(facts, r, end);
            }
        }
    }
}

/* False only if no legal block of size `inside` starts `offset` into one of size `around`. */
static bool may_be_legal(const root_facts *facts, uint32_t inside, uint32_t around, uint64_t offset)
{
    const spacing *small = &facts->legal[inside];
    const spacing *large = &facts->legal[around];
    const uint64_t start = large->start + offset;
    const uint64_t apart = bf_max(start, small->start) - bf_min(start, small->start);
    const uint64_t step = bf_gcd(small->step, large->step);
    return small->reached && (step == 0 ? apart == 0 : apart % step == 0);
}

/* Whether a merge by `merged` at that offset in a node of `node` always undoes a rotation. */
static bool undoes_rotation(const root_facts *facts, uint32_t node, uint32_t merged,
                            uint64_t offset)
{
    const bf_tree_form *form = facts->form;
    const bf_scheme *scheme = form->scheme;
    for (const bf_rotation *r = form->rotations; r < form->rotations + form->rotation_count; r++) {
        const uint64_t place = r->part == 0 ? 0 : scheme->sizes[scheme->rules[r->first].parts[0]];
        if (r->outer != node || r->second != merged || place != offset) {
            continue;
        }
        /* The leaf across the cut must come of the inner rule, and of no other. */
        const uint32_t size = scheme->rules[r->inner].parent;
        const bf_size_set leaf = bf_size_bit(scheme->rules[merged].parts[1 - r->part]);
        bool only_way = true;
        for (uint32_t other = scheme->first_rule[size]; other < scheme->first_rule[size + 1];
             other++) {
            only_way &= other == r->inner || (leaves_of_rule(facts, other, r->part) & leaf) == 0;
        }
        return only_way;
    }
    return false;
}

/* The words in a rule's parts. */
static uint64_t covered_by(const bf_scheme *scheme, const bf_rule *rule)
{
    return scheme->sizes[rule->parent] - rule->lost;
}

/* Whether every merge that removes the cut after part `before` of a node leaves a tree. */
static bool cut_is_safe(const root_facts *facts, uint32_t node, uint32_t before, uint64_t at)
{
    const bf_scheme *scheme = facts->form->scheme;
    const uint32_t around = scheme->rules[node].parent;
    const bf_size_set left = leaves_at(facts, node, before, 1);
    const bf_size_set right = leaves_at(facts, node, before + 1, 0);
    const uint64_t room = covered_by(scheme, &scheme->rules[node]);
    /* A larger block's parts may fit in the node too, if its lost words lie beyond. */
    for (uint32_t r = 0; r < scheme->rule_count; r++) {
        const bf_rule *merged = &scheme->rules[r];
        uint64_t own = 0;
        for (uint32_t i = 0; i + 1 < merged->part_count; i++) {
            own += scheme->sizes[merged->parts[i]];
            const bool inside = own <= at && at - own + covered_by(scheme, merged) <= room;
            if (inside && r != node && (left & bf_size_bit(merged->parts[i])) != 0 &&
                (right & bf_size_bit(merged->parts[i + 1])) != 0 &&
                may_be_legal(facts, merged->parent, around, at - own) &&
                !undoes_rotation(facts, node, r, at - own)) {
                return false;
            }
        }
    }
    return true;
}

static bool root_stays_a_tree(bf_tree_form *form, uint32_t root)
{
    const bf_scheme *scheme = form->scheme;
    root_facts facts = {.form = form};
    descend(&facts, root);
    form->splittable |= facts.splittable;
    if (!scheme->several_rules) {
        return true; /* legal blocks never overlap in part, so a merge can only undo a split */
    }
    find_edges(&facts);
    for (uint32_t r = 0; r < scheme->rule_count; r++) {
        const bf_rule *rule = &scheme->rules[r];
        uint64_t at = 0;
        for (uint32_t i = 0;
             (facts.splittable & bf_size_bit(rule->parent)) != 0 && i + 1 < rule->part_count; i++) {
            at += scheme->sizes[rule->parts[i]];
            if (!cut_is_safe(&facts, r, i, at)) {
                return false;
            }
        }
    }
    return true;
}

static bool can_be_ranked(const bf_tree_form *form, uint32_t r)
{
    const bf_scheme *scheme = form->scheme;
    const bf_rule *rule = &scheme->rules[r];
    return rule->part_count == 2 && form->rotating_part[r] == BF_NONE &&
           rules_of(scheme, rule->parts[0]) <= MAX_RULES_BELOW_OUTER &&
           rules_of(scheme, rule->parts[1]) <= MAX_RULES_BELOW_OUTER;
}

/* Small sizes come first: the bounds for all the larger ones rest on theirs. */
static void rank_uneven_rules(bf_tree_form *form)
{
    const bf_scheme *scheme = form->scheme;
    const uint64_t spare =
        MAX_RULES_SOME_RANKED - bf_min(scheme->rule_count, MAX_RULES_SOME_RANKED);
    uint64_t added = 0;
    for (uint32_t r = 0; r < scheme->rule_count; r++) {
        const bf_rule *rule = &scheme->rules[r];
        if (can_be_ranked(form, r) && bf_rule_is_uneven(rule)) {
            added += rules_of(scheme, rule->parts[bf_larger_part(rule)]);
            form->is_ranked[r] = spare > 0 && added <= KINDS_A_SPARE_RULE * spare;
        }
    }
}

/* Rotation needs only its outer rules ranked, but ranks for the others tighten the bound too. */
static void rank_other_rules(bf_tree_form *form)
{
    if (form->scheme->size_count <= MAX_SIZES_ALL_RANKED) {
        for (uint32_t r = 0; r < form->scheme->rule_count; r++) {
            form->is_ranked[r] |= can_be_ranked(form, r);
        }
    } else if (form->rotation_count == 0) {
        rank_uneven_rules(form);
    }
}

static void forget_rotations(bf_tree_form *form)
{
    form->rotation_count = 0;
    for (uint32_t r = 0; r < form->scheme->rule_count; r++) {
        form->rotating_part[r] = BF_NONE;
        form->is_ranked[r] = false;
    }
}

bool bf_tree_form_init(bf_tree_form *form, const bf_scheme *scheme, bf_pool *pool)
{
    *form = (bf_tree_form){.scheme = scheme};
    form->rotations =
        BF_POOL_NEW(pool, bf_rotation, (size_t)MAX_RULES_BELOW_OUTER * scheme->rule_count);
    form->rotating_part = BF_POOL_NEW(pool, uint32_t, scheme->rule_count);
    form->is_ranked = BF_POOL_NEW(pool, bool, scheme->rule_count);
    if (pool->failed) {
        return false;
    }
    forget_rotations(form);
    size_t cuts = 0;
    for (uint32_t r = 0; r < scheme->rule_count; r++) {
        cuts += scheme->rules[r].part_count - 1;
        for (uint32_t part = 0; part < 2 && scheme->rules[r].part_count == 2; part++) {
            if (form->rotating_part[r] == BF_NONE && !form->is_ranked[r]) {
                try_rotating(form, r, part);
            }
        }
    }
    form->is_tree = !scheme->several_rules || cuts <= MAX_CUTS;
    for (uint32_t s = 0; form->is_tree && s < scheme->size_count; s++) {
        if (scheme->roots[s] > 0 || s + 1 == scheme->size_count) {
            form->is_tree = root_stays_a_tree(form, s);
        }
    }
    if (!form->is_tree) {
        forget_rotations(form);
        form->splittable = ~(bf_size_set)0;
    } else {
        rank_other_rules(form);
    }
    return true;
}
