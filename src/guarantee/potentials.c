/*
 * Lists the kinds of split block that a scheme has, and the potentials that are counted over them.
 * Any choice of potentials is sound if no merge raises one, so this is the choice that has paid.
 */
#include "guarantee/potentials.h"

#include <inttypes.h>

#include "base/verify.h"

uint32_t bf_kind_rank(const bf_potentials *potentials, const bf_split_kind *kind, uint32_t part)
{
    if (potentials->form.rotating_part[kind->rule] == part) {
        return BF_WHOLE;
    }
    return bf_part_is_ranked(&potentials->form, kind->rule, part) ? kind->rank[part] : BF_ANY_RANK;
}

/* A merge can only lower a rank: to whole, or from an outer rule to the one that rotates to it. */
static bool rank_is_at_least(const bf_tree_form *form, uint32_t rank, uint32_t least)
{
    if (least == BF_WHOLE || least == rank) {
        return true;
    }
    for (size_t i = 0; i < form->rotation_count; i++) {
        if (form->rotations[i].first == least && form->rotations[i].outer == rank) {
            return true;
        }
    }
    return false;
}

bool bf_potential_counts(const bf_potentials *potentials, const bf_potential *potential,
                         const bf_split_kind *kind)
{
    const bf_tree_form *form = &potentials->form;
    const bf_split_kind *least = &potential->least;
    if (potential->type != BF_OF_NODES ||
        form->scheme->rules[kind->rule].parent != potential->size) {
        return false;
    }
    if (!form->is_ranked[least->rule]) {
        return rank_is_at_least(form, kind->rule, least->rule);
    }
    return kind->rule == least->rule && rank_is_at_least(form, kind->rank[0], least->rank[0]) &&
           rank_is_at_least(form, kind->rank[1], least->rank[1]);
}

/* With `kinds` NULL, it only counts them. */
static size_t list_kinds(bf_split_kind *kinds, const bf_tree_form *form)
{
    const bf_scheme *scheme = form->scheme;
    size_t count = 0;
    for (uint32_t r = 0; r < scheme->rule_count; r++) {
        const uint32_t *parts = scheme->rules[r].parts;
        if ((form->splittable & bf_size_bit(scheme->rules[r].parent)) == 0) {
            continue;
        }
        const uint32_t lefts = bf_part_is_ranked(form, r, 0) ? bf_rank_count(scheme, parts[0]) : 1;
        const uint32_t rights = bf_part_is_ranked(form, r, 1) ? bf_rank_count(scheme, parts[1]) : 1;
        for (uint32_t i = 0; i < lefts * rights; i++, count++) {
            if (kinds != NULL) {
                kinds[count] = (bf_split_kind){r,
                                               {bf_rank_at(scheme, parts[0], i / rights),
                                                bf_rank_at(scheme, parts[1], i % rights)}};
            }
        }
    }
    return count;
}

/* `worth` never rises when a block is split, so what each rule takes from it is a weight. */
static void weigh_by_loss(bf_potential *potential, const bf_scheme *scheme, const uint64_t *worth)
{
    uint64_t divisor = 0;
    for (uint32_t r = 0; r < scheme->rule_count; r++) {
        const bf_rule *rule = &scheme->rules[r];
        potential->weight[r] = worth[rule->parent];
        for (uint32_t i = 0; i < rule->part_count; i++) {
            potential->weight[r] -= worth[rule->parts[i]];
        }
        divisor = bf_gcd(divisor, potential->weight[r]);
    }
    for (uint32_t r = 0; potential->type == BF_OF_SMALL && divisor > 1 && r < scheme->rule_count;
         r++) {
        potential->weight[r] /= divisor;
    }
}

/* Outside a tree there is one kind for each rule. */
static void weigh_rules(bf_potential *potential, const bf_scheme *scheme)
{
    if (potential->type == BF_OF_CUTS) {
        for (uint32_t r = 0; r < scheme->rule_count; r++) {
            potential->weight[r] = scheme->rules[r].part_count - 1;
        }
        return;
    }
    uint64_t worth[BF_MAX_PROOF_SIZES] = {0};
    for (uint32_t s = potential->size; s < scheme->size_count; s++) {
        worth[s] = potential->type == BF_OF_SMALL ? scheme->sizes[s] : s == potential->size;
    }
    for (uint32_t r = 0; potential->type == BF_OF_YIELD && r < scheme->rule_count; r++) {
        const bf_rule *rule = &scheme->rules[r];
        uint64_t yield = 0;
        for (uint32_t i = 0; i < rule->part_count; i++) {
            yield += worth[rule->parts[i]];
        }
        worth[rule->parent] = bf_max(worth[rule->parent], yield);
    }
    weigh_by_loss(potential, scheme, worth);
}

