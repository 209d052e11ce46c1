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
    ROW(bf_paging_kind)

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
    return (allocator->state != NULL || BF_NO_MEMORY(error)) && kind->init(allocator, error);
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
    return (!allocator->holes.failed || BF_NO_MEMORY(error)) &&
           (allocator->buddy == NULL || bf_buddy_is_sound(allocator->buddy, error));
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
