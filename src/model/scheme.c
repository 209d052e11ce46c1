#include "model/scheme.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/integer.h"
#include "model/scheme_draft.h"

/* How a family is fitted to its requests. Zeroed, it changes nothing. */
typedef struct {
    uint64_t largest;   /* in words, with the header */
    bool from_top_only; /* the memory is cut only into sizes that the top block yields */
} fitting;

uint32_t bf_scheme_size_for(const bf_scheme *scheme, uint64_t words)
{
    return bf_first_at_least(scheme->sizes, scheme->size_count, words);
}

static void list_rules(bf_rule_list *list, const bf_scheme_spec *spec, uint64_t largest)
{
    uint64_t limit = spec->root_count > 0 ? 0 : spec->memory;
    for (size_t i = 0; i < spec->root_count; i++) {
        limit = bf_max(limit, spec->roots[i].size);
    }
    if (spec->max_block != 0) {
        limit = bf_min(limit, spec->max_block);
    }
    if (spec->kind == BF_SPEC_FAMILY) {
        bf_rule_list_add_family(list, spec, limit, largest);
    }
    for (size_t i = 0; i < spec->split_count; i++) {
        bf_rule_list_add_split(list, &spec->splits[i], 1, limit);
    }
    for (size_t i = 0; spec->kind == BF_SPEC_SPLITS && i < spec->root_count; i++) {
        bf_rule_list_add_size(list, bf_min(spec->roots[i].size, limit));
    }
    for (size_t i = 0; spec->kind == BF_SPEC_SIZES && i < spec->size_count; i++) {
        bf_rule_list_add_size(list, spec->sizes[i]);
    }
}

/* By size, and then in the order listed. */
static int compare_rules(const void *a, const void *b)
{
    const bf_listed_rule *left = a;
    const bf_listed_rule *right = b;
    if (left->size != right->size) {
        return bf_compare_sizes(&left->size, &right->size);
    }
    return (left->first_part > right->first_part) - (left->first_part < right->first_part);
}

static bool draft_init(bf_scheme_draft *all, const bf_scheme_spec *spec, uint64_t largest,
                       bf_error *error)
{
    bf_rule_list *list = &all->list;
    list_rules(list, spec, largest);
    if (list->status == BF_UNFIT) {
        return BF_RULE_OUT(error,
                           "the scheme has more than %d rules or %d parts in all; list fewer, or "
                           "set a smaller max_block",
                           BF_MAX_RULES, BF_MAX_PARTS);
    }
    all->sizes = BF_POOL_NEW(&all->pool, uint64_t, list->size_count);
    all->roots = BF_POOL_NEW(&all->pool, uint64_t, list->size_count);
    all->index = BF_POOL_NEW(&all->pool, uint32_t, list->size_count);
    all->from_top = BF_POOL_NEW(&all->pool, bool, list->size_count);
    if (list->status != BFRAG_OK || all->pool.failed) {
        return BF_NO_MEMORY(error);
    }
    if (list->size_count == 0) {
        return BF_RULE_OUT(error,
                           "no block of the scheme fits in a memory of %" PRIu64
                           "; raise memory or max_block, or lower min_block",
                           spec->memory);
    }
    memcpy(all->sizes, list->sizes, list->size_count * sizeof *all->sizes);
    qsort(all->sizes, list->size_count, sizeof *all->sizes, bf_compare_sizes);
    for (size_t i = 0; i < list->size_count; i++) {
        if (all->count == 0 || all->sizes[i] != all->sizes[all->count - 1]) {
            all->sizes[all->count++] = all->sizes[i];
        }
    }
    if (list->rule_count > 1) {
        qsort(list->rules, list->rule_count, sizeof *list->rules, compare_rules);
    }
    return true;
}

/* Divides the stated memory into roots, metadata and the rest. Listed roots are not cut down. */
static bool count_words(bf_scheme *scheme, const bf_scheme_spec *spec, uint64_t smallest,
                        bf_error *error)
{
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        scheme->memory += scheme->roots[s] * scheme->sizes[s];
    }
    scheme->metadata_words = bf_metadata_words(scheme->memory, smallest, spec->metadata);
    if (spec->root_count == 0) {
        scheme->unusable = spec->memory - scheme->memory - scheme->metadata_words;
    }
    return scheme->metadata_words <= BF_MAX_SIZE - scheme->memory ||
           BF_RULE_OUT(error, "the roots and their metadata pass 2^62 words; list fewer");
}

static uint32_t *index_of(const bf_scheme_draft *all, uint64_t size)
{
    return &all->index[bf_first_at_least(all->sizes, all->count, size)];
}

/* Numbers the sizes that are reachable from a root, or all of them if there are no roots. */
static uint32_t number_sizes(bf_scheme_draft *all, bool keep_all)
{
    for (uint32_t s = 0; s < all->count; s++) {
        all->index[s] = keep_all || all->roots[s] > 0 ? 0 : BF_NONE;
    }
    for (size_t r = all->list.rule_count; r-- > 0;) {
        const bf_listed_rule *rule = &all->list.rules[r];
        const bool reached = *index_of(all, rule->size) != BF_NONE;
        for (size_t i = 0; reached && i < rule->part_count; i++) {
            *index_of(all, all->list.sizes[rule->first_part + i]) = 0;
        }
    }
    uint32_t count = 0;
    for (uint32_t s = 0; s < all->count; s++) {
        if (all->index[s] != BF_NONE) {
            all->index[s] = count++;
        }
    }
    return count;
}

