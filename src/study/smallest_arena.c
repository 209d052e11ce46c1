#include "study/smallest_arena.h"

enum { EVENTS_A_START = 200 };

typedef struct {
    const bf_allocator_kind *kind;
    bf_rig rig;
    const bf_recording *recording;
    bf_replay replay;
    uint64_t events;
    bool broken;
    bf_error *error;
} prober;

/* An arena that the scheme cannot be built in does not fit. */
static bool fits(prober *p, uint64_t memory)
{
    p->rig.recipe.memory = memory;
    p->events += EVENTS_A_START;
    const bool ran =
        !p->broken && bf_replay_run(&p->replay, &p->events, p->kind, &p->rig, p->recording,
                                    &(bf_watch){.stop_at_failure = true}, p->error);
    p->broken |= !ran && p->error->status != BFRAG_BAD_INPUT;
    return ran && p->replay.failures == 0;
}

/* In grains: `low` fails and `high` fits, and they end up next to each other. */
static uint64_t bisect(prober *p, uint64_t grain, uint64_t low, uint64_t high)
{
    while (high - low > 1) {
        const uint64_t middle = low + (high - low) / 2;
        *(fits(p, middle * grain) ? &high : &low) = middle;
    }
    return high;
}

bool bf_find_smallest_arena(bf_smallest_arena *found, const bf_allocator_kind *kind,
                            const bf_rig *rig, const bf_recording *recording, uint64_t budget,
                            bf_error *error)
{
    prober p = {.kind = kind, .rig = *rig, .recording = recording, .error = error};
    p.rig.recipe.root_count = 0;
    *found = (bf_smallest_arena){0, 0};
    if (!fits(&p, 0)) {
        return !p.broken;
    }
    /* A scheme's sizes can change with its memory, so only the requests themselves are a floor. */
    const bool own_sizes = kind == &bf_buddy_kind || kind == &bf_slab_kind;
    const uint64_t grain = p.replay.grain;
    uint64_t least =
        bf_round_to(own_sizes ? p.replay.peak.live : p.replay.peak.allocated, grain) / grain;
    if (kind == &bf_buddy_kind && rig->recipe.kind == BF_RECIPE_FAMILY &&
        rig->recipe.family != BF_DOUBLE) {
        least = p.replay.peak.allocated / grain;
    }
    uint64_t low = least - 1;
    uint64_t high = p.replay.peak.watermark / grain;
    while (!fits(&p, high * grain)) {
        if (high > BF_MAX_SIZE / grain / 2) {
            return !p.broken;
        }
        low = high;
        high += high / 2 + 1;
    }
    high = bisect(&p, grain, low, high);
    const bool shifts = rig->shift > 0 && (kind == &bf_modified_kind || kind == &bf_multiple_kind);
    least = kind->monotonic && !shifts ? high : least;
    for (p.events = 0; least < high && p.events < budget;) {
        if (fits(&p, least * grain)) {
            high = least;
        } else {
            least++;
        }
    }
    *found = (bf_smallest_arena){high * grain, least * grain};
    return !p.broken;
}
