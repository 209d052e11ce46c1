#include "read/case/allocator_config.h"

#include <stdio.h>
#include <string.h>

#include "base/integer.h"

enum { MAX_CLASSES_PER_DOUBLING = 128 };

static bool read_size_sets(bf_allocator_config *config, const char *list, bf_error *error)
{
    do {
        const size_t length = strcspn(list, ",");
        char item[32];
        (void)snprintf(item, sizeof item, "%.*s", (int)bf_min(length, sizeof item - 1), list);
        if (config->size_set_count == BF_MAX_SIZE_SETS) {
            return BF_REJECT(error, "`size_sets`: list at most %d, such as 1,3,5",
                             BF_MAX_SIZE_SETS);
        }
        if (!bf_read_flag_count(&config->size_sets[config->size_set_count++], "`size_sets`", item,
                                1, UINT32_MAX, error)) {
            return false;
        }
        list += length;
    } while (*list++ != '\0');
    return true;
}

bool bf_read_allocator_config(bf_allocator_config *config, const bf_partial_case *partial,
                              const bf_allocator_config_flags *flags, bf_error *error)
{
    const bf_scheme_spec *given = &partial->spec;
    const bool has_unit =
        bf_partial_case_has(partial, BF_FIELD_MIN_BLOCK) ||
        (bf_partial_case_has(partial, BF_FIELD_SCHEME) && given->kind == BF_SPEC_FAMILY);
    *config = (bf_allocator_config){.spec = *given,
                                    .free_list = partial->protocol.free_list,
                                    .split = partial->protocol.split,
                                    .header = partial->header,
                                    .unit = has_unit ? given->min_block : BF_DEFAULT_MIN_BLOCK,
                                    .classes_per_doubling = BF_DEFAULT_CLASSES,
                                    .page = BF_DEFAULT_PAGE};
    if (given->kind == BF_SPEC_SIZES) {
        config->classes = given->sizes;
        config->class_count = given->size_count;
    }
    if (given->kind == BF_SPEC_SIZES || !bf_partial_case_has(partial, BF_FIELD_SCHEME)) {
        bf_scheme_spec_set_scheme(&config->spec,
                                  bf_scheme_spec_of_family(BF_BINARY, config->unit, 0));
        config->spec.max_block = given->max_block;
    }
    if (config->classes != NULL && flags->classes != NULL) {
        return BF_REJECT(error,
                         "`classes`: the scheme lists the classes already; keep one of the two");
    }
    const bool any_shift = flags->shift != NULL && strcmp(flags->shift, "all") == 0;
    config->shift = any_shift ? BF_MAX_SIZE : 0;
    return (any_shift ||
            bf_read_flag_count(&config->shift, "`shift`", flags->shift, 0, BF_MAX_SIZE, error)) &&
           read_size_sets(config, flags->size_sets != NULL ? flags->size_sets : "1,3", error) &&
           bf_read_flag_count(&config->classes_per_doubling, "`classes`", flags->classes, 1,
                              MAX_CLASSES_PER_DOUBLING, error) &&
           bf_read_flag_count(&config->page, "`page`", flags->page, 1, BF_MAX_SIZE, error);
}
