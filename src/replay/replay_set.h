/* One trace through several allocators. */
#ifndef BFRAG_REPLAY_REPLAY_SET_H
#define BFRAG_REPLAY_REPLAY_SET_H

#include "bounds/bounds.h"
#include "replay/arena_need.h"
#include "replay/steps.h"

typedef struct {
    bf_replay replay;
    double overhead;    /* (watermark - first fit's) / watermark; NaN if either had a failure */
    bf_arena_need need; /* only a buddy system has more than `smallest` */
    bf_steps steps;
    bool ok;
    bf_error error;
} bf_replay_result;

typedef struct {
    const bf_allocator_kind **kinds; /* borrowed, also by a replay set */
    size_t kind_count;
    bool find_memory;
    bool steps;
    /* Given each allocation's address or BF_NOWHERE, for the first kind. May be NULL. */
    bool (*address)(void *context, uint64_t address, bf_error *error);
    void *context;
} bf_replay_plan;

/* It must not be moved. */
typedef struct {
    bf_replay_plan rules;
    bf_allocator_config config;
    bf_replay_result *results; /* one for each kind */
    bool predicted;            /* for the buddy system, on the trace's own distribution */
    bf_case subject;
    bf_bounds bounds;
    bf_pool pool;
} bf_replay_set;

/* Clear the set even if this fails. */
bool bf_replay_set_init(bf_replay_set *set, const bf_replay_plan *rules,
                        const bf_allocator_config *config, const bf_workload *workload,
                        const bf_stored_trace *stored, const bf_job *job, bf_error *error);
void bf_replay_set_clear(bf_replay_set *set);

static inline double bf_utilisation(const bf_replay *replay)
{
    return (double)replay->peak.live / (double)replay->peak.watermark;
}

#endif
