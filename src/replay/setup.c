#include "replay/setup.h"

#include <string.h>

#include "base/words.h"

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
    config->pointer_size =
        options->pointer_size > 0 ? options->pointer_size : BF_DEFAULT_POINTER_SIZE;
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

const char *bf_allocator_name(size_t index)
{
    const size_t count = bf_allocator_kind_count();
    if (index < count) {
        return bf_allocator_kinds[index]->name;
    }
    return index - count < BF_UNGROUPED ? bf_page_allocator_names[index - count] : NULL;
}

static void add_allocator(bf_replay_plan *plan, bf_allocator_choice *choice, size_t index)
{
    const char *name = bf_allocator_name(index);
    const int of_pages = bf_word_index(name, bf_page_allocator_names);
    if (of_pages >= 0) {
        choice->pages.allocators[choice->pages.allocator_count++] = (bf_page_allocator)of_pages;
    } else {
        choice->ordinary_only = name;
    }
    if (index < bf_allocator_kind_count()) {
        plan->kinds[plan->kind_count++] = bf_allocator_kinds[index];
    } else {
        choice->page_only = name;
    }
}

static void add_usual_allocators(bf_replay_plan *plan)
{
    for (const bf_allocator_kind *const *kind = bf_allocator_kinds; *kind != NULL; kind++) {
        if ((*kind)->layout == NULL || plan->with_layouts) {
            plan->kinds[plan->kind_count++] = *kind;
        }
    }
}

bool bf_choose_allocators(bf_replay_plan *plan, bf_allocator_choice *choice, const char *list,
                          bf_pool *pool, bf_error *error)
{
    const size_t known = bf_allocator_kind_count();
    const char **names = BF_POOL_NEW(pool, const char *, known + BF_PAGE_ALLOCATORS);
    bool *taken = BF_POOL_NEW(pool, bool, known + BF_PAGE_ALLOCATORS);
    char *name = list != NULL ? bf_pool_text(pool, list) : NULL;
    plan->kinds = BF_POOL_NEW(pool, const bf_allocator_kind *, known);
    if (pool->failed) {
        return BF_NO_MEMORY(error);
    }
    for (size_t i = 0; bf_allocator_name(i) != NULL; i++) {
        names[i] = bf_allocator_name(i);
    }
    for (char *comma; name != NULL; name = comma != NULL ? comma + 1 : NULL) {
        comma = strchr(name, ',');
        name[strcspn(name, ",")] = '\0';
        int index;
        if (!bf_word_choose(&index, name, names, "allocator", error)) {
            return false;
        }
        if (!taken[index]) {
            add_allocator(plan, choice, (size_t)index);
        }
        taken[index] = true;
    }
    if (plan->kind_count == 0) {
        add_usual_allocators(plan);
    }
    if (choice->page_only != NULL && choice->ordinary_only != NULL) {
        return BF_REJECT(error, "%s places pages and %s places words; replay them apart",
                         choice->page_only, choice->ordinary_only);
    }
    return plan->address == NULL || plan->kind_count == 1 ||
           BF_REJECT(error, "`addresses` is for one allocator; name it with `allocator`");
}

bool bf_stored_trace_load(bf_stored_trace *stored, bf_workload *workload,
                          const bf_trace_source *source, bf_pool *pool, bf_error *error)
{
    const bf_listener listener = bf_stored_trace_init(stored);
    return bf_workload_load(workload, source->path, &source->options, &listener, pool, error);
}
