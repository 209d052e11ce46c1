#include "replay/replay.h"

#include <math.h>

const char *const bf_failure_names[] = {"too_little_free", "no_long_run", "boundary_blind_spot",
                                        "size_blind_spot"};

enum { LOOK_AHEAD = 8 }; /* events: they take longer to play than a slot takes to fetch */

typedef struct {
    bf_replay *replay;
    bf_allocator allocator;
    bf_held *slots;
    uint32_t slot_count;
    uint64_t allocations;
    bf_moment now;
    bf_uint128 live_sum; /* over the moments just after each allocation */
    bf_uint128 allocated_sum;
    bf_failure cause;
} player;

/* A buddy system places blocks without the holes, so they are listed only when a figure needs them.
 */
static void list_holes(player *p)
{
    bf_holes *holes = &p->allocator.holes;
    if (!holes->paused) {
        return;
    }
    bf_holes_resume(holes, (bf_span){0, p->allocator.memory});
    for (uint32_t s = 0; s < p->slot_count; s++) {
        const bf_held *held = &p->slots[s];
        if (held->live) {
            bf_holes_take(holes, (bf_span){held->placement.address, held->placement.words});
        }
    }
}

/* A run of `needed` words was not to be had, for a request that could have done with `words`. */
static bf_failure diagnose(const bf_allocator *allocator, uint64_t words, uint64_t needed)
{
    const uint64_t longest = bf_tree_longest(&allocator->holes.by_address, true);
    if (allocator->holes.free_words < words) {
        return BF_TOO_LITTLE_FREE;
    }
    if (longest < words) {
        return BF_NO_LONG_RUN;
    }
    return longest < needed ? BF_SIZE_BLIND_SPOT : BF_BOUNDARY_BLIND_SPOT;
}

static void allocate(player *p, bf_event event)
{
    bf_allocator *allocator = &p->allocator;
    const uint64_t words = bf_max(event.words + allocator->config->header, 1);
    bf_held *held = &p->slots[event.slot];
    *held = (bf_held){bf_allocator_allocate(allocator, words), p->allocations++, false};
    held->live = held->placement.address != BF_NOWHERE;
    if (held->live) {
        p->now.live += event.words;
        p->now.allocated += held->placement.words;
        p->now.watermark = allocator->watermark;
    } else {
        list_holes(p);
        p->cause = diagnose(allocator, words, held->placement.words);
        p->replay->causes[p->cause]++;
        if (p->replay->failures++ == 0 && allocator->config->spec.memory > 0) {
            p->replay->external = (double)allocator->holes.free_words / (double)allocator->memory;
        }
    }
    p->live_sum += p->now.live;
    p->allocated_sum += p->now.allocated;
}

/* `old` is the next event, which frees the old block. If that is resized, it has nothing to do. */
static void reallocate(player *p, bf_event event, bf_event old)
{
    const uint64_t words = bf_max(event.words + p->allocator.config->header, 1);
    bf_held *from = &p->slots[old.slot];
    bf_placement placement = from->placement;
    if (!from->live || !bf_allocator_resize(&p->allocator, &placement, words)) {
        allocate(p, event);
        return;
    }
    from->live = false;
    p->slots[event.slot] = (bf_held){placement, p->allocations++, true};
    p->now.live = p->now.live - old.words + event.words;
    p->now.allocated = p->now.allocated - from->placement.words + placement.words;
    p->now.watermark = p->allocator.watermark;
    p->live_sum += p->now.live;
    p->allocated_sum += p->now.allocated;
}

static void release(player *p, bf_event event)
{
    bf_held *held = &p->slots[event.slot];
    if (held->live) {
        bf_allocator_release(&p->allocator, held->placement);
        p->now.live -= event.words;
        p->now.allocated -= held->placement.words;
        held->live = false;
    }
}

/* An unbounded arena ends at its watermark. */
static void measure_holes(bf_replay *replay, const bf_allocator *allocator)
{
    const uint64_t end =
        allocator->config->spec.memory > 0 ? allocator->memory : allocator->watermark;
    uint64_t count = 0;
    uint64_t words = 0;
    uint64_t longest = 0;
    for (bf_span hole = bf_holes_from(&allocator->holes, 0); hole.start < end;
         hole = bf_holes_from(&allocator->holes, hole.start + 1)) {
        const uint64_t length = bf_min(hole.length, end - hole.start);
        count++;
        words += length;
        longest = bf_max(longest, length);
    }
    replay->mean_hole = (double)words / (double)bf_max(count, 1);
    replay->scatter = (double)(words - longest) / (double)bf_max(words, 1);
}

static void raise_to(bf_moment *most, const bf_moment *now)
{
    most->live = bf_max(most->live, now->live);
    most->allocated = bf_max(most->allocated, now->allocated);
    most->watermark = bf_max(most->watermark, now->watermark);
}

static void count_work(uint64_t *splits, uint64_t *merges, const bf_allocator *allocator)
{
    *splits = allocator->buddy != NULL ? allocator->buddy->splits : allocator->holes.splits;
    *merges = allocator->buddy != NULL ? allocator->buddy->merges : allocator->holes.merges;
}

