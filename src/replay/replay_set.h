/* One trace through several allocators. */
#ifndef BFRAG_REPLAY_REPLAY_SET_H
#define BFRAG_REPLAY_REPLAY_SET_H

#include "bounds/bounds.h"
#include "replay/arena_need.h"
#include "replay/copying.h"
#include "replay/heap_picture.h"
#include "replay/steps.h"

typedef struct {
    bf_replay replay;
    double overhead;    /* (watermark - first fit's) / watermark; NaN if either had a failure */
    bf_arena_need need; /* only a buddy system has more than `smallest` */
    bf_arena_need other_need; /* under bf_other_realloc_order; zeroed if there are none */
    bf_steps steps;
    bool ok;
    bf_error error;
} bf_replay_result;

typedef struct {
    const bf_allocator_kind **kinds; /* borrowed, also by a replay set */
    size_t kind_count;
    bool with_layouts; /* the kinds that have one are among those chosen by default */
    bf_realloc_order realloc_order;
    bool find_memory;
    bool steps;
    bool picture;  /* of the first kind */
    bool families; /* find the arena of each, if some kind has a scheme */
    /* Given each allocation's address or BF_NOWHERE, for the first kind. May be NULL. */
    bool (*address)(void *context, uint64_t address, bf_error *error);
    void *context;
} bf_replay_plan;

typedef struct {
    bf_family family;
    bf_arena_need need;
    bool ok;
    bf_error error;
} bf_family_arena;

/* It must not be moved. */
typedef struct {
    bf_replay_plan rules;
    bf_allocator_config config;
    bf_replay_result *results; /* one for each kind */
    uint64_t reallocs;         /* that the trace marks */
    bool hides_reallocs;
    bf_heap_picture picture;
    bf_family_arena families[BF_FAMILY_COUNT]; /* those that the config allows */
    size_t family_count;
    bool too_long_for_families;
    uint64_t family_min_block;
    uint64_t peak_live;
    bool predicted; /* for the buddy system, on the trace's own distribution */
    bf_case subject;
    bf_bounds bounds;
    bf_pool pool;
} bf_replay_set;

/* Clear the set even if this fails. */
bool bf_replay_set_init(bf_replay_set *set, const bf_replay_plan *rules,
                        const bf_allocator_config *config, const bf_workload *workload,
                        const bf_stored_trace *stored, const bf_job *job, bf_error *error);
void bf_replay_set_clear(bf_replay_set *set);

/* Whether the two orders of a realloc lead to different arenas. */
static inline bool bf_realloc_changes_arena(const bf_replay_set *set, const bf_replay_result *c)
{
    return set->reallocs > 0 && c->other_need.smallest.fits != c->need.smallest.fits;
}

/* The order to set beside the plan's. For a kind that can resize, one of the two is in place. */
static inline bf_realloc_order bf_other_realloc_order(const bf_replay_plan *plan,
                                                      const bf_allocator_kind *kind)
{
    if (kind->resize != NULL && plan->realloc_order != BF_REALLOC_IN_PLACE) {
        return BF_REALLOC_IN_PLACE;
    }
    return plan->realloc_order == BF_REALLOC_FREE_FIRST ? BF_REALLOC_COPY : BF_REALLOC_FREE_FIRST;
}

/* Whether any of the plan's kinds has a layout, and so depends on the size of a pointer. */
bool bf_plan_has_layout(const bf_replay_plan *plan);

static inline double bf_utilisation(const bf_replay *replay)
{
    return (double)replay->peak.live / (double)replay->peak.watermark;
}

#endif
