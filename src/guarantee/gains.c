/*
 * Finds how far one request can raise each potential, by playing its splits in every place where
 * its source can lie.
 *
 * The splits are played on a scrap of the tree: the free block, and the one or two split blocks
 * above it whose kinds can change. Any merge of the leftovers is ignored, as it raises nothing.
 */
#include "guarantee/gains.h"

/* Each split adds one node, and there are at most two above the free block. */
enum { MAX_NODES = BF_MAX_PROOF_SIZES + 2 };

/* A place in the scrap: a part of a node, or nowhere that matters if the node is BF_NONE. */
typedef struct {
    uint32_t node;
    uint32_t part;
} place;

typedef struct {
    bf_split_kind kinds[MAX_NODES];
    place above[MAX_NODES];
    uint32_t count;
} scrap;

typedef struct {
    const bf_potentials *potentials;
    uint32_t wanted;
    uint32_t source;
    uint64_t *gains;
} serving;

typedef struct {
    uint32_t rule;
    uint32_t part;
} step;

/* The allocator goes on with the smallest part that yields the size; on a tie, with the first. */
static step step_from(const serving *s, uint32_t size)
{
    const bf_scheme *scheme = s->potentials->form.scheme;
    step best = {0, 0};
    uint32_t kept = BF_NONE;
    for (uint32_t r = scheme->first_rule[size]; r < scheme->first_rule[size + 1]; r++) {
        for (uint32_t i = 0; i < scheme->rules[r].part_count; i++) {
            const uint32_t part = scheme->rules[r].parts[i];
            if (part < kept && (s->potentials->sources[s->wanted] & bf_size_bit(part)) != 0) {
                best = (step){r, i};
                kept = part;
            }
        }
    }
    return best;
}

static void set_rank(scrap *tree, place at, uint32_t rank)
{
    if (at.node != BF_NONE && at.part < 2) {
        tree->kinds[at.node].rank[at.part] = rank;
    }
}

static uint32_t add_node(scrap *tree, place at, uint32_t rule)
{
    tree->kinds[tree->count] = (bf_split_kind){rule, {BF_WHOLE, BF_WHOLE}};
    tree->above[tree->count] = at;
    set_rank(tree, at, rule);
    return tree->count++;
}

/* Splits the whole block at a place, and gives the place of the part that is kept. */
static place split(scrap *tree, const bf_tree_form *form, place at, step next)
{
    if (at.node == BF_NONE || form->rotating_part[tree->kinds[at.node].rule] != at.part) {
        return (place){add_node(tree, at, next.rule), next.part};
    }
    bf_split_kind *parent = &tree->kinds[at.node];
    const bf_rotation *rotation = bf_rotation_find(form, parent->rule, next.rule);
    const uint32_t far = 1 - at.part;
    const uint32_t sibling = parent->rank[far];
    parent->rule = rotation->outer;
    set_rank(tree, tree->above[at.node], rotation->outer);
    const uint32_t inner = add_node(tree, (place){at.node, far}, rotation->inner);
    tree->kinds[inner].rank[far] = sibling;
    return next.part == at.part ? at : (place){inner, at.part};
}

static uint64_t value_in(const scrap *tree, const bf_potentials *potentials,
                         const bf_potential *potential)
{
    uint64_t value = 0;
    for (uint32_t n = 0; n < tree->count; n++) {
        value += potentials->form.is_tree
                     ? bf_potential_counts(potentials, potential, &tree->kinds[n])
                     : potential->weight[tree->kinds[n].rule];
    }
    return value;
}

static void serve_at(const serving *s, const scrap *before, place at)
{
    const bf_potentials *potentials = s->potentials;
    const bf_scheme *scheme = potentials->form.scheme;
    scrap after = *before;
    for (uint32_t size = s->source; size != s->wanted;) {
        const step next = step_from(s, size);
        at = split(&after, &potentials->form, at, next);
        size = scheme->rules[next.rule].parts[next.part];
    }
    for (size_t j = 0; j < potentials->count; j++) {
        const uint64_t old = value_in(before, potentials, &potentials->all[j]);
        const uint64_t now = value_in(&after, potentials, &potentials->all[j]);
        s->gains[j] = bf_max(s->gains[j], now - bf_min(now, old));
    }
}

