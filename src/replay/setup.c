#include "replay/setup.h"

#include <string.h>

static uint64_t unit_of(const bf_partial_case *partial)
{
    const bool is_family =
        bf_partial_case_has(partial, BF_FIELD_SCHEME) && partial->spec.kind == BF_SPEC_FAMILY;
    if (is_family || bf_partial_case_has(partial, BF_FIELD_MIN_BLOCK)) {
        return partial->spec.min_block;
    }
    return BF_DEFAULT_MIN_BLOCK;
}

bool bf_allocator_config_init(bf_allocator_config *config, const bf_partial_case *partial,
                              const bf_allocator_options *options, bf_error *error)
{
    const bf_scheme_spec *given = &partial->spec;
    *config = (bf_allocator_config){.spec = *given,
                                    .free_list = partial->protocol.free_list,
                                    .split = partial->protocol.split,
                                    .header = partial->header,
                                    .unit = unit_of(partial),
                                    .shift = options->shift,
                                    .size_sets = {1, 3}, /* the sizes of the double buddy system */
                                    .size_set_count = 2,
                                    .classes_per_doubling = BF_DEFAULT_CLASSES,
                                    .page = options->page > 0 ? options->page : BF_DEFAULT_PAGE};
    if (options->size_set_count > 0) {
        memcpy(config->size_sets, options->size_sets, sizeof config->size_sets);
        config->size_set_count = options->size_set_count;
    }
    if (given->kind == BF_SPEC_SIZES) {
        config->classes = given->sizes;
        config->class_count = given->size_count;
    }
    if (given->kind == BF_SPEC_SIZES || !bf_partial_case_has(partial, BF_FIELD_SCHEME)) {
        bf_scheme_spec_set_scheme(&config->spec,
                                  bf_scheme_spec_of_family(BF_BINARY, config->unit, 0));
        config->spec.max_block = given->max_block;
    }
    if (options->classes_per_doubling == 0) {
        return true;
    }
    config->classes_per_doubling = options->classes_per_doubling;
    return config->classes == NULL ||
           BF_REJECT(error, "`classes`: the scheme lists the classes already; keep one of the two");
}

static void add_once(bf_replay_plan *plan, const bf_allocator_kind *kind)
{
    for (size_t i = 0; i < plan->kind_count; i++) {
        if (plan->kinds[i] == kind) {
            return;
        }
    }
    plan->kinds[plan->kind_count++] = kind;
}

bool bf_replay_plan_choose(bf_replay_plan *plan, const bf_allocator_kind *const *kinds,
                           size_t count, bf_pool *pool, bf_error *error)
{
    if (count == 0) {
        kinds = bf_allocator_kinds;
        count = bf_allocator_kind_count();
    }
    plan->kind_count = 0;
    plan->kinds = BF_POOL_NEW(pool, const bf_allocator_kind *, count);
    if (plan->kinds == NULL) {
        return BF_NO_MEMORY(error);
    }
    for (size_t i = 0; i < count; i++) {
        add_once(plan, kinds[i]);
    }
    return true;
}

bool bf_replayed_trace_load(bf_replayed_trace *trace, const bf_trace_source *source,
                            bf_error *error)
{
    *trace = (bf_replayed_trace){0};
    const bf_listener listener = bf_stored_trace_init(&trace->stored);
    return bf_workload_load(&trace->workload, source->path, &source->options, &listener,
                            &trace->pool, error);
}

void bf_replayed_trace_clear(bf_replayed_trace *trace)
{
    bf_replay_set_clear(&trace->set);
    bf_stored_trace_clear(&trace->stored);
    bf_pool_clear(&trace->pool);
}
