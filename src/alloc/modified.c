/*
 * The modified buddy system of Chang and Gehringer, and Lo's multiple buddy system: find an
 * aligned free run of a size from a set, but mark only the units that were asked for.
 */
#include "alloc/allocator.h"

typedef struct {
    bf_alignment alignments[2 * BF_MAX_SIZE_SETS]; /* each set, and then each set shifted */
    size_t sets;
} state;

_Static_assert(2 * BF_MAX_SIZE_SETS <= BF_MARKS, "each alignment needs a mark");

static bool open_sets(bf_allocator *allocator, const uint64_t *sets, size_t count, bf_error *error)
{
    const bf_allocator_config *config = allocator->config;
    state *s = allocator->state;
    s->sets = count;
    const uint64_t shift = bf_min(config->shift, BF_MAX_SIZE / config->unit) * config->unit;
    for (size_t i = 0; i < s->sets; i++) {
        const uint64_t units = sets[i];
        if (units > BF_MAX_SIZE / config->unit) {
            return BF_RULE_OUT(error, "a size set passes 2^62 words; use a smaller `min_block`");
        }
        s->alignments[i] = (bf_alignment){units * config->unit, 0};
        s->alignments[s->sets + i] = (bf_alignment){units * config->unit, shift};
    }
    allocator->holes.alignments = s->alignments;
    allocator->holes.alignment_count = shift > 0 ? 2 * s->sets : s->sets;
    bf_allocator_open(allocator, config->unit);
    return true;
}

static bool init_modified(bf_allocator *allocator, bf_error *error)
{
    const uint64_t powers_of_two = 1;
    return open_sets(allocator, &powers_of_two, 1, error);
}

static bool init_multiple(bf_allocator *allocator, bf_error *error)
{
    const bf_allocator_config *config = allocator->config;
    return open_sets(allocator, config->size_sets, config->size_set_count, error);
}

static bf_placement allocate(bf_allocator *allocator, uint64_t words)
{
    const state *s = allocator->state;
    words = bf_round_to(words, allocator->grain);
    uint64_t run = UINT64_MAX;
    size_t set = 0;
    unsigned doublings = 0;
    for (size_t i = 0; words <= BF_MAX_SIZE && i < s->sets; i++) {
        const uint64_t base = s->alignments[i].base;
        unsigned k = words > base ? (unsigned)(__builtin_clzll(base) - __builtin_clzll(words)) : 0;
        k += base << k < words;
        if (base << k < run) {
            run = base << k;
            set = i;
            doublings = k;
        }
    }
    if (run == UINT64_MAX) {
        return bf_allocator_place(allocator, BF_NOWHERE, run);
    }
    uint64_t address = bf_holes_aligned(&allocator->holes, set, doublings);
    BF_ASSERT(run >= words && (address == BF_NOWHERE || address % run == 0));
    if (allocator->config->shift > 0 &&
        (address == BF_NOWHERE || address + words > allocator->watermark)) {
        const uint64_t shifted = bf_holes_aligned(&allocator->holes, s->sets + set, doublings);
        if (address == BF_NOWHERE || shifted + words <= allocator->watermark) {
            address = shifted;
        }
    }
    return bf_allocator_place(allocator, address, address == BF_NOWHERE ? run : words);
}

const bf_allocator_kind bf_modified_kind = {
    .name = "modified",
    .summary = "binary buddy that keeps only the units asked for",
    .monotonic = true,
    .shifts = true,
    .state_size = sizeof(state),
    .init = init_modified,
    .allocate = allocate,
    .release = bf_allocator_vacate,
    .verify = bf_allocator_verify_words,
};

const bf_allocator_kind bf_multiple_kind = {
    .name = "multiple",
    .summary = "modified, with several series of block sizes",
    .monotonic = true,
    .shifts = true,
    .state_size = sizeof(state),
    .init = init_multiple,
    .allocate = allocate,
    .release = bf_allocator_vacate,
    .verify = bf_allocator_verify_words,
};
