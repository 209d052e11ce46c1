#include "study/arena_need.h"

#include "alloc/arena.h"

static bf_rig unbounded(const bf_rig *rig, const bf_recording *recording)
{
    bf_rig own = *rig;
    own.recipe.memory = 0;
    own.recipe.root_count = 0;
    own.largest = recording->largest + rig->header;
    own.recipe.max_block = bf_arena_recipe(&own).max_block;
    return own;
}

bool bf_arena_need_predict(bf_arena_need *need, const bf_rig *rig, const bf_recording *recording,
                           bf_error *error)
{
    const bf_rig own = unbounded(rig, recording);
    bf_replay replay;
    *need = (bf_arena_need){.max_block = own.recipe.max_block};
    if (!bf_replay_run(&replay, NULL, &bf_buddy_kind, &own, recording, &(bf_watch){0}, error)) {
        return false;
    }
    need->predicted = replay.failures == 0 ? replay.peak.allocated : 0;
    return true;
}

bool bf_arena_need_find(bf_arena_need *need, const bf_rig *rig, const bf_recording *recording,
                        uint64_t budget, bf_error *error)
{
    const bf_rig own = unbounded(rig, recording);
    return bf_arena_need_predict(need, rig, recording, error) &&
           bf_find_smallest_arena(&need->smallest, &bf_buddy_kind, &own, recording, budget, error);
}
