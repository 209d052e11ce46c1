#include "replay/replay_set.h"

#include <math.h>

#include "alloc/arena.h"

typedef struct {
    const bf_contest_rules *rules;
    bf_contestant *contestant;
    bool tells_addresses;
} watcher;

static bool see(void *context, const bf_scene *scene, bf_error *error)
{
    const watcher *w = context;
    return (!w->rules->steps || bf_steps_add(&w->contestant->steps, scene, error)) &&
           (!w->tells_addresses || scene->event.frees ||
            w->rules->address(w->rules->context, scene->block->placement.address, error));
}

static bool find_arena(bf_contestant *c, const bf_allocator_kind *kind, const bf_rig *rig,
                       const bf_recording *recording)
{
    if (kind == &bf_buddy_kind) {
        return bf_arena_need_find(&c->need, rig, recording, BF_SCAN_BUDGET, &c->error);
    }
    return bf_find_smallest_arena(&c->need.smallest, kind, rig, recording,
                                  &(bf_scan){.budget = BF_SCAN_BUDGET}, &c->error);
}

/* The index just past the kinds is first fit, as the baseline. */
static void compete(bf_contest *contest, size_t index, const bf_recording *recording,
                    const bf_job *job)
{
    const bf_contest_rules *rules = &contest->rules;
    const bool entered = index < rules->kind_count;
    const bf_allocator_kind *kind = entered ? rules->kinds[index] : &bf_first_fit_kind;
    bf_contestant *c = &contest->contestants[index];
    watcher w = {rules, c, index == 0 && rules->address != NULL};
    const bf_watch watch = {false, w.tells_addresses || (entered && rules->steps) ? see : NULL, &w,
                            job};
    c->ok = bf_replay_run(&c->replay, NULL, kind, &contest->rig, recording, &watch, &c->error) &&
            (!entered || !rules->find_memory || find_arena(c, kind, &contest->rig, recording));
}

/* An unbounded arena is taken as the smallest that covers the watermark with its largest roots. */
static bool predict(bf_contest *contest, const bf_replay *replay, const bf_workload *workload,
                    bf_error *error)
{
    bf_recipe recipe = bf_arena_recipe(&contest->rig);
    if (contest->rig.recipe.memory == 0) {
        bf_scheme vast;
        const bool built = bf_scheme_init_up_to(&vast, &recipe, contest->rig.largest, error);
        if (built) {
            const uint64_t watermark = replay->peak.watermark;
            const uint32_t root =
                bf_scheme_size_for(&vast, bf_min(watermark, bf_scheme_largest(&vast)));
            recipe.memory = bf_round_to(watermark, vast.sizes[root]);
        }
        bf_scheme_clear(&vast);
        if (!built) {
            return false;
        }
    }
    if (!bf_case_vary(&contest->subject, &(bf_case){.requests = workload->requests}, &recipe,
                      contest->rig.header, error)) {
        return error->status ==
               BFRAG_BAD_INPUT; /* some request has no block, so nothing is predicted */
    }
    contest->predicted = true;
    return bf_bounds_init(&contest->bounds, &contest->subject, error);
}

bool bf_contest_init(bf_contest *contest, const bf_contest_rules *rules, const bf_rig *rig,
                     const bf_workload *workload, const bf_recording *recording, const bf_job *job,
                     bf_error *error)
{
    *contest = (bf_contest){.rules = *rules, .rig = *rig};
    contest->rig.largest = recording->largest + rig->header;
    size_t baseline = 0;
    while (baseline < rules->kind_count && rules->kinds[baseline] != &bf_first_fit_kind) {
        baseline++;
    }
    const size_t count = bf_max(rules->kind_count, baseline + 1);
    contest->contestants = BF_POOL_NEW(&contest->pool, bf_contestant, count);
    if (contest->contestants == NULL) {
        return BF_NO_MEMORY(error);
    }
#pragma omp parallel for schedule(dynamic) num_threads(bf_job_threads(job))
    for (size_t i = 0; i < count; i++) {
        compete(contest, i, recording, bf_job_is_reporter() ? job : NULL);
    }
    const bf_replay *first_fit = &contest->contestants[baseline].replay;
    for (size_t i = 0; i < count; i++) {
        bf_contestant *c = &contest->contestants[i];
        if (!c->ok) {
            *error = c->error;
            return false;
        }
        const double watermark = (double)c->replay.peak.watermark;
        c->overhead = c->replay.failures + first_fit->failures > 0
                          ? NAN
                          : (watermark - (double)first_fit->peak.watermark) / watermark;
        if (c->replay.kind == &bf_buddy_kind && !predict(contest, &c->replay, workload, error)) {
            return false;
        }
    }
    return true;
}

void bf_contest_clear(bf_contest *contest)
{
    for (size_t i = 0; contest->contestants != NULL && i < contest->rules.kind_count; i++) {
        bf_pool_clear(&contest->contestants[i].steps.pool);
    }
    if (contest->predicted) {
        bf_bounds_clear(&contest->bounds);
    }
    bf_case_clear(&contest->subject);
    bf_pool_clear(&contest->pool);
}
