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
} bf_contestant;

typedef struct {
    const bf_allocator_kind *kinds[BF_ALLOCATOR_COUNT];
    size_t kind_count;
    bool find_memory;
    bool steps;
    /* Given each allocation's address or BF_NOWHERE, for the first kind. May be NULL. */
    bool (*address)(void *context, uint64_t address, bf_error *error);
    void *context;
} bf_contest_rules;

/* It must not be moved. */
typedef struct {
    bf_contest_rules rules;
    bf_rig rig;
    bf_contestant *contestants; /* one for each kind */
    bool predicted;             /* for the buddy system, on the trace's own distribution */
    bf_case subject;
    bf_bounds bounds;
    bf_pool pool;
} bf_contest;

/* Clear the contest even if this fails. */
bool bf_contest_init(bf_contest *contest, const bf_contest_rules *rules, const bf_rig *rig,
                     const bf_workload *workload, const bf_recording *recording, const bf_job *job,
                     bf_error *error);
void bf_contest_clear(bf_contest *contest);

static inline double bf_utilisation(const bf_replay *replay)
{
    return (double)replay->peak.live / (double)replay->peak.watermark;
}

#endif
