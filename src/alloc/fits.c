/* First, best and worst fit. Each takes the low end of its hole, and the lowest hole on a tie. */
#include "alloc/allocator.h"

static bool init(bf_allocator *allocator, bf_error *error)
{
    (void)error;
    allocator->holes.ranked = allocator->kind == &bf_best_fit_kind;
    bf_allocator_open(allocator, allocator->config->unit);
    return true;
}

static bf_placement first_fit(bf_allocator *allocator, uint64_t words)
{
    words = bf_round_to(words, allocator->grain);
    return bf_allocator_place(allocator, bf_holes_first(&allocator->holes, words).start, words);
}

static bf_placement best_fit(bf_allocator *allocator, uint64_t words)
{
    words = bf_round_to(words, allocator->grain);
    return bf_allocator_place(allocator, bf_holes_best(&allocator->holes, words).start, words);
}

/* The open end of an unbounded arena would always be the worst, so it is the last resort. */
static bf_placement worst_fit(bf_allocator *allocator, uint64_t words)
{
    const uint64_t longest =
        bf_tree_longest(&allocator->holes.by_address, allocator->config->spec.memory > 0);
    words = bf_round_to(words, allocator->grain);
    return bf_allocator_place(
        allocator, bf_holes_first(&allocator->holes, bf_max(words, longest)).start, words);
}

const bf_allocator_kind bf_first_fit_kind = {"first-fit",         0,    true, init, first_fit,
                                             bf_allocator_vacate, NULL, NULL};
const bf_allocator_kind bf_best_fit_kind = {"best-fit",          0,    false, init, best_fit,
                                            bf_allocator_vacate, NULL, NULL};
const bf_allocator_kind bf_worst_fit_kind = {"worst-fit",         0,    false, init, worst_fit,
                                             bf_allocator_vacate, NULL, NULL};

/* With every size at every address, the lowest free run of a size is the first fit. */
const bf_allocator_kind bf_complete_kind = {"complete",          0,    true, init, first_fit,
                                            bf_allocator_vacate, NULL, NULL};
