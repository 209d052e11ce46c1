#include "table/arena_result.h"

#include <inttypes.h>

static bool find_top_block(bf_arena_entry *entry, uint64_t largest)
{
    bf_recipe recipe = entry->draft.recipe;
    recipe.memory = entry->need.smallest.fits;
    recipe.max_block = entry->need.max_block;
    bf_scheme scheme;
    const bool ok = bf_scheme_init_up_to(&scheme, &recipe, largest, &entry->error);
    if (ok) {
        entry->top_block = bf_scheme_largest(&scheme);
    }
    bf_scheme_clear(&scheme);
    return ok;
}

static bool find_arena(bf_arena_entry *entry, const bf_recording *recording)
{
    const bf_draft *draft = &entry->draft;
    const bool is_family = draft->recipe.kind == BF_RECIPE_FAMILY;
    const bf_rig rig = {.recipe = draft->recipe,
                        .free_list = draft->protocol.free_list,
                        .split = draft->protocol.split,
                        .header = draft->header,
                        .unit = is_family ? draft->recipe.min_block : BF_DEFAULT_MIN_BLOCK};
    if (!bf_draft_is_complete_but_for_memory(draft, &entry->error) ||
        !bf_arena_need_find(&entry->need, &rig, recording, BF_SCAN_BUDGET, &entry->error)) {
        return false;
    }
    if (entry->need.smallest.fits == 0) {
        return BF_REJECT(&entry->error,
                         "no arena was found for a trace with requests of up to %" PRIu64
                         "; raise max_block, or leave large requests out with --max-request",
                         recording->largest);
    }
    return find_top_block(entry, recording->largest + draft->header);
}

void bf_arena_entry_init(bf_arena_entry *entry, const bf_table *table, uint64_t row,
                         const bf_recording *recording)
{
    *entry = (bf_arena_entry){.peak_live = recording->peak_live};
    const char *problem = bf_table_draft(&entry->draft, table, row);
    if (problem != NULL) {
        bf_error_set(&entry->error, BFRAG_BAD_INPUT, "%s", problem);
    } else if (find_arena(entry, recording)) {
        entry->error.status = BFRAG_OK;
    }
}
