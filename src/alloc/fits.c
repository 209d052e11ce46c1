/* First, best and worst fit. Each takes the low end of its hole, and the lowest hole on a tie. */
#include "alloc/allocator.h"

static bool init(bf_allocator *allocator, bf_error *error)
{
    (void)error;
    bf_allocator_open(allocator, allocator->config->unit);
    return true;
}

static bool init_ranked(bf_allocator *allocator, bf_error *error)
{
    allocator->holes.ranked = true;
    return init(allocator, error);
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

const bf_allocator_kind bf_first_fit_kind = {
    .name = "first-fit",
    .summary = "the lowest hole that is long enough",
    .monotonic = true,
    .baseline = true,
    .init = init,
    .allocate = first_fit,
    .release = bf_allocator_vacate,
    .verify = bf_allocator_verify_words,
};

const bf_allocator_kind bf_best_fit_kind = {
    .name = "best-fit",
    .summary = "the shortest hole that is long enough",
    .init = init_ranked,
    .allocate = best_fit,
    .release = bf_allocator_vacate,
    .verify = bf_allocator_verify_words,
};

const bf_allocator_kind bf_worst_fit_kind = {
    .name = "worst-fit",
    .summary = "the longest hole",
    .init = init,
    .allocate = worst_fit,
    .release = bf_allocator_vacate,
    .verify = bf_allocator_verify_words,
};

/* With every size at every address, the lowest free run of a size is the first fit. */
const bf_allocator_kind bf_complete_kind = {
    .name = "complete",
    .summary = "a buddy system with every size at every address",
    .as_first_fit = true,
    .monotonic = true,
    .init = init,
    .allocate = first_fit,
    .release = bf_allocator_vacate,
    .verify = bf_allocator_verify_words,
};
