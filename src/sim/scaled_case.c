#include "sim/scaled_case.h"

/* Round budgets: a larger memory makes a sharper test, and affords fewer runs. */
enum {
    SCALE_DOWN_ABOVE = 60000, /* a memory that holds more is scaled down */
    ROOMY = 32,               /* but it keeps room for this many of the largest request, */
    SLOW_BLOCKS = 1000000,    /* unless it would then hold more than this */
};

/* Scales the counts of listed roots, if that keeps them all. */
static bool resize_roots(bf_scheme_spec *spec, int shift, bf_pool *pool)
{
    bf_root_group *roots = BF_POOL_NEW(pool, bf_root_group, spec->root_count);
    if (roots == NULL) {
        return false;
    }
    uint64_t memory = 0;
    for (size_t i = 0; i < spec->root_count; i++) {
        roots[i] = spec->roots[i];
        roots[i].count = shift < 0 ? roots[i].count >> -shift : roots[i].count << shift;
        memory += roots[i].count * roots[i].size;
        if (roots[i].count == 0) {
            return false;
        }
    }
    spec->roots = roots;
    spec->memory = memory;
    return true;
}

static bool takes_same_sizes(const bf_case *resized, const bf_case *subject,
                             const bf_demand *demand)
{
    for (uint32_t s = 0; s <= demand->largest; s++) {
        if (bf_demand_requests(demand, s)) {
            const uint32_t taken =
                bf_scheme_size_for(&resized->scheme, demand->smallest[s] + subject->header);
            if (resized->scheme.sizes[taken] != subject->scheme.sizes[s]) {
                return false;
            }
        }
    }
    return true;
}

static bf_scheme_spec resized_spec(const bf_case *subject, int shift, uint64_t max_block,
                                   bf_pool *pool)
{
    bf_scheme_spec spec = subject->spec;
    if (spec.root_count > 0 && resize_roots(&spec, shift, pool)) {
        return spec;
    }
    if (max_block > 0) {
        spec.max_block = max_block;
    } else if (spec.root_count > 0 || spec.has_base) {
        /* The base stays, and a larger memory must not gain the top block that it rules out. */
        spec.max_block = bf_scheme_largest(&subject->scheme);
    }
    spec.root_count = 0;
    spec.memory = shift < 0 ? spec.memory >> -shift : spec.memory << shift;
    return spec;
}

bool bf_case_resize_under(bf_case *resized, const bf_case *subject, const bf_demand *demand,
                          int shift, uint64_t max_block, bf_error *error)
{
    *resized = (bf_case){0};
    if (shift > 0 && subject->spec.memory > BF_MAX_SIZE >> shift) {
        return BF_RULE_OUT(error, "the memory would pass 2^62");
    }
    bf_pool pool = {0};
    const bf_scheme_spec spec = resized_spec(subject, shift, max_block, &pool);
    if (pool.failed) {
        return BF_NO_MEMORY(error);
    }
    const bool built = bf_case_vary(resized, subject, &spec, subject->header, error);
    resized->pool = pool;
    resized->protocol.has_warmup = false; /* they were chosen for the other memory */
    if (subject->requests->count == 1) {
        resized->protocol.lifetime = (bf_lifetime){0};
    }
    if (!built) {
        return false;
    }
    return takes_same_sizes(resized, subject, demand) ||
           BF_RULE_OUT(error, "the requests take other block sizes in that memory");
}

bool bf_case_resize(bf_case *resized, const bf_case *subject, const bf_demand *demand, int shift,
                    bf_error *error)
{
    return bf_case_resize_under(resized, subject, demand, shift, 0, error);
}

static int halvings_wanted(const bf_case *subject, const bf_bounds *bounds)
{
    const uint64_t n = bf_whole_capacity(bounds);
    const uint64_t largest = subject->scheme.sizes[bounds->demand.largest];
    const uint64_t room = subject->scheme.memory / largest;
    int halvings = 0;
    while (n >> halvings > (room >> (halvings + 1) >= ROOMY ? SCALE_DOWN_ABOVE : SLOW_BLOCKS)) {
        halvings++;
    }
    return halvings;
}

bool bf_scaled_case_init(bf_scaled_case *scaled, const bf_case *subject, const bf_bounds *bounds,
                         uint64_t ticks, bf_error *error)
{
    *scaled = (bf_scaled_case){.subject = subject, .bounds = bounds};
    if (!bf_case_check_splits(subject, "a simulation", error)) {
        return false;
    }
    for (int halvings = halvings_wanted(subject, bounds); halvings > 0; halvings--) {
        if (bf_case_resize(&scaled->smaller, subject, &bounds->demand, -halvings, error)) {
            scaled->is_scaled = true;
            scaled->subject = &scaled->smaller;
            scaled->bounds = &scaled->smaller_bounds;
            return bf_bounds_init(&scaled->smaller_bounds, scaled->subject, error) &&
                   bf_schedule_rescaled(&scaled->schedule, scaled->subject, scaled->bounds, ticks,
                                        error);
        }
        bf_case_clear(&scaled->smaller);
        if (!bf_can_skip(error)) {
            return false;
        }
    }
    return bf_schedule_init(&scaled->schedule, subject, bounds, ticks, error);
}

void bf_scaled_case_clear(bf_scaled_case *scaled)
{
    bf_bounds_clear(&scaled->smaller_bounds);
    bf_case_clear(&scaled->smaller);
}
