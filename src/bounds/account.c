/*
 * Restates the figures in words of the whole memory. The bounds are shares of the roots alone,
 * which flatters a scheme that spends much on metadata or leaves much of its memory outside any
 * root. Size classes have a loss of the same kind, in the tail of each slab that is too short for a
 * block.
 */
#include "bounds/account.h"

#include "base/verify.h"

const char *const bf_account_names[] = {"data", "rounding", "free", "metadata", "unusable", NULL};

void bf_account_init(bf_account *account, const bf_scheme *scheme, const bf_bounds *bounds,
                     bf_bound bound)
{
    bf_figure *words = account->words;
    for (int part = 0; part < BF_ACCOUNT_PARTS; part++) {
        bf_figure_init(&words[part]);
    }
    const bf_figure *external = &bounds->external[bound];
    mpq_ptr data = words[BF_ACCOUNT_DATA].value;
    mpq_ptr rounding = words[BF_ACCOUNT_ROUNDING].value;
    mpq_ptr unused = words[BF_ACCOUNT_FREE].value;
    mpq_set_ui(data, scheme->memory, 1);
    mpq_mul(unused, data, external->value);
    mpq_sub(data, data, unused);
    mpq_mul(rounding, data, bounds->internal.value);
    mpq_sub(data, data, rounding);
    mpq_set_ui(words[BF_ACCOUNT_METADATA].value, scheme->metadata_words, 1);
    mpq_set_ui(words[BF_ACCOUNT_UNUSABLE].value, scheme->unusable, 1);
    words[BF_ACCOUNT_FREE].exact = external->exact;
    words[BF_ACCOUNT_DATA].exact = external->exact && bounds->internal.exact;
    words[BF_ACCOUNT_ROUNDING].exact = words[BF_ACCOUNT_DATA].exact;
}

void bf_account_clear(bf_account *account)
{
    for (int part = 0; part < BF_ACCOUNT_PARTS; part++) {
        bf_figure_clear(&account->words[part]);
    }
}

void bf_overall_of(bf_figure *overall, const bf_figure *total, const bf_scheme *scheme)
{
    bf_complement(overall->value, total->value);
    bf_scale_by(overall->value, overall->value, scheme->memory, bf_scheme_whole(scheme));
    bf_complement(overall->value, overall->value);
    bf_figure_settle(overall, total->exact);
}

void bf_slab_waste_init(bf_slab_waste *waste, const bf_case *subject, const bf_demand *demand,
                        uint32_t size)
{
    const uint64_t slab = subject->spec.slab;
    const uint64_t blocks = slab / subject->scheme.sizes[size];
    BF_ASSERT(blocks > 0);
    bf_figure_init(&waste->tail);
    bf_figure_init(&waste->together);
    bf_figure_init(&waste->worst);
    mpq_set_ui(waste->tail.value, slab % subject->scheme.sizes[size], slab);
    mpq_canonicalize(waste->tail.value);
    mpq_set_ui(waste->worst.value, slab - blocks * demand->smallest[size], slab);
    mpq_canonicalize(waste->worst.value);
    mpq_ptr together = waste->together.value;
    mpq_set_z(together, demand->weight[size]);
    mpq_div(together, demand->words[size], together);
    bf_scale_by(together, together, blocks, slab);
    bf_complement(together, together);
    bf_figure_settle(&waste->together, demand->exact);
}

void bf_slab_waste_clear(bf_slab_waste *waste)
{
    bf_figure_clear(&waste->tail);
    bf_figure_clear(&waste->together);
    bf_figure_clear(&waste->worst);
}

void bf_slabs_waste(bf_figure *together, const bf_case *subject, const bf_demand *demand)
{
    const uint64_t slab = subject->spec.slab;
    mpq_t taken;
    mpq_t term;
    mpq_inits(taken, term, NULL);
    mpq_set_ui(together->value, 0, 1);
    for (uint32_t s = 0; s <= demand->largest; s++) {
        mpq_set_z(term, demand->weight[s]);
        bf_scale_by(term, term, slab, slab / subject->scheme.sizes[s]);
        mpq_add(taken, taken, term);
        mpq_add(together->value, together->value, demand->words[s]);
    }
    mpq_div(together->value, together->value, taken);
    bf_complement(together->value, together->value);
    bf_figure_settle(together, demand->exact);
    mpq_clears(taken, term, NULL);
}