/* Between parts of one size, potentials with unequal ranks triple the work, and have never helped.
 */
static bool is_lopsided(const bf_tree_form *form, const bf_split_kind *kind)
{
    const uint32_t *parts = form->scheme->rules[kind->rule].parts;
    return form->is_ranked[kind->rule] && parts[0] == parts[1] && kind->rank[0] != kind->rank[1];
}

/* Whether the kinds tell how the rule's larger part is split, so that a chain can go on there. */
static bool links_chain(const bf_tree_form *form, uint32_t rule)
{
    return form->is_ranked[rule] && bf_rule_is_uneven(&form->scheme->rules[rule]);
}

/*
 * The chains that end in the rule `last`; with `all` NULL, it only counts them. A rotation changes
 * the rule of a block that stays split, so it could make a chain in a merge, and rules them out.
 */
static size_t list_chains(bf_potential *all, const bf_tree_form *form, uint32_t last)
{
    const bf_scheme *scheme = form->scheme;
    size_t count = 0;
    for (uint32_t top = 0; form->rotation_count == 0 && top < scheme->rule_count; top++) {
        const bf_rule *rule = &scheme->rules[top];
        if (!links_chain(form, top) || (form->splittable & bf_size_bit(rule->parent)) == 0) {
            continue;
        }
        const uint32_t part = rule->parts[bf_larger_part(rule)];
        for (uint32_t r = scheme->first_rule[part]; r < scheme->first_rule[part + 1]; r++) {
            const bf_rule *middle = &scheme->rules[r];
            if (!links_chain(form, r) ||
                middle->parts[bf_larger_part(middle)] != scheme->rules[last].parent) {
                continue;
            }
            if (all != NULL) {
                all[count] = (bf_potential){
                    .type = BF_OF_CHAINS, .chain = {top, r, last}, .size = rule->parent};
            }
            count++;
        }
    }
    return count;
}

/* The largest size whose split can complete one of the things that the potential counts. */
static uint32_t last_split(const bf_scheme *scheme, const bf_potential *potential)
{
    if (potential->type == BF_OF_CHAINS) {
        return scheme->rules[potential->chain[BF_CHAIN_LENGTH - 1]].parent;
    }
    uint32_t size = 0;
    for (uint32_t part = 0; part < 2; part++) {
        const uint32_t rank = potential->least.rank[part];
        size = rank == BF_WHOLE ? size : (uint32_t)bf_max(size, scheme->rules[rank].parent);
    }
    return size > 0 ? size : potential->size;
}

/* A bound rests mostly on those of smaller splits, so in this order one round goes a long way. */
static void sort_potentials(bf_potentials *p)
{
    const bf_scheme *scheme = p->form.scheme;
    for (size_t j = 1; j < p->count; j++) {
        const bf_potential moved = p->all[j];
        size_t at = j;
        for (; at > 0 && last_split(scheme, &p->all[at - 1]) > last_split(scheme, &moved); at--) {
            p->all[at] = p->all[at - 1];
        }
        p->all[at] = moved;
    }
}

static void list_potentials(bf_potentials *p)
{
    const bf_scheme *scheme = p->form.scheme;
    if (p->form.is_tree) {
        for (size_t k = 0; k < p->kind_count; k++) {
            const bf_split_kind *kind = &p->kinds[k];
            if (!is_lopsided(&p->form, kind)) {
                p->all[p->count++] = (bf_potential){
                    .type = BF_OF_NODES, .least = *kind, .size = scheme->rules[kind->rule].parent};
            }
            if (k + 1 == p->kind_count || p->kinds[k + 1].rule != kind->rule) {
                p->count += list_chains(p->all + p->count, &p->form, kind->rule);
            }
        }
        sort_potentials(p);
    } else {
        for (uint32_t s = 1; s < scheme->size_count; s++) {
            p->all[p->count++] = (bf_potential){.type = BF_OF_YIELD, .size = s};
            p->all[p->count++] = (bf_potential){.type = BF_OF_SMALL, .size = s};
        }
        p->all[p->count++] = (bf_potential){.type = BF_OF_CUTS};
    }
    p->all[p->count++] = (bf_potential){.type = BF_OF_ROOTS};
}

static void find_sources(bf_size_set *sources, const bf_scheme *scheme)
{
    for (uint32_t t = 0; t < scheme->size_count; t++) {
        sources[t] = bf_size_bit(t);
        for (uint32_t r = scheme->first_rule[t + 1]; r < scheme->rule_count; r++) {
            const bf_rule *rule = &scheme->rules[r];
            for (uint32_t i = 0; i < rule->part_count; i++) {
                if ((sources[t] & bf_size_bit(rule->parts[i])) != 0) {
                    sources[t] |= bf_size_bit(rule->parent);
                }
            }
        }
    }
}

