#include "replay/peak_counts.h"

#include <string.h>

#include "alloc/arena.h"
#include "base/random.h"
#include "base/spool_reader.h"

enum {
    MAX_RUNS = 15,            /* odd, so that there is a majority */
    REQUESTS_A_VOTE = 1 << 13 /* runs of many blocks differ little, so fewer are made */
};

typedef struct {
    bf_peak_counts *peak_counts;
    uint64_t turnover; /* in frees */
    uint64_t frees;    /* in this turnover */
    uint64_t *live;
    uint64_t *kept;       /* the fewest live since the last turnover's peak */
    uint64_t *kept_after; /* and since this one's, so far */
    bf_uint128 words;
    bf_uint128 max_words; /* in this turnover */
    bool rising;          /* `words` is above `max_words` */
} surveyor;

static void note_peak(surveyor *s)
{
    const size_t bytes = s->peak_counts->scheme->size_count * sizeof *s->live;
    const bf_peak *peak = &s->peak_counts->peaks[s->peak_counts->peak_count];
    if (s->rising) {
        memcpy(peak->live, s->live, bytes);
        memcpy(peak->kept, s->kept, bytes);
        memcpy(s->kept_after, s->live, bytes);
        s->max_words = s->words;
        s->rising = false;
    }
}

static void end_turnover(surveyor *s)
{
    if (s->max_words > 0) {
        memcpy(s->kept, s->kept_after, s->peak_counts->scheme->size_count * sizeof *s->kept);
        s->peak_counts->peak_count++;
    }
    s->frees = 0;
    s->max_words = 0;
}

static void survey(surveyor *s, uint32_t size, bool frees)
{
    const uint64_t words = s->peak_counts->scheme->sizes[size];
    if (!frees) {
        s->live[size]++;
        s->words += words;
        s->rising |= s->words > s->max_words;
        return;
    }
    note_peak(s);
    s->live[size]--;
    s->words -= words;
    s->kept[size] = bf_min(s->kept[size], s->live[size]);
    s->kept_after[size] = bf_min(s->kept_after[size], s->live[size]);
    if (++s->frees == s->turnover) {
        end_turnover(s);
    }
}

static void add_up(bf_peak_counts *peak_counts)
{
    for (uint32_t s = 0; s < peak_counts->scheme->size_count; s++) {
        uint64_t most = 0;
        for (size_t p = 0; p < peak_counts->peak_count; p++) {
            most = bf_max(most, peak_counts->peaks[p].live[s]);
            peak_counts->requests += peak_counts->peaks[p].live[s] - peak_counts->peaks[p].kept[s];
        }
        peak_counts->first[s + 1] = peak_counts->first[s] + most;
    }
}

bool bf_peak_counts_init(bf_peak_counts *peak_counts, const bf_scheme *scheme, uint64_t header,
                         const bf_stored_trace *stored, bf_error *error)
{
    *peak_counts = (bf_peak_counts){.scheme = scheme};
    const bf_spool *events = &stored->events;
    const uint32_t sizes = scheme->size_count;
    bf_pool *pool = &peak_counts->pool;
    /* At most half of the events are frees, so the last peak's turnover is never completed. */
    surveyor s = {.peak_counts = peak_counts,
                  .turnover = bf_max(stored->slots, events->count / 2 / BF_MAX_PEAKS + 1),
                  .live = BF_POOL_NEW(pool, uint64_t, sizes),
                  .kept = BF_POOL_NEW(pool, uint64_t, sizes),
                  .kept_after = BF_POOL_NEW(pool, uint64_t, sizes)};
    peak_counts->first = BF_POOL_NEW(pool, uint64_t, sizes + 1);
    for (size_t p = 0; p < BF_MAX_PEAKS; p++) {
        peak_counts->peaks[p].kept = BF_POOL_NEW(pool, uint64_t, sizes);
        peak_counts->peaks[p].live = BF_POOL_NEW(pool, uint64_t, sizes);
    }
    if (pool->failed) {
        return BF_NO_MEMORY(error);
    }
    bf_spool_reader reader = {.spool = events, .error = error};
    for (const bf_event *event; (event = bf_spool_next(&reader)) != NULL;) {
        survey(&s, bf_arena_size_for(scheme, event->words + header), event->frees);
    }
    note_peak(&s);
    end_turnover(&s);
    add_up(peak_counts);
    return bf_spool_reader_finish(&reader);
}

void bf_peak_counts_clear(bf_peak_counts *peak_counts)
{
    bf_pool_clear(&peak_counts->pool);
}

