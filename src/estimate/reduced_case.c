/*
 * Makes a case with far fewer blocks, which should waste about the same share of its memory.
 * Requests too large for a smaller memory are left out, and the smallest may be pooled into larger
 * blocks of the same total size. Each block size that remains gets one typical request. Lifetimes
 * shrink with the number of blocks, so that the memory is as heavily loaded as before.
 * sim/scaled_case.h then halves the memory itself.
 */
#include "estimate/reduced_case.h"

#include <math.h>

#include "base/verify.h"
#include "sim/sampler.h"
#include "sim/scaled_case.h"

enum {
    /* A top block of four of the largest requested ones can be cut for either series of `double`.
     */
    TOP_OVER_LARGEST = 4,
    /* With this many top blocks, the last one is too small a share of the memory to matter. */
    ENOUGH_ROOTS = 512
};

/* The stored requests of one component that take one block size. */
typedef struct {
    double blocks;
    double words;
} tally;

double bf_space_above(const bf_scheme *scheme, const bf_demand *demand, uint32_t size)
{
    double all = 0;
    double above = 0;
    for (uint32_t s = 0; s <= demand->largest; s++) {
        const double words = bf_demand_share(demand, s) * (double)scheme->sizes[s];
        all += words;
        above += s > size ? words : 0;
    }
    return above / all;
}

static double pooled_share(const bf_scheme *scheme, uint32_t size, bf_reduction reduction)
{
    return fmin((double)scheme->sizes[size] / (double)scheme->sizes[reduction.smallest], 1);
}

double bf_reduction_factor(const bf_scheme *scheme, const bf_demand *demand, bf_reduction reduction)
{
    double blocks = 0;
    for (uint32_t s = 0; s <= reduction.largest; s++) {
        blocks += bf_demand_share(demand, s) * pooled_share(scheme, s, reduction);
    }
    return ldexp(blocks, -reduction.halvings);
}

static uint64_t shrink(uint64_t ticks, double factor)
{
    return ticks == 0 ? 0 : bf_max((uint64_t)round((double)ticks * factor), 1);
}

static bf_lifetime shrink_lifetime(bf_lifetime lifetime, double factor)
{
    return (bf_lifetime){lifetime.kind, shrink(lifetime.min, factor), shrink(lifetime.max, factor)};
}

/* `tallies` has a row of `size_count` for each component. */
static void count_cells(tally *tallies, const bf_case *original, const bf_sampler *sampler,
                        bf_reduction reduction)
{
    const bf_scheme *scheme = &original->scheme;
    for (size_t i = 0; i < sampler->cell_count; i++) {
        const bf_cell *cell = &sampler->cells[i];
        if (cell->size > reduction.largest) {
            continue;
        }
        const bool pooled = cell->size < reduction.smallest;
        const uint32_t size = pooled ? reduction.smallest : cell->size;
        const double blocks =
            sampler->stored_share[i] * pooled_share(scheme, cell->size, reduction);
        const double words = pooled ? (double)(scheme->sizes[size] - original->header)
                                    : (double)cell->first + (double)(cell->width - 1) / 2;
        tally *into = &tallies[(size_t)cell->component * scheme->size_count + size];
        into->blocks += blocks;
        into->words += blocks * words;
    }
}

/* The mean request, held within the sizes that take this block in spite of rounding. */
static uint64_t typical_request(const bf_case *original, uint32_t size, const tally *counted)
{
    const uint64_t *sizes = original->scheme.sizes;
    const uint64_t words = (uint64_t)round(counted->words / counted->blocks) + original->header;
    const uint64_t least = size == 0 ? 0 : sizes[size - 1] + 1;
    return bf_min(bf_max(words, least), sizes[size]) - original->header;
}

