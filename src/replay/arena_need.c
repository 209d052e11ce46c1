#include "replay/arena_need.h"

#include "alloc/arena.h"
#include "model/top_blocks.h"
#include "replay/packing_arena.h"

enum {
    MAX_TOPS = 64,        /* they double, up to 2^62 */
    PREDICTION_PARTS = 16 /* of the budget, for each top block: together, less than the replays */
};

/* A top block worth trying, or 0 for no limit. */
typedef struct {
    uint64_t max_block;
    bf_packing_arena model;
} top;

typedef struct {
    bf_allocator_config config;
    top tops[MAX_TOPS]; /* the least prediction first */
    size_t count;
    uint64_t untried; /* the smallest top block that was left out, or UINT64_MAX */
    uint64_t budget;  /* for the prediction under each top block */
    bool chosen;      /* the scheme leaves the top block to us */
} shortlist;

static bool consider(shortlist *list, uint64_t max_block, const bf_stored_trace *stored,
                     bf_error *error)
{
    top entry = {.max_block = max_block};
    list->config.spec.max_block = max_block;
    if (!bf_packing_arena_find(&entry.model, &list->config, stored, list->budget, error)) {
        return false;
    }
    /* The peak counts may fit nowhere where the trace does, so an only top block is still replayed.
     */
    if (entry.model.filled == 0 && list->chosen) {
        return true;
    }
    if (list->chosen) { /* a smaller arena would have one of the smaller top blocks */
        entry.model.bound = bf_max(entry.model.bound, max_block);
        entry.model.filled = bf_max(entry.model.filled, max_block);
    }
    size_t at = list->count++;
    for (; at > 0 && list->tops[at - 1].model.filled > entry.model.filled; at--) {
        list->tops[at] = list->tops[at - 1];
    }
    list->tops[at] = entry;
    return true;
}

/* The top block of a double is 3q, or the power of two 4q if that serves where 3q does not. */
static bool consider_doubles(shortlist *list, const bf_stored_trace *stored, bf_error *error)
{
    bf_top_blocks tops = {
        .spec = bf_plain_spec(list->config.spec), .largest = list->config.largest, .error = error};
    for (bool first = true; bf_top_blocks_next(&tops); first = false) {
        if (!first && !bf_top_block_is_fixed(&tops.spec, tops.top)) {
            continue;
        }
        if (list->count > 0 && tops.top > 2 * list->tops[0].model.filled) {
            list->untried = tops.top; /* an arena twice the prediction is seldom needed */
            break;
        }
        if (!consider(list, tops.top, stored, error)) {
            return false;
        }
    }
    return !tops.broken;
}

static bool predict(bf_arena_need *need, shortlist *list, const bf_allocator_config *config,
                    const bf_stored_trace *stored, uint64_t budget, bf_error *error)
{
    *need = (bf_arena_need){0};
    *list =
        (shortlist){.config = *config, .untried = UINT64_MAX, .budget = budget / PREDICTION_PARTS};
    list->config.spec.memory = 0;
    list->config.spec.root_count = 0;
    list->chosen = bf_scheme_spec_has_default_top(&list->config.spec);
    list->config.largest = stored->largest + config->header;
    if (list->chosen) {
        if (!consider_doubles(list, stored, error)) {
            return false;
        }
    } else if (!consider(list, config->spec.max_block, stored, error)) {
        return false;
    }
    need->predicted = list->tops[0].model.filled;
    need->packing_bound = list->tops[0].model.bound;
    need->max_block = list->count > 0 ? list->tops[0].max_block : config->spec.max_block;
    for (size_t i = 1; i < list->count; i++) {
        need->packing_bound = bf_min(need->packing_bound, list->tops[i].model.bound);
    }
    return true;
}

bool bf_arena_need_predict(bf_arena_need *need, const bf_allocator_config *config,
                           const bf_stored_trace *stored, bf_error *error)
{
    shortlist list;
    return predict(need, &list, config, stored, 0, error);
}

bool bf_arena_need_find(bf_arena_need *need, const bf_allocator_config *config,
                        const bf_stored_trace *stored, uint64_t budget, bf_error *error)
{
    shortlist list;
    if (!predict(need, &list, config, stored, budget, error)) {
        return false;
    }
    uint64_t none_below = list.untried;
    for (size_t i = 0; i < list.count; i++) {
        const top *t = &list.tops[i];
        if (need->smallest.fits > 0 && t->model.bound >= need->smallest.fits) {
            continue;
        }
        /* The likeliest top blocks come first, and each may spend half of what is left. */
        const uint64_t kept = i + 1 < list.count ? budget / 2 : 0;
        bf_scan scan = {budget - kept, t->model.bound, need->smallest.fits};
        bf_smallest_arena found;
        list.config.spec.max_block = t->max_block;
        if (!bf_find_smallest_arena(&found, &bf_buddy_kind, &list.config, stored, &scan, error)) {
            return false;
        }
        budget = kept + scan.budget;
        none_below = bf_min(none_below, found.none_below);
        if (found.fits > 0) {
            need->smallest = found;
            need->max_block = t->max_block;
        }
    }
    need->smallest.none_below = bf_min(none_below, need->smallest.fits);
    list.config.spec.memory = need->smallest.fits;
    list.config.spec.max_block = need->max_block;
    return need->smallest.fits == 0 ||
           bf_top_block_of(&need->top_block, &list.config.spec, list.config.largest, error);
}