static bool show(const player *p, bf_event event, const bf_stored_trace *stored,
                 const bf_watch *watch, bf_error *error)
{
    bf_replay_step seen = {
        &p->allocator, event,      &p->slots[event.slot], p->slots, stored->slots, p->cause, 0, 0,
        stored,        p->now.live};
    count_work(&seen.splits, &seen.merges, &p->allocator);
    if (!bf_allocator_is_sound(&p->allocator, error)) {
        return false;
    }
    return watch->see(watch->context, &seen, error);
}

/* The event is number `index` of the trace, and `left` more follow it in its chunk. */
static bool play_event(player *p, const bf_event *event, size_t left, uint64_t index,
                       const bf_stored_trace *stored, bf_error *error)
{
    if (event->frees) {
        release(p, *event);
        return true;
    }
    if (!event->resizes || !stored->in_place) {
        allocate(p, *event);
        return true;
    }
    bf_event old;
    if (left > 0) {
        old = event[1];
    } else if (!bf_spool_peek(&stored->events, index + 1, &old, error)) {
        return false;
    }
    BF_ASSERT(old.frees);
    reallocate(p, *event, old);
    return true;
}

static bool play(player *p, uint64_t *played, bf_event *chunk, const bf_stored_trace *stored,
                 const bf_watch *watch, bf_error *error)
{
    bf_replay *replay = p->replay;
    const uint64_t total = stored->events.count;
    const uint64_t stretch = (total + BF_MOMENTS - 1) / BF_MOMENTS;
    uint64_t stretch_end = 0;
    while (*played < total) {
        size_t count;
        if (!bf_spool_read(&stored->events, *played, chunk, &count, error)) {
            return false;
        }
        for (size_t i = 0; i < count; i++) {
            __builtin_prefetch(&p->slots[chunk[bf_min(i + LOOK_AHEAD, count - 1)].slot].live);
            __builtin_prefetch(&p->slots[chunk[bf_min(i + LOOK_AHEAD, count - 1)].slot]);
            if (!play_event(p, &chunk[i], count - 1 - i, *played, stored, error)) {
                return false;
            }
            if (*played == stretch_end) {
                replay->moment_count++;
                stretch_end += stretch;
            }
            raise_to(&replay->moments[replay->moment_count - 1], &p->now);
            if ((*played)++ == stored->peak_event) {
                const bool paused = p->allocator.holes.paused;
                list_holes(p);
                measure_holes(replay, &p->allocator);
                p->allocator.holes.paused = paused;
            }
            if (watch->see != NULL && !show(p, chunk[i], stored, watch, error)) {
                return false;
            }
            if (watch->stop_at_failure && replay->failures > 0) {
                return true;
            }
        }
        if (watch->job != NULL) {
            bf_job_report(watch->job, replay->kind->name, (double)*played / (double)total);
        }
    }
    return true;
}

static void summarise(bf_replay *replay, const player *p)
{
    for (size_t m = 0; m < replay->moment_count; m++) {
        raise_to(&replay->peak, &replay->moments[m]);
    }
    replay->memory = p->allocator.memory;
    replay->grain = p->allocator.grain;
    if (p->allocator.buddy != NULL) {
        const bf_scheme *scheme = p->allocator.buddy->grammar.scheme;
        replay->top_block = bf_scheme_largest(scheme);
        replay->metadata_words = scheme->metadata_words;
    }
    count_work(&replay->splits, &replay->merges, &p->allocator);
    replay->internal = p->allocated_sum == 0
                           ? NAN
                           : (double)(p->allocated_sum - p->live_sum) / (double)p->allocated_sum;
    if (replay->failures == 0) {
        replay->external = (double)(replay->peak.watermark - replay->peak.allocated) /
                           (double)replay->peak.watermark;
    }
}

static bool play_all(player *p, uint64_t *played, const bf_stored_trace *stored,
                     const bf_watch *watch, bf_pool *pool, bf_error *error)
{
    p->allocator.holes.paused = p->allocator.kind->plain_buddy && watch->see == NULL;
    p->slot_count = stored->slots;
    p->slots = BF_POOL_NEW(pool, bf_held, stored->slots);
    bf_event *chunk = BF_POOL_NEW(pool, bf_event, bf_min(stored->events.count, BF_SPOOL_CHUNK));
    if (pool->failed) {
        return BF_NO_MEMORY(error);
    }
    if (!play(p, played, chunk, stored, watch, error)) {
        return false;
    }
    BF_VERIFY_NOW(bf_allocator_verify(&p->allocator));
    return bf_allocator_is_sound(&p->allocator, error);
}

bool bf_replay_run(bf_replay *replay, uint64_t *events, const bf_allocator_kind *kind,
                   const bf_allocator_config *config, const bf_stored_trace *stored,
                   const bf_watch *watch, bf_error *error)
{
    *replay = (bf_replay){.kind = kind, .external = NAN};
    player p = {.replay = replay};
    uint64_t played = 0;
    bf_pool pool = {0};
    const bool ok = bf_allocator_init(&p.allocator, kind, config, error) &&
                    play_all(&p, &played, stored, watch, &pool, error);
    if (ok) {
        summarise(replay, &p);
    }
    if (events != NULL) {
        *events += played;
    }
    bf_pool_clear(&pool);
    bf_allocator_clear(&p.allocator);
    return ok;
}