static bool add_component(bf_requests *requests, const bf_case *original, const tally *row,
                          bf_lifetime lifetime, bf_error *error)
{
    bf_component *component;
    if (!bf_requests_add(&component, requests, error)) {
        return false;
    }
    mpq_t weight;
    mpq_init(weight);
    double stored = 0;
    bool ok = true;
    for (uint32_t s = 0; ok && s < original->scheme.size_count; s++) {
        if (row[s].blocks > 0) {
            const uint64_t request = typical_request(original, s, &row[s]);
            mpq_set_d(weight, row[s].blocks);
            ok = bf_component_add_bin(component, request, request, weight, error);
            stored += row[s].blocks;
        }
    }
    mpq_clear(weight);
    component->lifetime = lifetime;
    mpq_set_d(component->rate, stored / (double)bf_max(lifetime.min + lifetime.max, 1));
    if (ok && mpq_sgn(component->rate) == 0) {
        bf_requests_drop_last(requests);
    }
    return ok;
}

static bool reduce_requests(bf_requests *requests, const bf_case *original, bf_reduction reduction,
                            double factor, bf_error *error)
{
    const size_t components = original->requests->count;
    const size_t sizes = original->scheme.size_count;
    bf_sampler sampler;
    bool ok = bf_sampler_init(&sampler, original, (bf_lifetime){BF_LIFETIME_UNIFORM, 1, 1}, error);
    tally *tallies = BF_POOL_NEW(&sampler.pool, tally, components * sizes);
    ok = ok && (tallies != NULL || BF_NO_MEMORY(error));
    if (ok) {
        count_cells(tallies, original, &sampler, reduction);
    }
    for (size_t c = 0; ok && c < components; c++) {
        const bf_lifetime lifetime = shrink_lifetime(bf_case_lifetime(original, c), factor);
        ok = add_component(requests, original, tallies + c * sizes, lifetime, error);
    }
    bf_sampler_clear(&sampler);
    return ok &&
           (requests->count > 0 || BF_RULE_OUT(error, "the reduced case would have no requests"));
}

/* The top block keeps its share of the memory, unless that is negligible or too small for use. */
static uint64_t reduced_top(const bf_case *original, bf_reduction reduction)
{
    const bf_scheme *scheme = &original->scheme;
    const uint64_t top = bf_scheme_largest(scheme);
    const uint64_t largest = bf_min(scheme->sizes[reduction.largest], top / TOP_OVER_LARGEST + 1);
    const uint64_t negligible = (scheme->memory >> reduction.halvings) / ENOUGH_ROOTS;
    const uint64_t useful = bf_max(TOP_OVER_LARGEST * largest, negligible);
    return bf_min(top, bf_max(top >> reduction.halvings, useful));
}

/* Until then the case has its reduced requests under the original's scheme. */
static bool reduce_memory(bf_case *subject, bf_reduction reduction, bf_error *error)
{
    const bf_case full = *subject;
    bf_demand demand;
    const bool ok = bf_demand_init(&demand, &full, error) &&
                    bf_case_resize_under(subject, &full, &demand, -reduction.halvings,
                                         reduced_top(&full, reduction), error);
    bf_demand_clear(&demand);
    subject->protocol = full.protocol; /* its times are shrunk already, so they are kept */
    return ok;
}

bool bf_reduced_case_init(bf_reduced_case *reduced, const bf_case *original,
                          const bf_demand *demand, bf_reduction reduction, bf_error *error)
{
    BF_ASSERT(reduction.smallest <= reduction.largest && reduction.largest <= demand->largest);
    *reduced = (bf_reduced_case){0};
    bf_requests *requests = bf_requests_new(&reduced->pool);
    if (requests == NULL) {
        return BF_NO_MEMORY(error);
    }
    const double factor = bf_reduction_factor(&original->scheme, demand, reduction);
    if (!reduce_requests(requests, original, reduction, factor, error)) {
        return false;
    }
    bf_case *subject = &reduced->subject;
    *subject = (bf_case){.spec = original->spec,
                         .scheme = original->scheme,
                         .header = original->header,
                         .requests = requests,
                         .protocol = original->protocol};
    subject->scheme.pool = (bf_pool){0}; /* its arrays stay the original's */
    subject->protocol.warmup = shrink(original->protocol.warmup, factor);
    if (reduction.halvings > 0 && !reduce_memory(subject, reduction, error)) {
        return false;
    }
    return bf_bounds_init(&reduced->bounds, subject, error);
}

void bf_reduced_case_clear(bf_reduced_case *reduced)
{
    bf_bounds_clear(&reduced->bounds);
    bf_case_clear(&reduced->subject);
    bf_pool_clear(&reduced->pool);
}
