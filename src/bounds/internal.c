/*
 * Internal fragmentation, in all and for each block size. It is a ratio of two sums, all the waste
 * over all the allocated words, and not a mean of each request's own ratio: a large block counts
 * for more. A header counts as waste.
 */
#include "bounds/internal.h"

#include "base/integer.h"

static void divide(mpq_t value, const mpz_t divisor)
{
    mpz_mul(mpq_denref(value), mpq_denref(value), divisor);
    mpq_canonicalize(value);
}

void bf_internal_of(bf_figure *internal, const bf_demand *demand, const mpz_t block_words)
{
    mpq_set_ui(internal->value, 0, 1);
    for (uint32_t s = 0; s <= demand->largest; s++) {
        mpq_add(internal->value, internal->value, demand->words[s]);
    }
    divide(internal->value, block_words);
    bf_complement(internal->value, internal->value);
    bf_figure_settle(internal, demand->exact);
}

void bf_size_waste_init(bf_size_waste *row, const bf_scheme *scheme, const bf_demand *demand,
                        uint32_t size)
{
    bf_figure_init(&row->share);
    bf_figure_init(&row->waste);
    bf_figure_init(&row->contribution);
    bf_set_ratio(row->share.value, demand->weight[size], demand->total);
    mpq_t allocated;
    mpq_init(allocated);
    mpz_mul_ui(mpq_numref(allocated), demand->weight[size], scheme->sizes[size]);
    mpq_sub(row->contribution.value, allocated, demand->words[size]);
    mpq_div(row->waste.value, row->contribution.value, allocated);
    divide(row->contribution.value, demand->block_words);
    mpq_clear(allocated);
    bf_figure_settle(&row->share, bf_demand_shares_exact(demand));
    bf_figure_settle(&row->waste, demand->exact);
    bf_figure_settle(&row->contribution, demand->exact);
}

void bf_size_waste_clear(bf_size_waste *row)
{
    bf_figure_clear(&row->share);
    bf_figure_clear(&row->waste);
    bf_figure_clear(&row->contribution);
}

uint32_t bf_worst_size(const bf_scheme *scheme, const bf_demand *demand)
{
    uint32_t worst = demand->largest;
    for (uint32_t s = worst; s-- > 0;) {
        if (bf_demand_requests(demand, s) &&
            (bf_uint128)demand->smallest[s] * scheme->sizes[worst] <=
                (bf_uint128)demand->smallest[worst] * scheme->sizes[s]) {
            worst = s;
        }
    }
    return worst;
}
