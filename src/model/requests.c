#include "model/requests.h"

#include <stdlib.h>

#include "base/integer.h"

static void component_clear(bf_component *component)
{
    for (size_t i = 0; i < component->bin_count; i++) {
        mpq_clear(component->bins[i].weight);
    }
    free(component->bins);
    mpz_clear(component->denominator);
    bf_curve *curve = &component->curve;
    mpq_clears(component->rate, curve->slope, curve->curvature, curve->centre, NULL);
}

static void requests_clear(void *object)
{
    bf_requests *requests = object;
    for (size_t i = 0; i < requests->count; i++) {
        component_clear(&requests->components[i]);
    }
    free(requests->components);
    bf_buffer_clear(&requests->label);
    bf_buffer_clear(&requests->notes);
}

bf_requests *bf_requests_new(bf_pool *pool)
{
    bf_requests *requests = BF_POOL_NEW(pool, bf_requests, 1);
    if (requests == NULL || !bf_pool_adopt(pool, requests, requests_clear)) {
        return NULL;
    }
    return requests;
}

bool bf_requests_add(bf_component **component, bf_requests *requests, bf_error *error)
{
    if (requests->count == BF_MAX_COMPONENTS) {
        return BF_REJECT(error, "a mixture has at most %d parts; join some into one table",
                         BF_MAX_COMPONENTS);
    }
    if (!BF_RESERVE(requests->components, requests->capacity, requests->count + 1)) {
        return BF_NO_MEMORY(error);
    }
    bf_component *added = &requests->components[requests->count++];
    *added = (bf_component){.min = UINT64_MAX};
    mpq_inits(added->rate, added->curve.slope, added->curve.curvature, added->curve.centre, NULL);
    mpq_set_ui(added->rate, 1, 1);
    mpz_init_set_ui(added->denominator, 1);
    *component = added;
    return true;
}

void bf_requests_drop_last(bf_requests *requests)
{
    component_clear(&requests->components[--requests->count]);
}

bool bf_component_admit(bf_component *component, const mpq_t weight, bf_error *error)
{
    if (!mpz_divisible_p(component->denominator, mpq_denref(weight))) {
        mpz_lcm(component->denominator, component->denominator, mpq_denref(weight));
    }
    return mpz_sizeinbase(component->denominator, 10) <= BF_MAX_DENOMINATOR_DIGITS ||
           BF_REJECT(error,
                     "the weights' common denominator passes %d digits; write them as decimals",
                     BF_MAX_DENOMINATOR_DIGITS);
}

bool bf_component_add_bin(bf_component *component, uint64_t min, uint64_t max, const mpq_t weight,
                          bf_error *error)
{
    if (mpq_sgn(weight) == 0) {
        return true;
    }
    if (component->bin_count == BF_MAX_BINS) {
        return BF_REJECT(error, "more than %d sizes or bins; group them into wider bins",
                         BF_MAX_BINS);
    }
    if (!bf_component_admit(component, weight, error)) {
        return false;
    }
    if (!BF_RESERVE(component->bins, component->bin_capacity, component->bin_count + 1)) {
        return BF_NO_MEMORY(error);
    }
    bf_bin *bin = &component->bins[component->bin_count++];
    bin->min = min;
    bin->max = max;
    mpq_init(bin->weight);
    mpq_set(bin->weight, weight);
    component->min = bf_min(component->min, min);
    component->max = bf_max(component->max, max);
    return true;
}

uint64_t bf_requests_largest(const bf_requests *requests)
{
    uint64_t largest = 0;
    for (size_t i = 0; i < requests->count; i++) {
        largest = bf_max(largest, requests->components[i].max);
    }
    return largest;
}
