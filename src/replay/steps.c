#include "replay/steps.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "replay/split_tree.h"

typedef struct {
    bf_piece pieces[BF_MAX_STEP_PIECES];
    size_t count;
    bool overfull;
} picture;

static const char symbols[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";
enum { LETTERS = 52 };

static uint64_t cut_from(const bf_allocator *allocator, size_t block)
{
    if (!allocator->kind->plain_buddy) {
        return BF_UNCUT;
    }
    const bf_buddy *buddy = allocator->buddy;
    const uint32_t size = buddy->blocks[block].cut_from;
    return size < buddy->edge ? buddy->grammar.scheme->sizes[size] : BF_UNCUT;
}

static void add(picture *p, bf_span span, uint64_t owner, uint64_t cut)
{
    p->overfull |= p->count == BF_MAX_STEP_PIECES;
    if (!p->overfull) {
        p->pieces[p->count++] = (bf_piece){span, owner, cut};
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
                BF_NOBODY, cut_from(allocator, b));
        }
    }
    for (uint32_t s = 0; buddy != NULL && allocator->config->spec.memory > 0 && s < buddy->edge;
         s++) {
        const uint64_t words = buddy->grammar.scheme->sizes[s];
        for (uint64_t i = buddy->roots_entered[s];
             !p->overfull && i < buddy->grammar.scheme->roots[s]; i++) {
            const uint64_t address = bf_root_address(&buddy->grammar, s, i);
            add(p, (bf_span){address - allocator->origin, words}, BF_NOBODY, BF_UNCUT);
        }
    }
    const uint64_t end =
        allocator->config->spec.memory > 0 ? allocator->memory : allocator->watermark;
    for (bf_span hole = bf_holes_from(&allocator->holes, 0); buddy == NULL && hole.start < end;
         hole = bf_holes_from(&allocator->holes, hole.start + 1)) {
        add(p, (bf_span){hole.start, bf_min(hole.length, end - hole.start)}, BF_NOBODY, BF_UNCUT);
    }
}

static void add_held(picture *p, const bf_replay_step *seen, uint32_t slots)
{
    const bf_allocator *allocator = seen->allocator;
    for (const bf_held *held = seen->slots; held < seen->slots + slots; held++) {
        if (held->live && allocator->kind->piece == NULL) {
            add(p, (bf_span){held->placement.address, held->placement.words}, held->number,
                cut_from(allocator, held->placement.handle));
        } else if (held->live) {
            for (uint32_t handle = held->placement.handle; handle != BF_NONE;) {
                add(p, allocator->kind->piece(allocator, &handle), held->number, BF_UNCUT);
            }
        }
    }
}

/* A symbol is taken if a live block has it, or if it is the whole name of some other block. */
static char choose_symbol(const bf_steps *steps, const bf_replay_step *seen, const char *name)
{
    bool taken[UINT8_MAX + 1] = {0};
    for (size_t i = 0; name[1] != '\0' && i < BF_NAMED_BLOCKS; i++) {
        const char *other = seen->trace->names[i];
        taken[(unsigned char)*other] |= *other != '\0' && other[1] == '\0';
    }
    for (const bf_held *held = seen->slots; held < seen->slots + steps->slots; held++) {
        if (held->live && held != seen->block) {
            taken[(unsigned char)steps->blocks[held->number].symbol] = true;
        }
    }
    /* P1 and P2 are drawn as 1 and 2, and "stack" as s. An address suggests nothing. */
    const size_t length = strlen(name);
    const char *own = length == 2 && name[0] > '9' && name[1] <= '9' ? name + 1 : name;
    if ((length == 1 || name[0] > '9') && strchr(symbols, *own) != NULL &&
        !taken[(unsigned char)*own]) {
        return *own;
    }
    for (const char *symbol = symbols; *symbol != '\0'; symbol++) {
        if (!taken[(unsigned char)*symbol]) {
            return *symbol;
        }
    }
    return BF_NO_SYMBOL;
}

static void add_block(bf_steps *steps, const bf_replay_step *seen)
{
    const size_t number = seen->block->number;
    bf_step_block *block = &steps->blocks[number];
    memcpy(block->name, seen->trace->names[number], sizeof block->name);
    if (*block->name == '\0') {
        (void)snprintf(block->name, sizeof block->name, "%c%.0zu", symbols[number % LETTERS],
                       number / LETTERS);
    }
    block->symbol = choose_symbol(steps, seen, block->name);
    block->words = seen->event.words;
}

static uint64_t waste_of(const bf_steps *steps, const bf_replay_step *seen)
{
    uint64_t waste = 0;
    for (const bf_held *held = seen->slots; held < seen->slots + steps->slots; held++) {
        waste += held->live ? held->placement.words - steps->blocks[held->number].words : 0;
    }
    return waste;
}

/* The old block of a realloc that stayed in place has no free of its own. */
static bool was_resized(const bf_steps *steps, const bf_replay_step *seen)
{
    const bf_step *last = steps->count > 0 ? &steps->steps[steps->count - 1] : NULL;
    return seen->trace->in_place && seen->event.frees && last != NULL && last->event.resizes &&
           last->address != BF_NOWHERE && last->address == seen->block->placement.address;
}

bool bf_steps_add(bf_steps *steps, const bf_replay_step *seen, bf_error *error)
{
    if (was_resized(steps, seen)) {
        return true;
    }
    steps->truncated |= steps->count == BF_MAX_STEPS;
    if (steps->truncated) {
        return true;
    }
    picture p;
    p.count = 0;
    p.overfull = false;
    steps->slots = (uint32_t)bf_max(steps->slots, seen->event.slot + 1U);
    add_held(&p, seen, steps->slots);
    add_free(&p, seen->allocator);
    qsort(p.pieces, p.count, sizeof *p.pieces, bf_compare_sizes);
    steps->truncated = p.overfull;
    if (steps->steps == NULL) {
        steps->steps = BF_POOL_NEW(&steps->pool, bf_step, BF_MAX_STEPS);
        steps->blocks = BF_POOL_NEW(&steps->pool, bf_step_block, BF_MAX_STEPS);
    }
    bf_piece *pieces = BF_POOL_NEW(&steps->pool, bf_piece, p.count);
    if (pieces == NULL || steps->steps == NULL || steps->blocks == NULL) {
        return BF_NO_MEMORY(error);
    }
    if (!seen->event.frees) {
        add_block(steps, seen);
    }
    steps->steps[steps->count] = (bf_step){seen->event,
                                           seen->block->number,
                                           seen->block->placement.address,
                                           seen->cause,
                                           seen->splits - steps->splits,
                                           seen->merges - steps->merges,
                                           waste_of(steps, seen),
                                           memcpy(pieces, p.pieces, p.count * sizeof *pieces),
                                           p.count,
                                           false};
    if (seen->allocator->kind->plain_buddy) {
        bf_step *step = &steps->steps[steps->count];
        step->has_tree = bf_splits_follow_rules(step, seen->allocator->buddy->grammar.scheme);
    }
    steps->count += !p.overfull;
    steps->origin = seen->allocator->origin;
    steps->splits = seen->splits;
    steps->merges = seen->merges;
    return true;
}
