#include "sim/run.h"

#include <stdlib.h>
#include <string.h>

#include "alloc/buddy/fast_path.h"
#include "base/verify.h"

enum {
    MAX_WHEEL_SLOTS = 1 << 27, /* half a gigabyte for each thread */
    BATCH = 256 /* requests drawn ahead of the allocator: few enough to stay in the first cache */
};

/* So many blocks take a megabyte, which is about what a core's own cache holds. */
enum { CACHED_BLOCKS = 1 << 15 };

typedef struct {
    uint64_t words;
    uint64_t lifetime;
    uint32_t size;
} request;

bool bf_runner_init(bf_runner *runner, const bf_case *subject, const bf_sampler *sampler,
                    uint64_t warmup, bf_error *error)
{
    *runner = (bf_runner){.sampler = sampler, .warmup = warmup, .wheel_size = 1};
    for (size_t c = 0; c < subject->requests->count; c++) {
        while (runner->wheel_size < bf_min(bf_lifetime_longest(sampler->lifetimes[c]), warmup)) {
            runner->wheel_size *= 2;
        }
    }
    if (runner->wheel_size > MAX_WHEEL_SLOTS) {
        return BF_RULE_OUT(error,
                           "both the warm-up and the lifetimes pass 2^27 ticks; shorten one");
    }
    runner->wheel = malloc(runner->wheel_size * sizeof *runner->wheel);
    if (runner->wheel == NULL) {
        return BF_NO_MEMORY(error);
    }
    if (!bf_buddy_init(&runner->buddy, &subject->scheme, subject->protocol.free_list,
                       subject->protocol.split, error)) {
        return false;
    }
    if (subject->protocol.never_merge) {
        bf_buddy_stop_merging(&runner->buddy);
    }
    return true;
}

void bf_runner_clear(bf_runner *runner)
{
    free(runner->wheel);
    runner->wheel = NULL;
    bf_buddy_clear(&runner->buddy);
}

static inline request draw(const bf_sampler *sampler, bf_random *random)
{
    const bf_cell *cell = &sampler->cells[bf_alias_draw(&sampler->arriving, random)];
    request drawn = {.size = cell->size, .words = bf_draw_words(sampler, cell, random)};
    drawn.lifetime = bf_draw_lifetime(&sampler->lifetimes[cell->component], random);
    return drawn;
}

/* Frees the blocks that are due, and returns how many. */
BF_INLINE uint64_t free_due(bf_fast_state *q, uint32_t *slot, uint64_t *used_words,
                            bf_fast_path fast_path)
{
    const uint64_t *sizes = q->buddy->grammar.scheme->sizes;
    uint64_t count = 0;
    for (uint32_t due = *slot; due != BF_NONE; count++) {
        const uint32_t later = q->blocks[due].next;
        const uint32_t size = q->blocks[due].size;
        BF_ASSERT(*used_words >= sizes[size]);
        *used_words -= sizes[size];
        bf_fast_release(q, due, size, fast_path);
        due = later;
    }
    *slot = BF_NONE;
    return count;
}

/* Plays the ticks from `tick` on, and returns how many requests were served. */
BF_INLINE size_t play(bf_runner *runner, const request *batch, size_t count, uint64_t tick,
                      uint64_t *live_words, bf_fast_path fast_path)
{
    bf_buddy *buddy = &runner->buddy;
    uint32_t *wheel = runner->wheel;
    const uint64_t mask = runner->wheel_size - 1;
    bf_fast_state q = bf_fast_load(buddy);
    size_t served = 0;
    for (; served < count; served++, tick++) {
        buddy->used_blocks -= free_due(&q, &wheel[tick & mask], &buddy->used_words, fast_path);
        if (BF_RARELY(buddy->used_blocks == 0)) {
            bf_fast_restore_roots(&q, fast_path);
        }
        const request *drawn = &batch[served];
        const uint32_t block = bf_fast_obtain(&q, drawn->size, fast_path);
        if (BF_RARELY(block == BF_NONE)) {
            break;
        }
        buddy->used_blocks++;
        buddy->used_words += buddy->grammar.scheme->sizes[drawn->size];
        if (BF_RARELY(tick + drawn->lifetime > runner->warmup)) {
            *live_words += drawn->words;
        } else {
            BF_ASSERT(drawn->lifetime <= runner->wheel_size); /* or it would fall due early */
            uint32_t *slot = &wheel[(tick + drawn->lifetime) & mask];
            q.blocks[block].next = *slot;
            *slot = block;
        }
    }
    bf_fast_store(&q);
    return served;
}

/*
 * In a large memory, nearly every block that falls due has left the cache. Asking for a batch's
 * blocks and their neighbours all at once lets those misses overlap. It changes no result.
 */
