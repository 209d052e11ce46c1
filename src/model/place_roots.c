/* Cutting a memory into roots: as listed, aligned to a base, or largest first. */
#include <inttypes.h>

#include "model/scheme_draft.h"

static void mark_from_top(bf_scheme_draft *all, uint32_t top)
{
    all->from_top[top] = true;
    for (size_t r = all->list.rule_count; r-- > 0;) {
        const bf_listed_rule *rule = &all->list.rules[r];
        const bool reached = all->from_top[bf_first_at_least(all->sizes, all->count, rule->size)];
        for (size_t i = 0; reached && i < rule->part_count; i++) {
            const uint64_t part = all->list.sizes[rule->first_part + i];
            all->from_top[bf_first_at_least(all->sizes, all->count, part)] = true;
        }
    }
}

static void add_run(bf_scheme *scheme, uint64_t address, uint32_t size, uint64_t count)
{
    if (count > 0) {
        scheme->runs[scheme->run_count++] = (bf_root_run){address, size, count};
    }
}

/* With a base they lie in the order listed, and otherwise largest first. */
static bool place_listed(bf_scheme *scheme, bf_scheme_draft *all, const bf_scheme_spec *spec,
                         bf_error *error)
{
    uint64_t address = spec->base;
    for (size_t i = 0; i < spec->root_count; i++) {
        const uint64_t size = spec->roots[i].size;
        const uint32_t s = bf_first_at_least(all->sizes, all->count, size);
        if (s == all->count || all->sizes[s] != size) {
            return BF_RULE_OUT(error,
                               "the scheme has no block of %" PRIu64 " to serve as a root; write "
                               "one of its sizes, such as %" PRIu64,
                               size, all->sizes[s > 0 ? s - 1 : 0]);
        }
        if (spec->one_root && spec->memory != size) {
            return BF_RULE_OUT(error, "`one_root` is set, but several roots are listed; give the "
                                      "memory as one size");
        }
        if (spec->has_base && address % size != 0) {
            return BF_RULE_OUT(error,
                               "the root of %" PRIu64 " would lie at %" PRIu64 ", where it is not "
                               "aligned; list the roots in address order, or give the memory as "
                               "one size",
                               size, address);
        }
        all->roots[s] += spec->roots[i].count;
        if (spec->has_base) {
            add_run(scheme, address, s, spec->roots[i].count);
            address += size * spec->roots[i].count;
        }
    }
    for (uint32_t s = all->count; !spec->has_base && s-- > 0;) {
        add_run(scheme, address, s, all->roots[s]);
        address += all->sizes[s] * all->roots[s];
    }
    return true;
}

static void place_greedily(bf_scheme *scheme, const bf_scheme_draft *all, uint64_t memory,
                           bool from_top_only)
{
    uint64_t left = memory;
    for (uint32_t s = all->count; s-- > 0;) {
        if (all->from_top[s] || !from_top_only) {
            add_run(scheme, memory - left, s, left / all->sizes[s]);
            left %= all->sizes[s];
        }
    }
}

static bf_root_run largest_run(const bf_scheme *scheme)
{
    bf_root_run largest = scheme->runs[0];
    for (uint32_t i = 1; i < scheme->run_count; i++) {
        if (scheme->runs[i].size > largest.size) {
            largest = scheme->runs[i];
        }
    }
    return largest;
}

bool bf_place_roots(bf_scheme *scheme, bf_scheme_draft *all, const bf_scheme_spec *spec,
                    bool from_top_only, bf_error *error)
{
    scheme->runs =
        BF_POOL_NEW(&scheme->pool, bf_root_run, 2 * (size_t)all->count + spec->root_count);
    if (scheme->runs == NULL) {
        return BF_NO_MEMORY(error);
    }
    if (spec->has_base && !bf_check_alignment(&all->list, all->sizes, all->count, error)) {
        return false;
    }
    if (spec->root_count > 0) {
        return place_listed(scheme, all, spec, error);
    }
    if (spec->has_base) {
        scheme->run_count =
            bf_aligned_runs(scheme->runs, all->sizes, all->count, spec->base, spec->memory);
        if (scheme->run_count == 0) {
            return BF_RULE_OUT(error,
                               "no aligned block fits in %" PRIu64 " words at %" PRIu64
                               "; raise memory, or align the base",
                               spec->memory, spec->base);
        }
        mark_from_top(all, largest_run(scheme).size);
    } else {
        mark_from_top(all, all->count - 1);
        place_greedily(scheme, all, spec->memory, from_top_only);
    }
    if (spec->one_root && scheme->run_count > 0) {
        scheme->runs[0] = largest_run(scheme);
        scheme->runs[0].count = 1;
        scheme->run_count = 1;
    }
    for (uint32_t i = 0; i < scheme->run_count; i++) {
        all->roots[scheme->runs[i].size] += scheme->runs[i].count;
    }
    return true;
}
