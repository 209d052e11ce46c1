#include "sim/run.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_WHEEL_SLOTS = 1 << 27 };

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
    if (runner->wheel_size > MOST_WHEEL_SLOTS) {
        return BF_REJECT(error, "both the warm-up and the lifetimes pass 2^27 ticks; shorten one");
    }
    runner->wheel = malloc(runner->wheel_size * sizeof *runner->wheel);
    const bool ok = (runner->wheel != NULL || BF_NO_MEMORY(error)) &&
                    bf_buddy_init(&runner->buddy, &subject->scheme, subject->protocol.free_list,
                                  subject->protocol.split, error);
    runner->buddy.never_merge = subject->protocol.never_merge;
    return ok;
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

/* Returns the ticks completed. `live_words` gets the words of the requests that outlast them all.
 */
static uint64_t warm_up(bf_runner *runner, bf_random *random, uint64_t *live_words)
{
    bf_buddy *buddy = &runner->buddy;
    const uint64_t mask = runner->wheel_size - 1;
    memset(runner->wheel, 0xFF, runner->wheel_size * sizeof *runner->wheel);
    for (uint64_t tick = 1; tick <= runner->warmup; tick++) {
        for (uint32_t due = runner->wheel[tick & mask]; due != BF_NONE;) {
            const uint32_t later = buddy->blocks[due].next;
            bf_buddy_free(buddy, due);
            due = later;
        }
        runner->wheel[tick & mask] = BF_NONE;
        const request drawn = draw(runner->sampler, random);
        const uint32_t block = bf_buddy_allocate(buddy, drawn.size);
        if (block == BF_NONE) {
            return tick - 1;
        }
        if (tick + drawn.lifetime > runner->warmup) {
            *live_words += drawn.words;
        } else {
            uint32_t *slot = &runner->wheel[(tick + drawn.lifetime) & mask];
            buddy->blocks[block].next = *slot;
            *slot = block;
        }
    }
    return runner->warmup;
}

/* Draws the warm-up's requests again, to measure a run that did not get through it. */
static void measure_early(bf_run *run, const bf_runner *runner, bf_random random, uint64_t served)
{
    const uint64_t *sizes = runner->buddy.grammar.scheme->sizes;
    uint64_t live_words = 0;
    for (uint64_t tick = 1; tick <= runner->warmup; tick++) {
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
                  .early = served < runner->warmup};
    if (run.early) {
        measure_early(&run, runner, start, served);
    } else {
        run.steady_words = (double)buddy->used_words;
        run.steady_waste = (double)(buddy->used_words - live_words);
        run.internal = run.steady_waste / run.steady_words;
        if (runner->warmup > 0) {
            (void)fill(runner, &random, NULL);
        }
    }
    const uint64_t memory = buddy->grammar.scheme->memory;
    run.external = (double)(memory - buddy->used_words) / (double)memory;
    return run;
}
