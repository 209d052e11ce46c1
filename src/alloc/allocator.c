#include "alloc/allocator.h"

/* One row for each allocator, in the order of the help and of the results. */
#define EACH_KIND(ROW)                                                                             \
    ROW(bf_buddy_kind)                                                                             \
    ROW(bf_modified_kind)                                                                          \
    ROW(bf_multiple_kind)                                                                          \
    ROW(bf_complete_kind)                                                                          \
    ROW(bf_first_fit_kind)                                                                         \
    ROW(bf_best_fit_kind)                                                                          \
    ROW(bf_worst_fit_kind)                                                                         \
    ROW(bf_slab_kind)                                                                              \
    ROW(bf_paging_kind)                                                                            \
    ROW(bf_tlsf_kind)                                                                              \
    ROW(bf_half_fit_kind)

#define DECLARE(kind) extern const bf_allocator_kind kind;
#define ADDRESS(kind) &(kind),

EACH_KIND(DECLARE) /* NOLINT(readability-redundant-declaration): two are in the header too */
const bf_allocator_kind *const bf_allocator_kinds[] = {EACH_KIND(ADDRESS) NULL};

size_t bf_allocator_kind_count(void)
{
    return BF_COUNT(bf_allocator_kinds) - 1;
}

bool bf_allocator_init(bf_allocator *allocator, const bf_allocator_kind *kind,
                       const bf_allocator_config *config, bf_error *error)
{
    *allocator = (bf_allocator){.kind = kind, .config = config};
    allocator->state = bf_pool_array(&allocator->pool, kind->state_size, 1);
    if (allocator->state == NULL) {
        return BF_NO_MEMORY(error);
    }
    return kind->init(allocator, error);
}

void bf_allocator_clear(bf_allocator *allocator)
{
    if (allocator->state != NULL && allocator->kind->clear != NULL) {
        allocator->kind->clear(allocator);
    }
    bf_holes_clear(&allocator->holes);
    bf_pool_clear(&allocator->pool);
}

bool bf_allocator_is_sound(const bf_allocator *allocator, bf_error *error)
{
    if (allocator->holes.failed) {
        return BF_NO_MEMORY(error);
    }
    return allocator->buddy == NULL || bf_buddy_is_sound(allocator->buddy, error);
}

static void verify_if_due(bf_allocator *allocator)
{
    BF_VERIFY_IF_DUE(&allocator->verify_countdown,
                     allocator->holes.by_address.count +
                         (allocator->buddy != NULL ? allocator->buddy->block_count : 0),
                     bf_allocator_verify(allocator));
}

bf_placement bf_allocator_allocate(bf_allocator *allocator, uint64_t words)
{
    BF_ASSERT(words > 0);
    const bf_placement placement = allocator->kind->allocate(allocator, words);
    if (placement.address != BF_NOWHERE) {
        BF_ASSERT(placement.words >= words && placement.address < allocator->watermark);
        allocator->held_words += placement.words;
    }
    verify_if_due(allocator);
    return placement;
}

void bf_allocator_release(bf_allocator *allocator, bf_placement placement)
{
    BF_ASSERT(placement.address != BF_NOWHERE && placement.words <= allocator->held_words);
    allocator->kind->release(allocator, placement);
    allocator->held_words -= placement.words;
    verify_if_due(allocator);
}

bool bf_allocator_resize(bf_allocator *allocator, bf_placement *placement, uint64_t words)
{
    BF_ASSERT(words > 0 && placement->address != BF_NOWHERE);
    const uint64_t had = placement->words;
    if (allocator->kind->resize == NULL || !allocator->kind->resize(allocator, placement, words)) {
        return false;
    }
    BF_ASSERT(placement->words >= words);
    allocator->held_words = allocator->held_words - had + placement->words;
    verify_if_due(allocator);
    return true;
}

static bool is_free_above_watermark(const bf_allocator *allocator)
{
    const bf_span_tree *tree = &allocator->holes.by_address;
    uint32_t around[2];
    bf_tree_around(around, tree, (bf_span){BF_NOWHERE, 0});
    const bf_span last = around[0] != 0 ? tree->nodes[around[0]].span : (bf_span){0, 0};
    if (allocator->watermark == allocator->memory) {
        return last.start + last.length <= allocator->memory;
    }
    return allocator->watermark < allocator->memory && last.start <= allocator->watermark &&
           last.start + last.length == allocator->memory;
}

const char *bf_allocator_verify(const bf_allocator *allocator)
{
    bf_error ignored = {0};
    if (!bf_allocator_is_sound(allocator, &ignored)) {
        return NULL;
    }
    const char *fault = bf_holes_verify(&allocator->holes);
    if (fault == NULL && allocator->buddy != NULL) {
        fault = bf_buddy_verify(allocator->buddy);
    }
    if (fault != NULL) {
        return fault;
    }
    if (!allocator->holes.paused && !is_free_above_watermark(allocator)) {
        return "the last hole does not run from the watermark to the end of the arena";
    }
    return allocator->kind->verify != NULL ? allocator->kind->verify(allocator) : NULL;
}

const char *bf_allocator_verify_words(const bf_allocator *allocator)
{
    if (allocator->held_words + allocator->holes.free_words != allocator->memory) {
        return "the held words and the holes do not add up to the arena";
    }
    return NULL;
}

void bf_allocator_open(bf_allocator *allocator, uint64_t grain)
{
    const uint64_t stated = allocator->config->spec.memory;
    allocator->grain = grain;
    allocator->memory = (stated > 0 ? stated : BF_MAX_SIZE) / grain * grain;
    bf_holes_give(&allocator->holes, (bf_span){0, allocator->memory});
}

void bf_allocator_occupy(bf_allocator *allocator, bf_span span)
{
    BF_ASSERT(span.length > 0 && span.start + span.length <= allocator->memory);
    bf_holes_take(&allocator->holes, span);
    allocator->watermark = bf_max(allocator->watermark, span.start + span.length);
}

bf_placement bf_allocator_place(bf_allocator *allocator, uint64_t address, uint64_t words)
{
    if (address != BF_NOWHERE) {
        bf_allocator_occupy(allocator, (bf_span){address, words});
    }
    return (bf_placement){address, words, 0};
}

void bf_allocator_vacate(bf_allocator *allocator, bf_placement placement)
{
    bf_holes_give(&allocator->holes, (bf_span){placement.address, placement.words});
}