static bool repeats_a_rule(const bf_scheme *scheme, const bf_rule *rule)
{
    for (uint32_t r = scheme->rule_count; r-- > 0 && scheme->rules[r].parent == rule->parent;) {
        if (scheme->rules[r].part_count == rule->part_count &&
            memcmp(scheme->rules[r].parts, rule->parts, rule->part_count * sizeof(uint32_t)) == 0) {
            return true;
        }
    }
    return false;
}

static void copy_rules(bf_scheme *scheme, const bf_scheme_draft *all, uint32_t *parts)
{
    for (size_t r = 0; r < all->list.rule_count; r++) {
        const bf_listed_rule *listed = &all->list.rules[r];
        const bf_rule rule = {*index_of(all, listed->size), (uint32_t)listed->part_count, parts,
                              listed->lost};
        if (rule.parent == BF_NONE) {
            continue;
        }
        for (size_t i = 0; i < listed->part_count; i++) {
            parts[i] = *index_of(all, all->list.sizes[listed->first_part + i]);
        }
        if (!repeats_a_rule(scheme, &rule)) {
            scheme->rules[scheme->rule_count++] = rule;
            scheme->first_rule[rule.parent + 1]++;
            if (scheme->first_rule[rule.parent + 1] > 1) {
                scheme->several_rules = true;
            }
            parts += rule.part_count;
        }
    }
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        scheme->first_rule[s + 1] += scheme->first_rule[s];
    }
}

static bool within_limits(const bf_scheme *scheme, bf_error *error)
{
    if (scheme->size_count > BF_MAX_SIZES) {
        return BF_RULE_OUT(error,
                           "the scheme has %" PRIu32
                           " block sizes and the limit is %d; list fewer, "
                           "or set a smaller max_block",
                           scheme->size_count, BF_MAX_SIZES);
    }
    if (scheme->several_rules && (scheme->size_count > BF_MAX_SIZES_IF_SEVERAL ||
                                  scheme->rule_count > BF_MAX_RULES_IF_SEVERAL)) {
        return BF_RULE_OUT(error,
                           "the scheme has %" PRIu32 " block sizes and %" PRIu32 " rules; with "
                           "several rules a size the limits are %d and %d. List fewer, or set a "
                           "smaller max_block",
                           scheme->size_count, scheme->rule_count, BF_MAX_SIZES_IF_SEVERAL,
                           BF_MAX_RULES_IF_SEVERAL);
    }
    return true;
}

static bool finish(bf_scheme *scheme, bf_scheme_draft *all, bool keep_all, bf_error *error)
{
    bf_pool *pool = &scheme->pool;
    scheme->size_count = number_sizes(all, keep_all);
    scheme->sizes = BF_POOL_NEW(pool, uint64_t, scheme->size_count);
    scheme->roots = BF_POOL_NEW(pool, uint64_t, scheme->size_count);
    scheme->first_rule = BF_POOL_NEW(pool, uint32_t, scheme->size_count + 1);
    scheme->rules = BF_POOL_NEW(pool, bf_rule, all->list.rule_count);
    uint32_t *parts = BF_POOL_NEW(pool, uint32_t, all->list.part_count);
    if (pool->failed) {
        return BF_NO_MEMORY(error);
    }
    for (uint32_t s = 0; s < all->count; s++) {
        if (all->index[s] != BF_NONE) {
            scheme->sizes[all->index[s]] = all->sizes[s];
            scheme->roots[all->index[s]] = all->roots[s];
        }
    }
    for (uint32_t i = 0; i < scheme->run_count; i++) {
        scheme->runs[i].size = all->index[scheme->runs[i].size];
    }
    copy_rules(scheme, all, parts);
    return within_limits(scheme, error);
}

/* Only a memory that was cut greedily has leftovers. */
static bool find_leftovers(bf_scheme *scheme, const bf_scheme_draft *all, bool greedy,
                           bf_error *error)
{
    scheme->next_leftover = BF_POOL_NEW(&scheme->pool, uint32_t, scheme->size_count);
    if (scheme->next_leftover == NULL) {
        return BF_NO_MEMORY(error);
    }
    uint32_t next = BF_NONE;
    for (uint32_t s = all->count; s-- > 0;) {
        if (all->index[s] == BF_NONE) {
            continue;
        }
        if (greedy && !all->from_top[s]) {
            next = all->index[s];
        }
        scheme->next_leftover[all->index[s]] = next;
    }
    return true;
}

static void draft_clear(bf_scheme_draft *all)
{
    bf_rule_list_clear(&all->list);
    bf_pool_clear(&all->pool);
    *all = (bf_scheme_draft){0};
}

