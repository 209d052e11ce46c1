#include "study/arena_need.h"

#include "study/packing_arena.h"

enum { MOST_TOPS = 64 }; /* they double, up to 2^62 */

/* A top block worth trying, or 0 for no limit. */
typedef struct {
    uint64_t max_block;
    bf_packing_arena model;
} top;

typedef struct {
    bf_rig rig;
    top tops[MOST_TOPS]; /* the least prediction first */
    size_t count;
} shortlist;

static bool consider(shortlist *list, uint64_t max_block, const bf_recording *recording,
                     bf_error *error)
{
    top entry = {.max_block = max_block};
    list->rig.recipe.max_block = max_block;
    if (!bf_packing_arena_find(&entry.model, &list->rig, recording, error)) {
        return false;
    }
    if (entry.model.filled == 0) {
        return true;
    }
    size_t at = list->count++;
    for (; at > 0 && list->tops[at - 1].model.filled > entry.model.filled; at--) {
        list->tops[at] = list->tops[at - 1];
    }
    list->tops[at] = entry;
    return true;
}

static bool chooses_top(const bf_recipe *recipe)
{
    return recipe->kind == BF_RECIPE_FAMILY && recipe->family == BF_DOUBLE &&
           recipe->max_block == 0;
}

/* The top block of a double is 3q, or the power of two 4q if that serves where 3q does not. */
static bool consider_doubles(shortlist *list, const bf_recording *recording, bf_error *error)
{
    const uint64_t largest = list->rig.largest;
    const uint64_t unit = list->rig.recipe.min_block;
    uint64_t power = unit;
    while (power < largest && power <= BF_MAX_SIZE / 2) {
        power *= 2;
    }
    const bool heads = power < 4 * (bf_uint128)unit || largest > power / 4 * 3;
    if (heads && !consider(list, power, recording, error)) {
        return false;
    }
    for (uint64_t q = unit; q <= BF_MAX_SIZE / 3; q *= 2) {
        if (list->count > 0 && 3 * q > 2 * list->tops[0].model.filled) {
            break; /* a top block is of use only in an arena that holds it */
        }
        if (3 * q >= largest && !consider(list, 3 * q, recording, error)) {
            return false;
        }
    }
    return true;
}

static bool predict(bf_arena_need *need, shortlist *list, const bf_rig *rig,
                    const bf_recording *recording, bf_error *error)
{
    *need = (bf_arena_need){.max_block = rig->recipe.max_block};
    *list = (shortlist){.rig = *rig};
    list->rig.recipe.memory = 0;
    list->rig.recipe.root_count = 0;
    list->rig.largest = recording->largest + rig->header;
    const bool ok = chooses_top(&rig->recipe)
                        ? consider_doubles(list, recording, error)
                        : consider(list, rig->recipe.max_block, recording, error);
    if (!ok) {
        return false;
    }
    if (list->count > 0) {
        need->predicted = list->tops[0].model.filled;
        need->packing_bound = list->tops[0].model.bound;
        need->max_block = list->tops[0].max_block;
    }
    return true;
}

bool bf_arena_need_predict(bf_arena_need *need, const bf_rig *rig, const bf_recording *recording,
                           bf_error *error)
{
    shortlist list;
    return predict(need, &list, rig, recording, error);
}

bool bf_arena_need_find(bf_arena_need *need, const bf_rig *rig, const bf_recording *recording,
                        uint64_t budget, bf_error *error)
{
    shortlist list;
    if (!predict(need, &list, rig, recording, error)) {
        return false;
    }
    uint64_t none_below = UINT64_MAX;
    for (size_t i = 0; i < list.count; i++) {
        const top *t = &list.tops[i];
        /* The likeliest top blocks come first, and each may spend half of what is left. */
        const uint64_t kept = i + 1 < list.count ? budget / 2 : 0;
        bf_scan scan = {budget - kept, t->model.bound, need->smallest.fits};
        bf_smallest_arena found;
        list.rig.recipe.max_block = t->max_block;
        if (!bf_find_smallest_arena(&found, &bf_buddy_kind, &list.rig, recording, &scan, error)) {
            return false;
        }
        budget = kept + scan.budget;
        none_below = bf_min(none_below, found.none_below);
        if (found.fits > 0 && (need->smallest.fits == 0 || found.fits < need->smallest.fits)) {
            need->smallest.fits = found.fits;
            need->packing_bound = t->model.bound;
            need->max_block = t->max_block;
        }
    }
    need->smallest.none_below = bf_min(none_below, need->smallest.fits);
    return true;
}
