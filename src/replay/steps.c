#include "replay/steps.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    bf_piece pieces[BF_MAX_STEP_PIECES];
    size_t count;
    bool overfull;
} picture;

static void add(picture *p, bf_span span, uint64_t owner)
{
    p->overfull |= p->count == BF_MAX_STEP_PIECES;
    if (!p->overfull) {
        p->pieces[p->count++] = (bf_piece){span, owner};
    }
}

static void add_free(picture *p, const bf_allocator *allocator)
{
    const bf_buddy *buddy = allocator->buddy;
    for (size_t b = buddy != NULL ? buddy->edge + 1 : 0; buddy != NULL && b < buddy->block_count;
         b++) {
        const bf_block *block = &buddy->blocks[b];
        if (block->free_size != BF_BUSY) {
            add(p,
                (bf_span){block->address - allocator->origin,
                          buddy->grammar.scheme->sizes[block->size]},
                BF_NOBODY);
        }
    }
    for (uint32_t s = 0; buddy != NULL && allocator->config->spec.memory > 0 && s < buddy->edge;
         s++) {
        const uint64_t words = buddy->grammar.scheme->sizes[s];
        for (uint64_t i = buddy->roots_entered[s];
             !p->overfull && i < buddy->grammar.scheme->roots[s]; i++) {
            const uint64_t address = bf_root_address(&buddy->grammar, s, i);
            add(p, (bf_span){address - allocator->origin, words}, BF_NOBODY);
        }
    }
    const uint64_t end =
        allocator->config->spec.memory > 0 ? allocator->memory : allocator->watermark;
    for (bf_span hole = bf_holes_from(&allocator->holes, 0); buddy == NULL && hole.start < end;
         hole = bf_holes_from(&allocator->holes, hole.start + 1)) {
        add(p, (bf_span){hole.start, bf_min(hole.length, end - hole.start)}, BF_NOBODY);
    }
}

static void add_held(picture *p, const bf_replay_step *seen)
{
    const bf_allocator *allocator = seen->allocator;
    for (const bf_held *held = seen->slots;
         held < seen->slots + bf_min(seen->slot_count, BF_MAX_STEPS); held++) {
        if (held->live && allocator->kind->piece == NULL) {
            add(p, (bf_span){held->placement.address, held->placement.words}, held->number);
        } else if (held->live) {
            for (uint32_t handle = held->placement.handle; handle != BF_NONE;) {
                add(p, allocator->kind->piece(allocator, &handle), held->number);
            }
        }
    }
}

bool bf_steps_add(bf_steps *steps, const bf_replay_step *seen, bf_error *error)
{
    steps->truncated |= steps->count == BF_MAX_STEPS;
    if (steps->truncated) {
        return true;
    }
    picture p;
    p.count = 0;
    p.overfull = false;
    add_held(&p, seen);
    add_free(&p, seen->allocator);
    qsort(p.pieces, p.count, sizeof *p.pieces, bf_compare_sizes);
    steps->truncated = p.overfull;
    if (steps->steps == NULL) {
        steps->steps = BF_POOL_NEW(&steps->pool, bf_step, BF_MAX_STEPS);
    }
    bf_piece *pieces = BF_POOL_NEW(&steps->pool, bf_piece, p.count);
    if (pieces == NULL || steps->steps == NULL) {
        return BF_NO_MEMORY(error);
    }
    steps->steps[steps->count] = (bf_step){seen->event,
                                           seen->block->number,
                                           seen->block->placement.address,
                                           seen->cause,
                                           seen->splits - steps->splits,
                                           seen->merges - steps->merges,
                                           memcpy(pieces, p.pieces, p.count * sizeof *pieces),
                                           p.count};
    steps->count += !p.overfull;
    steps->origin = seen->allocator->origin;
    steps->splits = seen->splits;
    steps->merges = seen->merges;
    return true;
}