static bool build_classes(bf_scheme *scheme, bf_scheme_draft *all, const bf_scheme_spec *spec,
                          bf_error *error)
{
    if (bf_scheme_spec_reserves(spec)) {
        return BF_RULE_OUT(error, "size classes have no memory to cut, so `base`, `metadata` and "
                                  "`one_root` do not apply; leave them out");
    }
    if (spec->slab != 0 && spec->slab < spec->sizes[spec->size_count - 1]) {
        return BF_RULE_OUT(error,
                           "a slab of %" PRIu64 " holds no block of %" PRIu64 "; raise `slab`",
                           spec->slab, spec->sizes[spec->size_count - 1]);
    }
    return draft_init(all, spec, 0, error) && finish(scheme, all, true, error) &&
           find_leftovers(scheme, all, false, error);
}

static bool build_roots(bf_scheme *scheme, bf_scheme_draft *all, const bf_scheme_spec *spec,
                        fitting fit, bf_error *error)
{
    const bool greedy = spec->root_count == 0;
    if (!draft_init(all, spec, greedy ? fit.largest : 0, error)) {
        return false;
    }
    const uint64_t smallest = all->sizes[0];
    bf_scheme_spec room = *spec;
    if (greedy && spec->metadata > 0) {
        room.memory = bf_room_beside_metadata(spec->memory, smallest, spec->metadata);
        if (room.memory < smallest) {
            return BF_RULE_OUT(error,
                               "no block fits in a memory of %" PRIu64 " beside its "
                               "metadata; raise memory, or lower `metadata`",
                               spec->memory);
        }
        draft_clear(all);
        if (!draft_init(all, &room, fit.largest, error)) {
            return false;
        }
    }
    return bf_place_roots(scheme, all, &room, fit.from_top_only, error) &&
           finish(scheme, all, false, error) && count_words(scheme, spec, smallest, error) &&
           find_leftovers(scheme, all, greedy, error);
}

static bool build(bf_scheme *scheme, const bf_scheme_spec *spec, fitting fit, bf_error *error)
{
    *scheme = (bf_scheme){0};
    bf_scheme_draft all = {0};
    const bool ok = spec->kind == BF_SPEC_SIZES ? build_classes(scheme, &all, spec, error)
                                                : build_roots(scheme, &all, spec, fit, error);
    draft_clear(&all);
    return ok;
}

bool bf_scheme_init(bf_scheme *scheme, const bf_scheme_spec *spec, bf_error *error)
{
    return build(scheme, spec, (fitting){0}, error);
}

/* The smallest leftover size that a request of low..high words takes, or BF_NONE. */
static uint32_t leftover_between(const bf_scheme *scheme, uint64_t low, uint64_t high)
{
    const uint32_t first = bf_scheme_size_for(scheme, low);
    if (first == scheme->size_count) {
        return BF_NONE;
    }
    const uint32_t leftover = scheme->next_leftover[first];
    return leftover <= bf_scheme_size_for(scheme, high) ? leftover : BF_NONE;
}

uint32_t bf_scheme_leftover_taken(const bf_scheme *scheme, const bf_requests *requests,
                                  uint64_t header)
{
    uint32_t found = BF_NONE;
    for (size_t c = 0; scheme->next_leftover[0] != BF_NONE && c < requests->count; c++) {
        const bf_component *component = &requests->components[c];
        for (size_t i = 0; i < bf_component_ranges(component); i++) {
            const bf_size_range own = bf_component_range(component, i);
            const uint32_t leftover = leftover_between(scheme, own.min + header, own.max + header);
            found = (uint32_t)bf_min(found, leftover);
        }
    }
    return found;
}

/* With no `requests`, every size up to `largest` may be asked for. */
static bool build_fitted(bf_scheme *scheme, const bf_scheme_spec *spec, uint64_t largest,
                         const bf_requests *requests, uint64_t header, bf_error *error)
{
    if (!build(scheme, spec, (fitting){.largest = largest}, error)) {
        return false;
    }
    if (spec->kind != BF_SPEC_FAMILY) {
        return true;
    }
    const uint32_t taken = requests != NULL ? bf_scheme_leftover_taken(scheme, requests, header)
                                            : leftover_between(scheme, 1, largest);
    if (taken == BF_NONE) {
        return true;
    }
    bf_scheme_clear(scheme);
    return build(scheme, spec, (fitting){.largest = largest, .from_top_only = true}, error);
}

bool bf_scheme_init_up_to(bf_scheme *scheme, const bf_scheme_spec *spec, uint64_t largest,
                          bf_error *error)
{
    return build_fitted(scheme, spec, largest, NULL, 0, error);
}

bool bf_scheme_init_for(bf_scheme *scheme, const bf_scheme_spec *spec, const bf_requests *requests,
                        uint64_t header, bf_error *error)
{
    const uint64_t largest = bf_requests_largest(requests) + header;
    return build_fitted(scheme, spec, largest, requests, header, error);
}

void bf_scheme_clear(bf_scheme *scheme)
{
    bf_pool_clear(&scheme->pool);
    *scheme = (bf_scheme){0};
}