/* The free block is the rotating part of `rule`, with a sibling of any rank. */
static void serve_in_rotating(const serving *s, const scrap *outside, place at, uint32_t rule)
{
    const bf_tree_form *form = &s->potentials->form;
    const uint32_t part = form->rotating_part[rule];
    const uint32_t sibling = form->scheme->rules[rule].parts[1 - part];
    for (uint32_t i = 0; i < bf_rank_count(form->scheme, sibling); i++) {
        scrap tree = *outside;
        const uint32_t node = add_node(&tree, at, rule);
        tree.kinds[node].rank[1 - part] = bf_rank_at(form->scheme, sibling, i);
        serve_at(s, &tree, (place){node, part});
    }
}

static void serve_below(const serving *s, const scrap *tree, place at, uint32_t rotating)
{
    if (rotating == BF_NONE) {
        serve_at(s, tree, at);
    } else {
        serve_in_rotating(s, tree, at, rotating);
    }
}

/* A block of `size` lies in every place that does not rotate. It is split by `rotating`, or free.
 */
static void try_each_place(const serving *s, uint32_t size, uint32_t rotating)
{
    const bf_potentials *potentials = s->potentials;
    const bf_scheme *scheme = potentials->form.scheme;
    if ((potentials->form.splittable & bf_size_bit(size)) == 0) {
        return;
    }
    scrap tree = {.above = {{BF_NONE, 0}}};
    serve_below(s, &tree, (place){BF_NONE, 0}, rotating);
    tree.count = 1;
    for (size_t k = 0; k < potentials->kind_count; k++) {
        const bf_split_kind *kind = &potentials->kinds[k];
        for (uint32_t part = 0; part < 2; part++) {
            if (bf_part_is_ranked(&potentials->form, kind->rule, part) &&
                scheme->rules[kind->rule].parts[part] == size && kind->rank[part] == BF_WHOLE) {
                tree.kinds[0] = *kind;
                serve_below(s, &tree, (place){0, part}, rotating);
            }
        }
    }
}

/*
 * A chain is made when its last block is split, and a request splits one block of a size at most.
 * The blocks above the source may be any, but those that the request splits must be the chain's.
 */
static bool may_make_chain(const serving *s, const uint32_t *chain)
{
    const bf_scheme *scheme = s->potentials->form.scheme;
    uint32_t matched = 0; /* of the chain's rules, by the splits so far */
    for (uint32_t i = 0; i < BF_CHAIN_LENGTH; i++) {
        matched = scheme->rules[chain[i]].parent == s->source ? i : matched;
    }
    for (uint32_t size = s->source; size != s->wanted && matched < BF_CHAIN_LENGTH;) {
        const step next = step_from(s, size);
        matched = next.rule == chain[matched] ? matched + 1 : 0;
        size = scheme->rules[next.rule].parts[next.part];
    }
    return matched == BF_CHAIN_LENGTH;
}

void bf_gains_find(uint64_t *gains, const bf_potentials *potentials, uint32_t wanted,
                   uint32_t source)
{
    const bf_tree_form *form = &potentials->form;
    const bf_scheme *scheme = form->scheme;
    const serving s = {potentials, wanted, source, gains};
    for (size_t j = 0; j < potentials->count; j++) {
        const bf_potential *potential = &potentials->all[j];
        gains[j] = potential->type == BF_OF_CHAINS && may_make_chain(&s, potential->chain);
    }
    try_each_place(&s, source, BF_NONE);
    for (uint32_t r = 0; r < scheme->rule_count; r++) {
        const bf_rule *rule = &scheme->rules[r];
        if (form->rotating_part[r] != BF_NONE && rule->parts[form->rotating_part[r]] == source) {
            try_each_place(&s, rule->parent, r);
        }
    }
    gains[potentials->count - 1] = source + 1 == scheme->size_count;
}
