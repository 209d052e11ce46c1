/*
 * Converts between designs and schemes, and keeps designs tidy. A scheme names sizes by index and
 * is constant once built, so it does not suit a search. A design is a flat array that names them by
 * their words: it is copied by assignment, and a rule is added or removed without renumbering
 * anything.
 */
#include "search/design.h"

#include <string.h>

#include "base/integer.h"
#include "base/verify.h"

static size_t insert(uint64_t *sizes, size_t count, uint64_t size)
{
    size_t i = count;
    while (i > 0 && sizes[i - 1] > size) {
        i--;
    }
    if ((i > 0 && sizes[i - 1] == size) || count == 2 * BF_DESIGN_SIZES) {
        return count;
    }
    memmove(sizes + i + 1, sizes + i, (count - i) * sizeof *sizes);
    sizes[i] = size;
    return count + 1;
}

size_t bf_design_sizes(uint64_t *sizes, const bf_design *design)
{
    size_t count = design->rule_count == 0 ? insert(sizes, 0, design->only) : 0;
    for (const bf_design_rule *rule = design->rules; rule < design->rules + design->rule_count;
         rule++) {
        count = insert(sizes, count, rule->size);
        for (size_t g = 0; g < rule->groups; g++) {
            count = insert(sizes, count, rule->part[g]);
        }
    }
    return count;
}

uint64_t bf_design_top(const bf_design *design)
{
    uint64_t top = design->rule_count == 0 ? design->only : 0;
    for (size_t r = 0; r < design->rule_count; r++) {
        top = bf_max(top, design->rules[r].size);
    }
    return top;
}

bool bf_design_of_scheme(bf_design *design, const bf_scheme *scheme)
{
    design->only = bf_scheme_largest(scheme);
    design->rule_count = 0;
    for (uint32_t r = 0; r < scheme->rule_count && r < BF_DESIGN_RULES; r++) {
        bf_design_rule *rule = &design->rules[design->rule_count++];
        *rule = (bf_design_rule){.size = scheme->sizes[scheme->rules[r].parent]};
        for (uint32_t i = 0; i < scheme->rules[r].part_count; i++) {
            const uint64_t part = scheme->sizes[scheme->rules[r].parts[i]];
            if (i == 0 || rule->part[rule->groups - 1] != part ||
                rule->times[rule->groups - 1] == BF_DESIGN_REPEATS) {
                if (rule->groups == BF_DESIGN_GROUPS) {
                    return false;
                }
                rule->part[rule->groups++] = part;
            }
            rule->times[rule->groups - 1]++;
        }
    }
    return scheme->rule_count <= BF_DESIGN_RULES;
}

void bf_design_remove_rule(bf_design *design, size_t index)
{
    BF_ASSERT(index < design->rule_count);
    design->rule_count--;
    for (size_t r = index; r < design->rule_count; r++) {
        design->rules[r] = design->rules[r + 1];
    }
}

void bf_design_trim(bf_design *design, uint64_t max_block)
{
    uint64_t top = 0;
    for (size_t r = 0; r < design->rule_count; r++) {
        if (design->rules[r].size <= max_block) {
            top = bf_max(top, design->rules[r].size);
        }
    }
    uint64_t reached[2 * BF_DESIGN_SIZES] = {top};
    size_t count = 1;
    bool kept[BF_DESIGN_RULES] = {false};
    /* From the largest size down. A part is smaller than its whole, so its turn is still to come.
     */
    for (size_t done = 0; done < count; done++) {
        const uint64_t size = reached[count - 1 - done];
        for (size_t r = 0; r < design->rule_count; r++) {
            if (design->rules[r].size != size) {
                continue;
            }
            kept[r] = true;
            for (size_t g = 0; g < design->rules[r].groups; g++) {
                count = insert(reached, count, design->rules[r].part[g]);
            }
        }
    }
    size_t kept_count = 0;
    for (size_t r = 0; r < design->rule_count; r++) {
        if (kept[r]) {
            design->rules[kept_count++] = design->rules[r];
        }
    }
    design->rule_count = kept_count;
}

bool bf_constraints_allow(const bf_search_constraints *constraints, const bf_scheme *scheme)
{
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        if (scheme->first_rule[s + 1] - scheme->first_rule[s] > constraints->max_rules ||
            scheme->sizes[s] % constraints->candidates->alignment != 0) {
            return false;
        }
    }
    const uint64_t top = bf_scheme_largest(scheme);
    return scheme->size_count <= constraints->max_sizes && top >= constraints->largest &&
           top <= constraints->max_block;
}

bool bf_design_spec(bf_scheme_spec *spec, const bf_design *design,
                    const bf_search_constraints *constraints, uint64_t memory, bf_pool *pool,
                    bf_error *error)
{
    size_t part_count = 0;
    for (size_t r = 0; r < design->rule_count; r++) {
        for (size_t g = 0; g < design->rules[r].groups; g++) {
            part_count += design->rules[r].times[g];
        }
    }
    bf_split *splits = BF_POOL_NEW(pool, bf_split, design->rule_count);
    uint64_t *parts = BF_POOL_NEW(pool, uint64_t, part_count);
    bf_root_group *roots = BF_POOL_NEW(pool, bf_root_group, 1);
    if (pool->failed) {
        return BF_NO_MEMORY(error);
    }
    *spec = (bf_scheme_spec){.kind = BF_SPEC_SPLITS,
                             .splits = splits,
                             .split_count = design->rule_count,
                             .memory = memory,
                             .metadata = constraints->metadata,
                             .one_root = constraints->one_root};
    /* With no rule to name it, the size must be a listed root. Nothing cuts those down for us. */
    if (design->rule_count == 0 && design->only > 0) {
        spec->memory = bf_room_beside_metadata(memory, design->only, spec->metadata);
        if (design->only <= spec->memory) {
            *roots =
                (bf_root_group){design->only, spec->one_root ? 1 : spec->memory / design->only};
            spec->roots = roots;
            spec->root_count = 1;
            spec->memory = roots->size * roots->count;
        }
    }
    for (size_t r = 0; r < design->rule_count; r++) {
        const bf_design_rule *rule = &design->rules[r];
        splits[r] = (bf_split){.size = rule->size, .parts = parts};
        for (size_t g = 0; g < rule->groups; g++) {
            for (size_t t = 0; t < rule->times[g]; t++) {
                parts[splits[r].part_count++] = rule->part[g];
            }
        }
        parts += splits[r].part_count;
    }
    return true;
}

void bf_search_pass_over(const bf_search_constraints *constraints, const bf_error *cause)
{
    if (bf_can_skip(cause)) {
        return;
    }
#pragma omp critical(bf_search_failure)
    if (constraints->failure->status == BFRAG_OK) {
        *constraints->failure = *cause;
    }
}

bool bf_design_build(bf_case *built, const bf_design *design,
                     const bf_search_constraints *constraints, uint64_t memory)
{
    *built = (bf_case){0};
    bf_error cause;
    if (!bf_design_spec(&built->spec, design, constraints, memory, &built->pool, &cause) ||
        !bf_scheme_init(&built->scheme, &built->spec, &cause)) {
        bf_search_pass_over(constraints, &cause);
        return false;
    }
    return bf_constraints_allow(constraints, &built->scheme);
}