static void prefetch_batch(const bf_runner *runner, const request *batch, size_t count,
                           uint64_t tick)
{
    const bf_block *blocks = runner->buddy.blocks;
    const uint64_t mask = runner->wheel_size - 1;
    uint32_t due[BATCH + 1] = {0};
    size_t waiting = 0;
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch(&runner->wheel[(tick + i + batch[i].lifetime) & mask]);
        due[waiting] = runner->wheel[(tick + i) & mask];
        waiting += due[waiting] != BF_NONE;
    }
    for (size_t i = 0; i < waiting; i++) {
        __builtin_prefetch(&blocks[due[i]]);
    }
    while (waiting > 0) {
        size_t later = 0;
        for (size_t i = 0; i < waiting; i++) {
            const bf_block *block = &blocks[due[i]];
            __builtin_prefetch(&blocks[block->left]);
            __builtin_prefetch(&blocks[block->right]);
            __builtin_prefetch(&blocks[block->next != BF_NONE ? block->next : 0]);
            due[later] = block->next;
            later += block->next != BF_NONE;
        }
        waiting = later;
    }
}

/* The usual fast paths each get a loop of their own. */
static size_t play_batch(bf_runner *runner, const request *batch, size_t count, uint64_t tick,
                         uint64_t *live_words)
{
    if (runner->buddy.block_count > CACHED_BLOCKS) {
        prefetch_batch(runner, batch, count, tick);
    }
    switch (runner->buddy.fast_path) {
    case BF_FAST_TABLES | BF_FAST_PAIRS:
        return play(runner, batch, count, tick, live_words, BF_FAST_TABLES | BF_FAST_PAIRS);
    case BF_FAST_TABLES:
        return play(runner, batch, count, tick, live_words, BF_FAST_TABLES);
    default:
        return play(runner, batch, count, tick, live_words, runner->buddy.fast_path);
    }
}

/* Returns the ticks completed. `live_words` gets the words of the requests that outlast them all.
 */
static uint64_t warm_up(bf_runner *runner, bf_random *random, uint64_t *live_words)
{
    memset(runner->wheel, 0xFF, runner->wheel_size * sizeof *runner->wheel);
    request batch[BATCH];
    uint64_t done = 0;
    for (bool failed = false; !failed && done < runner->warmup;) {
        const size_t count = bf_min(BATCH, runner->warmup - done);
        const bf_sampler sampler = *runner->sampler; /* copies, which no store can alias */
        bf_random stream = *random;
        for (size_t i = 0; i < count; i++) {
            batch[i] = draw(&sampler, &stream);
        }
        *random = stream;
        const size_t served = play_batch(runner, batch, count, done + 1, live_words);
        done += served;
        failed = served < count;
    }
    return done;
}

/* Draws the warm-up's requests again, to measure a run that did not get through it. */
static void measure_early(bf_run *run, const bf_runner *runner, bf_random random, uint64_t served)
{
    const uint64_t *sizes = runner->buddy.grammar.scheme->sizes;
    uint64_t live_words = 0;
    const uint64_t last = runner->skips_steady ? served : runner->warmup;
    for (uint64_t tick = 1; tick <= last; tick++) {
        const request drawn = draw(runner->sampler, &random);
        if (tick <= served && tick + drawn.lifetime > served + 1) {
            live_words += drawn.words;
        }
        if (tick + drawn.lifetime > runner->warmup) {
            run->steady_waste += (double)(sizes[drawn.size] - drawn.words);
            run->steady_words += (double)sizes[drawn.size];
        }
    }
    const uint64_t used = runner->buddy.used_words;
    BF_ASSERT(live_words <= used);
    run->internal = (double)(used - live_words) / (double)bf_max(used, 1);
}

/* Allocates until a request fails. With no warm-up, this is also what gets measured. */
static uint64_t fill(bf_runner *runner, bf_random *random, uint64_t *live_words)
{
    const bf_sampler *sampler = runner->sampler;
    for (uint64_t served = 0;; served++) {
        const bf_cell *cell = &sampler->cells[bf_alias_draw(&sampler->stored, random)];
        if (bf_buddy_allocate(&runner->buddy, cell->size) == BF_NONE) {
            return served;
        }
        if (live_words != NULL) {
            *live_words += bf_draw_words(sampler, cell, random);
        }
    }
}

bf_run bf_runner_run(bf_runner *runner, bf_random random)
{
    bf_buddy *buddy = &runner->buddy;
    const bf_random start = random;
    bf_buddy_reset(buddy, 1);
    uint64_t live_words = 0;
    const uint64_t served = runner->warmup > 0 ? warm_up(runner, &random, &live_words)
                                               : fill(runner, &random, &live_words);
    bf_run run = {.splits_per_request = (double)buddy->splits / (double)bf_max(served, 1),
                  .blocks_per_word =
                      (double)buddy->used_blocks / (double)bf_max(buddy->used_words, 1),
                  .ticks = served,
                  .early = served < runner->warmup};
    if (run.early) {
        measure_early(&run, runner, start, served);
    } else {
        BF_ASSERT(live_words <= buddy->used_words);
        run.steady_words = (double)buddy->used_words;
        run.steady_waste = (double)(buddy->used_words - live_words);
        run.internal = run.steady_waste / run.steady_words;
        if (runner->warmup > 0) {
            run.ticks += fill(runner, &random, NULL);
        }
    }
    const uint64_t memory = buddy->grammar.scheme->memory;
    BF_ASSERT(buddy->used_words <= memory);
    run.blocks = buddy->used_blocks;
    run.external = (double)(memory - buddy->used_words) / (double)memory;
    return run;
}
