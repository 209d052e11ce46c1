#include "model/profile.h"

#include "base/figure.h"
#include "base/integer.h"

const unsigned bf_quantile_levels[] = {100, 500, 900, 990, 999};

static void add_to_octaves(bf_profile *profile, const bf_bin *bin, double share)
{
    const double each = share / (double)(bin->max - bin->min + 1);
    for (uint64_t first = bin->min; first <= bin->max;) {
        const int octave = first <= 1 ? 0 : 64 - __builtin_clzll(first - 1);
        const uint64_t last = bf_min(bin->max, UINT64_C(1) << octave);
        const double weight = each * (double)(last - first + 1);
        profile->weight[octave] += weight;
        profile->words[octave] += weight * (double)(first + last) / 2;
        first = last + 1;
    }
}

/* The first size in the bin by which `wanted` of its weight has been passed. */
static uint64_t size_within(const bf_bin *bin, mpq_t wanted)
{
    mpq_div(wanted, wanted, bin->weight);
    mpz_mul_ui(mpq_numref(wanted), mpq_numref(wanted), bin->max - bin->min + 1);
    mpz_cdiv_q(mpq_numref(wanted), mpq_numref(wanted), mpq_denref(wanted));
    return bin->min + mpz_get_ui(mpq_numref(wanted)) - 1;
}

static void find_quantiles(bf_profile *profile, const bf_component *component, const mpq_t total)
{
    mpq_t before;
    mpq_t wanted;
    mpq_inits(before, wanted, NULL);
    const bf_bin *bin = component->bins;
    for (int q = 0; q < BF_QUANTILES; q++) {
        mpq_set_ui(wanted, bf_quantile_levels[q], 1000);
        mpq_canonicalize(wanted);
        mpq_mul(wanted, wanted, total);
        mpq_sub(wanted, wanted, before);
        for (; mpq_cmp(wanted, bin->weight) > 0; bin++) {
            mpq_sub(wanted, wanted, bin->weight);
            mpq_add(before, before, bin->weight);
        }
        profile->quantiles[q] = size_within(bin, wanted);
    }
    mpq_clears(before, wanted, NULL);
}

void bf_profile_init(bf_profile *profile, const bf_component *component)
{
    *profile = (bf_profile){0};
    mpq_t total;
    mpq_t share;
    mpq_inits(total, share, NULL);
    for (size_t i = 0; i < component->bin_count; i++) {
        mpq_add(total, total, component->bins[i].weight);
    }
    for (size_t i = 0; i < component->bin_count; i++) {
        mpq_div(share, component->bins[i].weight, total);
        add_to_octaves(profile, &component->bins[i], bf_nearest_double(share));
    }
    for (int k = 0; k < BF_OCTAVES; k++) {
        profile->mean += profile->words[k];
    }
    for (int k = 0; profile->mean > 0 && k < BF_OCTAVES; k++) {
        profile->words[k] /= profile->mean;
    }
    find_quantiles(profile, component, total);
    mpq_clears(total, share, NULL);
}
