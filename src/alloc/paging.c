/* Whole pages, the lowest that are free, whether or not they are adjacent. */
#include <stdlib.h>

#include "alloc/allocator.h"

typedef struct {
    bf_span span;
    uint32_t next;
} run;

typedef struct {
    run *runs;
    size_t count;
    size_t capacity;
    uint32_t spare;
} state;

static bool init(bf_allocator *allocator, bf_error *error)
{
    (void)error;
    ((state *)allocator->state)->spare = BF_NONE;
    bf_allocator_open(allocator, allocator->config->page);
    return true;
}

static uint32_t new_run(state *s)
{
    const uint32_t spare = s->spare;
    if (spare != BF_NONE) {
        s->spare = s->runs[spare].next;
        return spare;
    }
    if (s->count >= BF_NONE || !BF_RESERVE(s->runs, s->capacity, s->count + 1)) {
        return BF_NONE;
    }
    return (uint32_t)s->count++;
}

static bf_placement allocate(bf_allocator *allocator, uint64_t words)
{
    state *s = allocator->state;
    bf_holes *holes = &allocator->holes;
    bf_placement placement = {BF_NOWHERE, bf_round_to(words, allocator->grain), BF_NONE};
    for (uint64_t left = placement.words;
         left > 0 && left <= holes->free_words && !holes->failed;) {
        const uint32_t index = new_run(s);
        if (index == BF_NONE) {
            holes->failed = true;
            break;
        }
        bf_span span = bf_holes_first(holes, 1);
        span.length = bf_min(span.length, left);
        BF_ASSERT(span.start % allocator->grain == 0 && span.length % allocator->grain == 0);
        bf_allocator_occupy(allocator, span);
        s->runs[index] = (run){span, placement.handle};
        placement.handle = index;
        placement.address = bf_min(placement.address, span.start);
        left -= span.length;
    }
    return placement;
}

static bf_span piece(const bf_allocator *allocator, uint32_t *handle)
{
    const state *s = allocator->state;
    BF_ASSERT(*handle < s->count);
    const run *r = &s->runs[*handle];
    *handle = r->next;
    return r->span;
}

static void release(bf_allocator *allocator, bf_placement placement)
{
    state *s = allocator->state;
    for (uint32_t handle = placement.handle; handle != BF_NONE;) {
        const uint32_t index = handle;
        bf_holes_give(&allocator->holes, piece(allocator, &handle));
        s->runs[index].next = s->spare;
        s->spare = index;
    }
}

static void clear(bf_allocator *allocator)
{
    free(((state *)allocator->state)->runs);
}

const bf_allocator_kind bf_paging_kind = {
    .name = "paging",
    .summary = "whole pages, which need not be adjacent",
    .monotonic = true,
    .state_size = sizeof(state),
    .init = init,
    .allocate = allocate,
    .release = release,
    .piece = piece,
    .clear = clear,
    .verify = bf_allocator_verify_words,
};
