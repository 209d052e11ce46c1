/*
 * The bound for the best order of requests. If the large ones come first, every piece left over
 * from their splits is there for the smaller ones, and only the number of blocks of each size
 * matters. So
 *
 *     lower = 1 - n * S / M
 *
 * for the n of the best packing (bounds/packing.h). The rest of this file decides whether that
 * fraction may be called exact when the weights had to be rounded.
 */
#include "base/verify.h"
#include "bounds/bounds.h"

enum {
    MAX_SIZES_TO_PROBE = 64, /* each costs a packing; with more, the figure is left as inexact */
    PROBE_BITS = 128 /* a probe must move a weight by well over its error, a relative 2^-160 */
};

static void free_share_of(mpq_t external, const bf_packing *packing, const bf_demand *demand,
                          uint64_t memory)
{
    bf_set_ratio(external, packing->multiple, packing->scale);
    bf_free_share(external, external, demand, memory);
}

/* Raises one weight by a relative 2^-PROBE_BITS, and tells whether the lower bound stays put. */
static bool survives_probe(bool *same, const bf_bounds *bounds, const bf_scheme *scheme,
                           uint32_t size, bf_error *error)
{
    bf_pool pool = {0};
    const bf_demand *demand = &bounds->demand;
    bf_demand probe = {.weight = bf_pool_integers(&pool, scheme->size_count + 1)};
    mpq_t *lower = bf_pool_rationals(&pool, 1);
    if (pool.failed) {
        bf_pool_clear(&pool);
        return BF_NO_MEMORY(error);
    }
    probe.block_words = probe.weight[scheme->size_count];
    for (uint32_t s = 0; s <= demand->largest; s++) {
        mpz_mul_2exp(probe.weight[s], demand->weight[s], PROBE_BITS);
        mpz_addmul_ui(probe.weight[s], demand->weight[s], s == size);
        mpz_addmul_ui(probe.block_words, probe.weight[s], scheme->sizes[s]);
    }
    bf_packing packing;
    const bool ok = bf_packing_init(&packing, scheme, probe.weight, error);
    if (ok) {
        free_share_of(*lower, &packing, &probe, scheme->memory);
    }
    *same = ok && mpq_equal(*lower, bounds->external[BF_LOWER].value);
    bf_packing_clear(&packing);
    bf_pool_clear(&pool);
    return ok || bf_can_skip(error);
}

/*
 * Whether the figure is exact though the weights are not. The mixes that pack at least so well
 * form a convex cone, and the true mix lies inside the probes' cone. If the figure is the same
 * at every probe and at a point inside, it is the same throughout.
 */
static bool ignores_weights(bool *ignores, const bf_bounds *bounds, const bf_scheme *scheme,
                            bf_error *error)
{
    const bf_demand *demand = &bounds->demand;
    if (mpq_sgn(bounds->external[BF_UPPER].value) == 0 && bounds->external[BF_UPPER].exact) {
        *ignores = true;
        return true;
    }
    const bool short_fraction =
        mpz_cmp_ui(mpq_denref(bounds->external[BF_LOWER].value), scheme->memory) <= 0;
    *ignores = short_fraction && demand->requested <= MAX_SIZES_TO_PROBE;
    for (uint32_t s = 0; *ignores && s <= demand->largest; s++) {
        if (bf_demand_requests(demand, s) && !survives_probe(ignores, bounds, scheme, s, error)) {
            return false;
        }
    }
    return true;
}

bool bf_bounds_lower(bf_bounds *bounds, const bf_scheme *scheme, bf_error *error)
{
    const bf_demand *demand = &bounds->demand;
    const bf_packing *packing = &bounds->packing;
    if (!bf_packing_init(&bounds->packing, scheme, demand->weight, error)) {
        return false;
    }
    const bool exact = bf_demand_shares_exact(demand);
    bf_figure *lower = &bounds->external[BF_LOWER];
    free_share_of(lower->value, packing, demand, scheme->memory);
    BF_ASSERT(mpq_sgn(lower->value) >= 0); /* the packed blocks fit in the memory */
    bool lower_is_exact = exact;
    if (!exact && !ignores_weights(&lower_is_exact, bounds, scheme, error)) {
        return false;
    }
    bf_figure_settle(lower, lower_is_exact);

    mpq_ptr n = bounds->capacity.value;
    mpz_mul(mpq_numref(n), packing->multiple, demand->total);
    mpz_set(mpq_denref(n), packing->scale);
    mpq_canonicalize(n);
    bf_figure_settle(&bounds->capacity, exact);

    /* Smaller requested sizes have no price, so there are blocks of them to spare. */
    uint32_t s = 0;
    while (!bf_demand_requests(demand, s) || mpz_sgn(packing->price[s]) == 0) {
        BF_ASSERT(s < demand->largest); /* the verified mix has a price */
        s++;
    }
    bounds->limiting = s;
    return true;
}