bool bf_potentials_init(bf_potentials *potentials, const bf_load *load, bf_pool *pool)
{
    bf_potentials *p = potentials;
    const bf_scheme *scheme = load->scheme;
    *p = (bf_potentials){.load = load};
    if (!bf_tree_form_init(&p->form, scheme, pool)) {
        return false;
    }
    p->kind_count = list_kinds(NULL, &p->form);
    p->kinds = BF_POOL_NEW(pool, bf_split_kind, p->kind_count);
    size_t room = p->kind_count + 2 * (size_t)scheme->size_count;
    for (uint32_t r = 0; r < scheme->rule_count; r++) {
        room += list_chains(NULL, &p->form, r);
    }
    p->all = BF_POOL_NEW(pool, bf_potential, room);
    p->sources = BF_POOL_NEW(pool, bf_size_set, scheme->size_count);
    if (pool->failed) {
        return false;
    }
    (void)list_kinds(p->kinds, &p->form);
    list_potentials(p);
    BF_ASSERT(p->count <= room && p->all[p->count - 1].type == BF_OF_ROOTS);
    find_sources(p->sources, scheme);
    for (bf_potential *potential = p->all; potential < p->all + p->count; potential++) {
        potential->weight = BF_POOL_NEW(pool, uint64_t, p->kind_count);
        if (potential->weight == NULL) {
            return false;
        }
        if (!p->form.is_tree && potential->type != BF_OF_ROOTS) {
            weigh_rules(potential, scheme);
            continue;
        }
        for (size_t k = 0; k < p->kind_count; k++) {
            potential->weight[k] = bf_potential_counts(p, potential, &p->kinds[k]);
        }
    }
    return true;
}

static void put_rule(bf_buffer *out, const bf_scheme *scheme, uint32_t r)
{
    const bf_rule *rule = &scheme->rules[r];
    for (uint32_t i = 0; i < bf_min(rule->part_count, 3); i++) {
        bf_printf(out, "%s%" PRIu64, i > 0 ? "+" : "", scheme->sizes[rule->parts[i]]);
    }
    bf_puts(out, rule->part_count > 3 ? "+..." : "");
}

static void describe_nodes(bf_buffer *out, const bf_tree_form *form, const bf_split_kind *least)
{
    const bf_scheme *scheme = form->scheme;
    const uint32_t size = scheme->rules[least->rule].parent;
    bf_printf(out, "split blocks of %" PRIu64, scheme->sizes[size]);
    if (bf_rank_count(scheme, size) == 2 && least->rank[0] == BF_WHOLE &&
        least->rank[1] == BF_WHOLE) {
        return;
    }
    bf_puts(out, ", as ");
    put_rule(out, scheme, least->rule);
    bf_puts(out, form->rotating_part[least->rule] != BF_NONE ? " or finer" : "");
    for (uint32_t part = 0; form->is_ranked[least->rule] && part < 2; part++) {
        if (least->rank[part] != BF_WHOLE) {
            bf_puts(out, part == 0 ? ", left " : ", right ");
            put_rule(out, scheme, least->rank[part]);
            bf_puts(out, form->rotating_part[least->rank[part]] != BF_NONE ? " or finer" : "");
        }
    }
}

static void describe_chain(bf_buffer *out, const bf_scheme *scheme, const uint32_t *chain)
{
    bf_printf(out, "split blocks of %" PRIu64, scheme->sizes[scheme->rules[chain[0]].parent]);
    for (uint32_t i = 0; i < BF_CHAIN_LENGTH; i++) {
        bf_puts(out, i == 0 ? ", as " : ", then ");
        put_rule(out, scheme, chain[i]);
    }
}

void bf_potential_describe(bf_buffer *out, const bf_potentials *potentials,
                           const bf_potential *potential)
{
    const uint64_t words = potentials->form.scheme->sizes[potential->size];
    switch (potential->type) {
    case BF_OF_NODES:
        describe_nodes(out, &potentials->form, &potential->least);
        break;
    case BF_OF_CHAINS:
        describe_chain(out, potentials->form.scheme, potential->chain);
        break;
    case BF_OF_YIELD:
        bf_printf(out, "blocks of %" PRIu64 " lost to splits", words);
        break;
    case BF_OF_SMALL:
        bf_printf(out, "units of space in blocks under %" PRIu64, words);
        break;
    case BF_OF_CUTS:
        bf_puts(out, "cuts");
        break;
    case BF_OF_ROOTS:
        bf_puts(out, "roots in use");
        break;
    }
}
