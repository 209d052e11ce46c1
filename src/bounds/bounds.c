/*
 * Works out all the figures of a case, in the order in which they need each other. The demand gives
 * the internal figure. The upper bound finds each y(s), and the lower bound finds the best packing;
 * the improved bound and the allowance use both. Size classes have no memory, so they stop at the
 * first.
 */
#include "bounds/bounds.h"

#include "bounds/internal.h"

const char *const bf_bound_names[] = {"lower", "improved_upper", "upper", NULL};

void bf_free_share(mpq_t external, const mpq_t multiple, const bf_demand *demand, uint64_t memory)
{
    mpz_mul(mpq_numref(external), mpq_numref(multiple), demand->block_words);
    mpz_mul_ui(mpq_denref(external), mpq_denref(multiple), memory);
    mpq_canonicalize(external);
    bf_complement(external, external);
}

static void for_each_figure(bf_bounds *bounds, void (*apply)(bf_figure *))
{
    apply(&bounds->internal);
    apply(&bounds->internal_range[0]);
    apply(&bounds->internal_range[1]);
    apply(&bounds->capacity);
    apply(&bounds->allowance);
    for (int b = 0; b < BF_BOUND_COUNT; b++) {
        apply(&bounds->external[b]);
        apply(&bounds->total[b]);
    }
}

bool bf_bounds_init(bf_bounds *bounds, const bf_case *subject, bf_error *error)
{
    const bf_scheme *scheme = &subject->scheme;
    *bounds = (bf_bounds){.has_external = scheme->memory > 0, .initialised = true};
    for_each_figure(bounds, bf_figure_init);
    if (!bf_demand_init(&bounds->demand, subject, error)) {
        return false;
    }
    bf_internal_of(&bounds->internal, &bounds->demand, bounds->demand.block_words);
    bounds->binned = subject->requests->count == 1 && subject->requests->components[0].binned;
    if (bounds->binned) {
        bf_internal_range(bounds->internal_range, subject);
    }
    if (!bounds->has_external) {
        return true;
    }
    if (!bf_bounds_upper(bounds, scheme, error) || !bf_bounds_lower(bounds, scheme, error) ||
        !bf_bounds_improved_upper(bounds, scheme, error) ||
        !bf_bounds_allowance(bounds, scheme, error)) {
        return false;
    }
    for (int b = 0; b < BF_BOUND_COUNT; b++) {
        bf_figure_total(&bounds->total[b], &bounds->internal, &bounds->external[b]);
    }
    return true;
}

void bf_bounds_clear(bf_bounds *bounds)
{
    if (bounds->initialised) {
        for_each_figure(bounds, bf_figure_clear);
    }
    bf_demand_clear(&bounds->demand);
    bf_packing_clear(&bounds->packing);
    bf_pool_clear(&bounds->pool);
    *bounds = (bf_bounds){0};
}
