/*
 * An unbounded arena is a huge root, cut beforehand down its left edge by each size's first rule.
 * The parts are held busy, and freed one by one in address order when a request cannot be met.
 * Otherwise a scheme that keeps the small part of a split would start at the far end. Where the
 * scheme has a largest block, the arena grows by whole roots instead.
 */
#include "alloc/arena.h"

#include "alloc/buddy/blocks.h"

bf_scheme_spec bf_arena_scheme_spec(const bf_allocator_config *config)
{
    bf_scheme_spec spec = config->spec;
    if (spec.memory > 0) {
        return spec;
    }
    spec = bf_plain_spec(spec);
    spec.memory = BF_MAX_SIZE;
    if (spec.kind == BF_SPEC_FAMILY && spec.family == BF_DOUBLE && spec.max_block == 0) {
        uint64_t third = spec.min_block; /* both series must reach the largest request */
        while (third < config->largest && third <= BF_MAX_SIZE / 6) {
            third *= 2;
        }
        spec.max_block = 3 * third;
    }
    return spec;
}

uint64_t bf_arena_grain(const bf_scheme *scheme)
{
    uint64_t grain = 0;
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        grain = bf_gcd(grain, scheme->sizes[s]);
    }
    return grain;
}

static void lock_first_root(bf_arena *arena)
{
    const bf_scheme *scheme = &arena->scheme;
    bf_buddy *buddy = &arena->buddy;
    const uint32_t top = scheme->size_count - 1;
    bf_buddy_withhold_roots(buddy);
    arena->locked = bf_buddy_enter_root(buddy, top);
    if (arena->locked == BF_NONE) {
        arena->locked = buddy->edge;
        return;
    }
    /* A root above 2^46 words is taken to come from the unbounded memory, not from a largest block.
     */
    const bool is_unbounded = scheme->sizes[top] > BF_MAX_SIZE >> 16;
    for (uint32_t s = top; is_unbounded && bf_scheme_splits(scheme, s);
         s = buddy->blocks[arena->locked].size) {
        if (!bf_buddy_cut(buddy, arena->locked, &scheme->rules[scheme->first_rule[s]])) {
            break;
        }
    }
    buddy->splits = 0;
}

/* A request with no block may still round up to a size that only the roots rule out. */
static bool list_unhindered_sizes(bf_arena *arena, const bf_allocator_config *config,
                                  bf_error *error)
{
    if (config->spec.memory == 0 || config->largest <= bf_scheme_largest(&arena->scheme)) {
        return true;
    }
    bf_scheme_spec spec = bf_plain_spec(config->spec);
    spec.root_count = 0;
    if (bf_scheme_init_up_to(&arena->unhindered, &spec, config->largest, error)) {
        return true;
    }
    bf_scheme_clear(&arena->unhindered);
    return bf_can_skip(error);
}

bool bf_arena_init(bf_arena *arena, bf_allocator *allocator, bf_error *error)
{
    const bf_allocator_config *config = allocator->config;
    const bf_scheme_spec spec = bf_arena_scheme_spec(config);
    if (!bf_scheme_init_up_to(&arena->scheme, &spec, config->largest, error)) {
        return false;
    }
    if (!bf_buddy_init(&arena->buddy, &arena->scheme, config->free_list, config->split, error)) {
        return false;
    }
    allocator->buddy = &arena->buddy;
    allocator->memory = arena->scheme.memory;
    allocator->origin = arena->scheme.runs[0].address;
    allocator->grain = bf_arena_grain(&arena->scheme);
    bf_holes_give(&allocator->holes, (bf_span){0, allocator->memory});
    arena->grows = config->spec.memory == 0;
    if (arena->grows) {
        lock_first_root(arena);
    }
    return list_unhindered_sizes(arena, config, error);
}

void bf_arena_clear(bf_arena *arena)
{
    bf_buddy_clear(&arena->buddy);
    bf_scheme_clear(&arena->scheme);
    bf_scheme_clear(&arena->unhindered);
}

static bool grow(bf_arena *arena, uint32_t size)
{
    bf_buddy *buddy = &arena->buddy;
    const uint32_t top = arena->scheme.size_count - 1;
    if (!arena->grows || !bf_grammar_yields(&buddy->grammar, top, size)) {
        return false;
    }
    uint32_t block = arena->locked;
    if (block == buddy->edge) {
        if (buddy->roots_entered[top] >= arena->scheme.roots[top]) {
            return false;
        }
        block = bf_buddy_enter_root(buddy, top);
    }
    if (block == BF_NONE) {
        return false;
    }
    /* Opening a part counts as the split that made it, unless it merges straight back. */
    const uint64_t merges = buddy->merges;
    const bool was_cut = buddy->blocks[block].left != buddy->edge;
    arena->locked = buddy->blocks[block].right;
    bf_buddy_release(buddy, block);
    buddy->splits += was_cut && buddy->merges == merges;
    buddy->merges = merges;
    return true;
}

bf_placement bf_arena_allocate(bf_arena *arena, bf_allocator *allocator, uint64_t words)
{
    const uint32_t size = bf_arena_size_for(&arena->scheme, words);
    if (size == arena->scheme.size_count) {
        const bf_scheme *all = &arena->unhindered;
        const uint32_t s = bf_scheme_size_for(all, words);
        return (bf_placement){BF_NOWHERE, s < all->size_count ? all->sizes[s] : UINT64_MAX, 0};
    }
    uint32_t block = bf_buddy_allocate(&arena->buddy, size);
    while (block == BF_NONE && grow(arena, size)) {
        block = bf_buddy_allocate(&arena->buddy, size);
    }
    bf_placement placement = bf_allocator_place(
        allocator,
        block == BF_NONE ? BF_NOWHERE : arena->buddy.blocks[block].address - allocator->origin,
        arena->scheme.sizes[size]);
    placement.handle = block;
    return placement;
}

void bf_arena_release(bf_arena *arena, bf_allocator *allocator, bf_placement placement)
{
    BF_ASSERT(arena->buddy.blocks[placement.handle].address ==
              allocator->origin + placement.address);
    bf_buddy_free(&arena->buddy, placement.handle);
    bf_allocator_vacate(allocator, placement);
}

const char *bf_arena_verify(const bf_arena *arena, const bf_allocator *allocator)
{
    if (arena->buddy.used_words + allocator->holes.free_words != allocator->memory) {
        return "the busy blocks and the holes do not add up to the arena";
    }
    return NULL;
}

static const char *verify(const bf_allocator *allocator)
{
    const char *fault = bf_arena_verify(allocator->state, allocator);
    return fault != NULL ? fault : bf_allocator_verify_words(allocator);
}

static bool init(bf_allocator *allocator, bf_error *error)
{
    return bf_arena_init(allocator->state, allocator, error);
}

static bf_placement allocate(bf_allocator *allocator, uint64_t words)
{
    return bf_arena_allocate(allocator->state, allocator, words);
}

static void release(bf_allocator *allocator, bf_placement placement)
{
    bf_arena_release(allocator->state, allocator, placement);
}

static void clear(bf_allocator *allocator)
{
    bf_arena_clear(allocator->state);
}

const bf_allocator_kind bf_buddy_kind = {
    .name = "buddy",
    .summary = "the scheme's buddy system",
    .uses_scheme = true,
    .plain_buddy = true,
    .state_size = sizeof(bf_arena),
    .init = init,
    .allocate = allocate,
    .release = release,
    .clear = clear,
    .verify = verify,
};
