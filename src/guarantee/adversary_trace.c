/*
 * The search plays with unlimited roots, so its trace is only a claim until it has failed in a
 * finite arena. These replays settle that, and check the load's limits at every event.
 */
#include "guarantee/adversary_trace.h"

#include <stdlib.h>
#include <string.h>

#include "base/integer.h"
#include "guarantee/adversary_board.h"

enum {
    SHORT_TRACE = 1000,    /* a pass replays it for each event: 20 ms; nobody reads a longer one */
    SHORTENING_PASSES = 4, /* one removal can allow another, but seldom for long */
    REPLAY_WORK = 8,       /* for each event, in the units of a play */
    SETUP_WORK = 20000     /* for the allocator's tables */
};

/* A finite arena to replay traces in. */
typedef struct {
    const bf_load *load;
    bf_scheme scheme;
    bf_buddy buddy;
    uint32_t *sizes; /* the requested ones, ascending */
    uint32_t size_count;
    uint64_t *live;   /* by size */
    uint32_t *blocks; /* by slot */
    size_t slot_count;
    bf_pool pool;
} arena;

typedef struct {
    size_t failed_at;
    bool allowed; /* as far as it was played */
} outcome;

size_t bf_attack_slots(const bf_attack *attack)
{
    size_t count = 1;
    for (size_t i = 0; i < attack->event_count; i++) {
        count = bf_max(count, (size_t)attack->events[i].slot + 1);
    }
    return count;
}

/* With `roots` top roots, or if that is 0 with the scheme's own. Clear it even if this fails. */
static bool arena_init(arena *own, const bf_attack *attack, const bf_load *load, uint64_t roots,
                       bf_free_list free_list, bf_error *error)
{
    *own = (arena){.load = load, .scheme = *load->scheme, .slot_count = bf_attack_slots(attack)};
    own->sizes = BF_POOL_NEW(&own->pool, uint32_t, own->scheme.size_count);
    own->live = BF_POOL_NEW(&own->pool, uint64_t, own->scheme.size_count);
    own->blocks = BF_POOL_NEW(&own->pool, uint32_t, own->slot_count);
    if (own->pool.failed || (roots > 0 && !bf_scheme_with_top_roots(&own->scheme, load->scheme,
                                                                    roots, true, &own->pool))) {
        return BF_NO_MEMORY(error);
    }
    for (uint32_t s = 0; s < own->scheme.size_count; s++) {
        if (load->sizes[s].requested) {
            own->sizes[own->size_count++] = s;
        }
    }
    return bf_buddy_init(&own->buddy, &own->scheme, free_list, BF_SPLIT_SMALLER, error);
}

static void arena_clear(arena *own)
{
    bf_buddy_clear(&own->buddy);
    bf_pool_clear(&own->pool);
}

