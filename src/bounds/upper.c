/*
 * The bound for the worst order of requests. If the small ones come first, no piece left over from
 * a split is ever used. Each size then needs a part of the memory to itself, in proportion to p(s)
 * / y(s), and these parts make up the whole. So
 *
 *     upper = 1 - S / (M * the sum of p(s) / y(s))
 */
#include "base/verify.h"
#include "bounds/bounds.h"
#include "bounds/cutting.h"

bool bf_bounds_upper(bf_bounds *bounds, const bf_scheme *scheme, bf_error *error)
{
    const bf_demand *demand = &bounds->demand;
    bf_pool pool = {0};
    bf_cutting cutting;
    bounds->most = BF_POOL_NEW(&bounds->pool, uint64_t, scheme->size_count);
    mpq_t *scratch = bf_pool_rationals(&pool, 2);
    if (!bf_cutting_init(&cutting, scheme, &pool) || bounds->most == NULL) {
        bf_pool_clear(&pool);
        return BF_NO_MEMORY(error);
    }
    mpq_ptr required = scratch[0];
    mpq_ptr term = scratch[1];
    bool one_loss = true; /* if every size fills the same words, the weights do not matter */
    uint64_t filled = 0;
    for (uint32_t s = 0; s <= demand->largest; s++) {
        if (bf_demand_requests(demand, s)) {
            bf_cutting_solve(&cutting, scheme, s);
            bounds->most[s] = cutting.blocks;
            one_loss &= filled == 0 || filled == cutting.blocks * scheme->sizes[s];
            filled = cutting.blocks * scheme->sizes[s];
            mpz_set(mpq_numref(term), demand->weight[s]);
            mpz_set_ui(mpq_denref(term), cutting.blocks);
            mpq_canonicalize(term);
            mpq_add(required, required, term);
        }
    }
    mpq_inv(required, required);
    bf_free_share(bounds->external[BF_UPPER].value, required, demand, scheme->memory);
    BF_ASSERT(mpq_sgn(bounds->external[BF_UPPER].value) >= 0);
    bf_figure_settle(&bounds->external[BF_UPPER], demand->exact || one_loss);
    bf_pool_clear(&pool);
    return true;
}
