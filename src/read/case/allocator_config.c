#include "read/case/allocator_config.h"

#include <stdio.h>
#include <string.h>

#include "base/integer.h"

enum { MOST_CLASSES_PER_DOUBLING = 128 };

static bool read_size_sets(bf_rig *rig, const char *list, bf_error *error)
{
    do {
        const size_t length = strcspn(list, ",");
        char item[32];
        (void)snprintf(item, sizeof item, "%.*s", (int)bf_min(length, sizeof item - 1), list);
        if (rig->size_set_count == BF_MOST_SIZE_SETS) {
            return BF_REJECT(error, "--size-sets: list at most %d, such as 1,3,5",
                             BF_MOST_SIZE_SETS);
        }
        if (!bf_read_flag_count(&rig->size_sets[rig->size_set_count++], "--size-sets", item, 1,
                                UINT32_MAX, error)) {
            return false;
        }
        list += length;
    } while (*list++ != '\0');
    return true;
}

bool bf_read_rig(bf_rig *rig, const bf_draft *draft, const bf_rig_flags *flags, bf_error *error)
{
    const bf_recipe *given = &draft->recipe;
    const bool has_unit = bf_draft_has(draft, BF_FIELD_MIN_BLOCK) ||
                          (bf_draft_has(draft, BF_FIELD_SCHEME) && given->kind == BF_RECIPE_FAMILY);
    *rig = (bf_rig){.recipe = *given,
                    .free_list = draft->protocol.free_list,
                    .split = draft->protocol.split,
                    .header = draft->header,
                    .unit = has_unit ? given->min_block : BF_DEFAULT_MIN_BLOCK,
                    .classes_per_doubling = BF_DEFAULT_CLASSES,
                    .page = BF_DEFAULT_PAGE};
    if (given->kind == BF_RECIPE_SIZES) {
        rig->classes = given->sizes;
        rig->class_count = given->size_count;
    }
    if (given->kind == BF_RECIPE_SIZES || !bf_draft_has(draft, BF_FIELD_SCHEME)) {
        bf_recipe_set_scheme(&rig->recipe, bf_recipe_of_family(BF_BINARY, rig->unit, 0));
        rig->recipe.max_block = given->max_block;
    }
    if (rig->classes != NULL && flags->classes != NULL) {
        return BF_REJECT(error,
                         "--classes: the scheme lists the classes already; keep one of the two");
    }
    const bool any_shift = flags->shift != NULL && strcmp(flags->shift, "all") == 0;
    rig->shift = any_shift ? BF_MAX_SIZE : 0;
    return (any_shift ||
            bf_read_flag_count(&rig->shift, "--shift", flags->shift, 0, BF_MAX_SIZE, error)) &&
           read_size_sets(rig, flags->size_sets != NULL ? flags->size_sets : "1,3", error) &&
           bf_read_flag_count(&rig->classes_per_doubling, "--classes", flags->classes, 1,
                              MOST_CLASSES_PER_DOUBLING, error) &&
           bf_read_flag_count(&rig->page, "--page", flags->page, 1, BF_MAX_SIZE, error);
}