/* The last size whose least request is at most `words`. */
static uint32_t size_taken(const arena *own, uint64_t words)
{
    uint32_t low = 0;
    uint32_t high = own->size_count;
    while (low + 1 < high) {
        const uint32_t middle = low + (high - low) / 2;
        if (own->load->sizes[own->sizes[middle]].request <= words) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return own->sizes[low];
}

static outcome replay(arena *own, const bf_event *events, size_t count)
{
    const bf_load *load = own->load;
    outcome result = {SIZE_MAX, true};
    bf_uint128 cost = 0;
    bf_buddy_reset(&own->buddy, 1);
    memset(own->live, 0, own->scheme.size_count * sizeof *own->live);
    for (size_t i = 0; i < count && result.failed_at == SIZE_MAX; i++) {
        uint32_t *block = &own->blocks[events[i].slot];
        if (events[i].frees) {
            const uint32_t size = own->buddy.blocks[*block].size;
            cost -= load->sizes[size].cost;
            own->live[size]--;
            bf_buddy_free(&own->buddy, *block);
            continue;
        }
        const uint32_t size = size_taken(own, events[i].words);
        cost += load->sizes[size].cost;
        own->live[size]++;
        if (cost > load->peak || own->live[size] > load->sizes[size].count) {
            result.allowed = false;
        }
        *block = bf_buddy_allocate(&own->buddy, size);
        if (*block == BF_NONE) {
            result.failed_at = i;
        }
    }
    return result;
}

static bool replay_in(outcome *result, const bf_attack *attack, const bf_load *load, uint64_t roots,
                      bf_free_list free_list, bf_error *error)
{
    arena own;
    bool ok = arena_init(&own, attack, load, roots, free_list, error);
    if (ok) {
        *result = replay(&own, attack->events, attack->event_count);
        ok = bf_buddy_is_sound(&own.buddy, error);
    }
    arena_clear(&own);
    return ok;
}

bool bf_attack_replay(size_t *failed_at, const bf_attack *attack, const bf_load *load,
                      bf_free_list free_list, bf_error *error)
{
    outcome result = {SIZE_MAX, true};
    const bool ok = replay_in(&result, attack, load, 0, free_list, error);
    *failed_at = result.allowed ? result.failed_at : SIZE_MAX;
    return ok;
}

/* The first try fails unless a sweep rescues it. Then the steps double, and later halve. */
bool bf_attack_confirm(bf_attack *attack, const bf_load *load, bf_free_list free_list,
                       uint64_t *work, bf_error *error)
{
    uint64_t fails = 0;
    uint64_t holds =
        bf_min(attack->failing_roots, BF_MAX_SIZE / bf_scheme_largest(load->scheme)) + 1;
    size_t length = 0;
    for (uint64_t step = 1; fails + 1 < holds; step *= 2) {
        step = bf_min(step, (holds - fails) / 2);
        outcome result;
        if (!replay_in(&result, attack, load, holds - step, free_list, error)) {
            return false;
        }
        if (!result.allowed) {
            return BF_FAIL(error, BFRAG_FAILED, "the adversary broke the limits of its load");
        }
        *work += SETUP_WORK + REPLAY_WORK * attack->event_count;
        if (result.failed_at == SIZE_MAX) {
            holds -= step;
        } else {
            fails = holds - step;
            length = result.failed_at + 1;
        }
    }
    attack->failing_roots = fails;
    attack->event_count = length;
    return true;
}

/* Copies the trace without one event; if that is a request, without its free too. */
static size_t copy_without(bf_event *copy, const bf_attack *attack, size_t dropped)
{
    size_t count = 0;
    for (size_t i = 0; i < attack->event_count; i++) {
        if (i < dropped || attack->events[i].slot != attack->events[dropped].slot) {
            copy[count++] = attack->events[i];
        }
    }
    return count;
}

static bool drop_events(bf_attack *attack, arena *own)
{
    bf_event copy[SHORT_TRACE];
    const size_t before = attack->event_count;
    for (size_t i = before; i-- > 0;) {
        if (i >= attack->event_count) {
            continue;
        }
        const outcome result = replay(own, copy, copy_without(copy, attack, i));
        if (result.allowed && result.failed_at != SIZE_MAX) {
            attack->event_count = result.failed_at + 1;
            memcpy(attack->events, copy, attack->event_count * sizeof *copy);
        }
    }
    return attack->event_count < before;
}

/* Numbers the blocks from 0 in the order of their requests. `ids` has room for every slot. */
static void renumber(bf_attack *attack, uint32_t *ids)
{
    uint32_t next = 0;
    for (size_t i = 0; i < attack->event_count; i++) {
        bf_event *event = &attack->events[i];
        if (!event->frees) {
            ids[event->slot] = next++;
        }
        event->slot = ids[event->slot];
    }
}

bool bf_attack_shorten(bf_attack *attack, const bf_load *load, bf_free_list free_list,
                       bf_error *error)
{
    if (attack->failing_roots == 0 || attack->event_count > SHORT_TRACE) {
        return true;
    }
    arena own;
    bool ok = arena_init(&own, attack, load, attack->failing_roots, free_list, error);
    if (ok) {
        bool shorter = true;
        for (int pass = 0; shorter && pass < SHORTENING_PASSES; pass++) {
            shorter = drop_events(attack, &own);
        }
        renumber(attack, own.blocks);
        ok = bf_buddy_is_sound(&own.buddy, error);
    }
    arena_clear(&own);
    return ok;
}

bool bf_attack_of_one(bf_attack *attack, uint64_t request, bf_error *error)
{
    *attack = (bf_attack){.events = malloc(sizeof *attack->events)};
    if (attack->events == NULL) {
        return BF_NO_MEMORY(error);
    }
    attack->events[attack->event_count++] = (bf_event){.words = request};
    return true;
}

/* The largest blocks come first, which makes the trace shortest. */
bool bf_attack_overfill(bf_attack *attack, const bf_load *load, bf_error *error)
{
    const bf_scheme *scheme = load->scheme;
    *attack = (bf_attack){0};
    uint64_t *counts = calloc(scheme->size_count, sizeof *counts);
    if (counts == NULL) {
        return BF_NO_MEMORY(error);
    }
    (void)bf_load_fill(counts, load);
    size_t capacity = 0;
    uint64_t words = 0;
    bool ok = true;
    for (uint32_t s = scheme->size_count; ok && words <= scheme->memory && s-- > 0;) {
        const uint64_t count = bf_min(counts[s], (scheme->memory - words) / scheme->sizes[s] + 1);
        if (attack->event_count + count > BF_MAX_ATTACK_EVENTS) {
            bf_attack_clear(attack);
            attack->too_long = true;
            break;
        }
        ok = BF_RESERVE(attack->events, capacity, attack->event_count + count + 1);
        for (uint64_t i = 0; ok && i < count; i++, attack->event_count++) {
            attack->events[attack->event_count] =
                (bf_event){.words = load->sizes[s].request, .slot = (uint32_t)attack->event_count};
        }
        words += count * scheme->sizes[s];
    }
    free(counts);
    return ok || BF_NO_MEMORY(error);
}

void bf_attack_clear(bf_attack *attack)
{
    free(attack->events);
    *attack = (bf_attack){0};
}
