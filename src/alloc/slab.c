/* Size classes, carved from buddy blocks. A request takes the lowest free object of its class. */
#include <stdlib.h>

#include "alloc/arena.h"

/* A slab's leftover is at most one part in this many, the limit of Bonwick's slab allocator. */
enum { MAX_WASTE = 8 };

typedef struct {
    uint64_t size;
    uint64_t slab_words;
    bf_holes objects; /* the free ones */
} size_class;

typedef struct {
    bf_placement block;
    uint64_t live;
    size_class *owner;
} slab;

typedef struct {
    bf_arena arena;
    size_class *classes;
    size_t class_count;
    size_t class_capacity;
    bf_span_tree tree; /* of the slabs, whose nodes number them */
    slab *slabs;
    size_t slab_capacity;
} state;

static bool add_class(state *s, uint64_t size, uint64_t page)
{
    const bf_scheme *scheme = &s->arena.scheme;
    if (size > bf_scheme_largest(scheme) ||
        (s->class_count > 0 && size <= s->classes[s->class_count - 1].size)) {
        return true;
    }
    uint32_t block =
        bf_scheme_size_for(scheme, bf_min(bf_max(size, page), bf_scheme_largest(scheme)));
    while (block + 1 < scheme->size_count &&
           scheme->sizes[block] % size > scheme->sizes[block] / MAX_WASTE) {
        block++;
    }
    if (!BF_RESERVE(s->classes, s->class_capacity, s->class_count + 1)) {
        return false;
    }
    s->classes[s->class_count++] = (size_class){.size = size, .slab_words = scheme->sizes[block]};
    return true;
}

static bool add_listed_classes(state *s, const bf_allocator_config *config)
{
    for (size_t i = 0; i < config->class_count; i++) {
        if (!add_class(s, config->classes[i], config->page)) {
            return false;
        }
    }
    return true;
}

/* The classes are spread over a power of two of even steps, so that they stay aligned. */
static bool add_spaced_classes(state *s, const bf_allocator_config *config)
{
    const uint64_t count = config->classes_per_doubling;
    uint64_t steps = 1;
    while (steps < count) {
        steps *= 2;
    }
    for (uint64_t octave = config->unit; octave <= config->page; octave *= 2) {
        for (uint64_t i = 0; i < count; i++) {
            const uint64_t size = bf_round_to(
                octave + (uint64_t)(((bf_uint128)octave * (i * steps / count) + steps - 1) / steps),
                config->unit);
            if (size > config->page) {
                break;
            }
            if (!add_class(s, size, config->page)) {
                return false;
            }
        }
    }
    return true;
}

static bool init(bf_allocator *allocator, bf_error *error)
{
    state *s = allocator->state;
    const bf_allocator_config *config = allocator->config;
    bf_allocator_config roomy = *config; /* a slab may be larger than any request */
    roomy.largest = bf_max(config->largest, config->page);
    allocator->config = &roomy;
    const bool opened = bf_arena_init(&s->arena, allocator, error);
    allocator->config = config;
    if (!opened) {
        return false;
    }
    if (config->classes != NULL) {
        return add_listed_classes(s, config) || BF_NO_MEMORY(error);
    }
    return add_spaced_classes(s, config) || BF_NO_MEMORY(error);
}

static size_class *class_for(const state *s, uint64_t words)
{
    if (s->class_count == 0) {
        return NULL;
    }
    size_t low = 0; /* no branch depends on `words`, as none could be predicted */
    for (size_t left = s->class_count; left > 1; left -= left / 2) {
        low += (left / 2) & (0 - (size_t)(s->classes[low + left / 2 - 1].size < words));
    }
    low += s->classes[low].size < words;
    return low < s->class_count ? &s->classes[low] : NULL;
}

static bf_span objects_of(const slab *it)
{
    return (bf_span){it->block.address, it->block.words - it->block.words % it->owner->size};
}

static bf_placement add_slab(bf_allocator *allocator, size_class *owner)
{
    state *s = allocator->state;
    bf_placement block = bf_arena_allocate(&s->arena, allocator, owner->slab_words);
    if (block.address == BF_NOWHERE) {
        return block;
    }
    const uint32_t node =
        bf_tree_insert(&s->tree, (bf_span){block.address, block.words}, (bf_marks){{0}});
    if (node != 0 && BF_RESERVE(s->slabs, s->slab_capacity, node + 1U)) {
        s->slabs[node] = (slab){block, 0, owner};
        bf_holes_give(&owner->objects, objects_of(&s->slabs[node]));
    }
    if (owner->objects.free_words == 0 || owner->objects.failed) {
        allocator->holes.failed = true;
        block.address = BF_NOWHERE;
    }
    return block;
}