/* Sizes are those of the peak counts. */
typedef struct {
    const bf_peak_counts *peak_counts;
    bf_buddy buddy;
    bf_random random;
    uint32_t *own_size; /* in the arena's scheme */
    uint64_t *live;
    uint32_t *blocks; /* those of size s start at first[s] */
    uint32_t *queue;  /* the sizes still to be freed, or requested */
    uint64_t events;
} runner;

static uint32_t draw(runner *r, uint32_t *items, uint64_t count)
{
    const uint64_t at = bf_random_below(&r->random, count);
    const uint32_t item = items[at];
    items[at] = items[count - 1];
    return item;
}

/* Queues each size as often as `more` exceeds `fewer`. Returns the queue's length. */
static uint64_t enqueue(runner *r, const uint64_t *fewer, const uint64_t *more)
{
    uint64_t count = 0;
    for (uint32_t s = 0; s < r->peak_counts->scheme->size_count; s++) {
        for (uint64_t i = fewer[s]; i < more[s]; i++) {
            r->queue[count++] = s;
        }
    }
    r->events += count;
    return count;
}

static bool reaches(runner *r, const bf_peak *peak)
{
    const uint64_t *first = r->peak_counts->first;
    for (uint64_t left = enqueue(r, peak->kept, r->live); left > 0; left--) {
        const uint32_t s = draw(r, r->queue, left);
        bf_buddy_free(&r->buddy, draw(r, r->blocks + first[s], r->live[s]--));
    }
    for (uint64_t left = enqueue(r, r->live, peak->live); left > 0; left--) {
        const uint32_t s = draw(r, r->queue, left);
        const uint32_t size = r->own_size[s];
        const uint32_t block = size < r->buddy.grammar.scheme->size_count
                                   ? bf_buddy_allocate(&r->buddy, size)
                                   : BF_NONE;
        if (block == BF_NONE) {
            return false;
        }
        r->blocks[first[s] + r->live[s]++] = block;
    }
    return true;
}

static bool survives(runner *r, uint64_t run)
{
    r->random = bf_random_stream(0, run);
    memset(r->live, 0, r->peak_counts->scheme->size_count * sizeof *r->live);
    bf_buddy_reset(&r->buddy, 1);
    for (size_t p = 0; p < r->peak_counts->peak_count; p++) {
        if (!reaches(r, &r->peak_counts->peaks[p])) {
            return false;
        }
    }
    return true;
}

static bool vote(bool *fits, uint64_t *events, const bf_peak_counts *peak_counts,
                 const bf_scheme *arena, const bf_allocator_config *config, bf_error *error)
{
    const uint32_t sizes = peak_counts->scheme->size_count;
    bf_pool pool = {0};
    runner r = {.peak_counts = peak_counts,
                .own_size = BF_POOL_NEW(&pool, uint32_t, sizes),
                .live = BF_POOL_NEW(&pool, uint64_t, sizes),
                .blocks = BF_POOL_NEW(&pool, uint32_t, peak_counts->first[sizes]),
                .queue = BF_POOL_NEW(&pool, uint32_t, peak_counts->first[sizes])};
    bool ok = bf_buddy_init(&r.buddy, arena, config->free_list, config->split, error);
    if (ok && pool.failed) {
        ok = BF_NO_MEMORY(error);
    }
    for (uint32_t s = 0; ok && s < sizes; s++) {
        r.own_size[s] = bf_scheme_size_for(arena, peak_counts->scheme->sizes[s]);
    }
    const uint64_t runs = bf_min(MAX_RUNS, REQUESTS_A_VOTE / bf_max(peak_counts->requests, 1));
    const uint64_t majority = runs / 2 + 1;
    uint64_t survived = 0;
    for (uint64_t run = 0; ok && survived < majority && run - survived < majority; run++) {
        survived += survives(&r, run);
        ok = bf_buddy_is_sound(&r.buddy, error);
    }
    *fits = survived == majority;
    *events += r.events;
    bf_buddy_clear(&r.buddy);
    bf_pool_clear(&pool);
    return ok;
}

bool bf_peak_counts_fit(bool *fits, uint64_t *events, const bf_peak_counts *peak_counts,
                        const bf_allocator_config *config, bf_error *error)
{
    bf_scheme arena;
    const bool ok = bf_scheme_init_up_to(&arena, &config->spec, config->largest, error) &&
                    vote(fits, events, peak_counts, &arena, config, error);
    bf_scheme_clear(&arena);
    return ok;
}