static bf_placement allocate(bf_allocator *allocator, uint64_t words)
{
    state *s = allocator->state;
    size_class *owner = class_for(s, words);
    if (owner == NULL) {
        return bf_arena_allocate(&s->arena, allocator, words);
    }
    if (owner->objects.free_words == 0 || owner->objects.failed) {
        const bf_placement block = add_slab(allocator, owner);
        if (block.address == BF_NOWHERE) {
            return block;
        }
    }
    const uint64_t address = bf_holes_first(&owner->objects, 1).start;
    bf_holes_take(&owner->objects, (bf_span){address, owner->size});
    uint32_t around[2];
    bf_tree_around(around, &s->tree, (bf_span){address + 1, 0});
    BF_ASSERT(around[0] != 0 && s->slabs[around[0]].owner == owner);
    s->slabs[around[0]].live++;
    return (bf_placement){address, owner->size, BF_MAX_BLOCKS + around[0]};
}

static void release(bf_allocator *allocator, bf_placement placement)
{
    state *s = allocator->state;
    if (placement.handle < BF_MAX_BLOCKS) {
        bf_arena_release(&s->arena, allocator, placement);
        return;
    }
    const uint32_t node = placement.handle - BF_MAX_BLOCKS;
    slab *it = &s->slabs[node];
    BF_ASSERT(it->live > 0 && placement.words == it->owner->size);
    BF_ASSERT((placement.address - it->block.address) % placement.words == 0);
    bf_holes_give(&it->owner->objects, (bf_span){placement.address, placement.words});
    if (--it->live == 0) {
        bf_holes_take(&it->owner->objects, objects_of(it));
        bf_tree_remove(&s->tree, node);
        bf_arena_release(&s->arena, allocator, it->block);
    }
    allocator->holes.failed |= it->owner->objects.failed;
}

/* The words of the slabs that are not held are the free objects and each slab's leftover. */
static const char *verify_slabs(const state *s, const bf_allocator *allocator)
{
    uint64_t free_objects = 0;
    uint64_t leftover = 0;
    for (uint32_t node = bf_tree_first_long(&s->tree, 1); node != 0;) {
        const slab *it = &s->slabs[node];
        const bf_span objects = objects_of(it);
        if (it->live == 0 || it->live > objects.length / it->owner->size) {
            return "a slab is empty, or holds more objects than fit";
        }
        free_objects += objects.length - it->live * it->owner->size;
        leftover += it->block.words - objects.length;
        uint32_t around[2];
        bf_tree_around(around, &s->tree, (bf_span){s->tree.nodes[node].span.start + 1, 0});
        node = around[1];
    }
    uint64_t listed = 0;
    for (size_t i = 0; i < s->class_count; i++) {
        listed += s->classes[i].objects.free_words;
    }
    if (listed != free_objects) {
        return "the classes and the slabs disagree on the free objects";
    }
    if (allocator->held_words + free_objects + leftover != s->arena.buddy.used_words) {
        return "the held words and the slabs' spare words do not add up to the busy blocks";
    }
    return NULL;
}

static const char *verify(const bf_allocator *allocator)
{
    const state *s = allocator->state;
    const char *fault = bf_arena_verify(&s->arena, allocator);
    if (fault == NULL) {
        fault = bf_tree_verify(&s->tree);
    }
    return fault != NULL ? fault : verify_slabs(s, allocator);
}

static void clear(bf_allocator *allocator)
{
    state *s = allocator->state;
    for (size_t i = 0; i < s->class_count; i++) {
        bf_holes_clear(&s->classes[i].objects);
    }
    free(s->classes);
    free(s->slabs);
    bf_tree_clear(&s->tree);
    bf_arena_clear(&s->arena);
}

const bf_allocator_kind bf_slab_kind = {
    .name = "slab",
    .summary = "size classes, carved from buddy blocks",
    .uses_scheme = true,
    .state_size = sizeof(state),
    .init = init,
    .allocate = allocate,
    .release = release,
    .clear = clear,
    .verify = verify,
};
