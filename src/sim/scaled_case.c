#include "sim/scaled_case.h"

enum {
    QUICK_BLOCKS = 60000,  /* a memory that holds more is scaled down */
    ROOMY = 32,            /* but it keeps room for this many of the largest request, */
    SLOW_BLOCKS = 1000000, /* unless it would then hold more than this */
};

/* Scales the counts of listed roots, if that keeps them all. */
static bool resize_roots(bf_recipe *recipe, int shift, bf_pool *pool)
{
    bf_root_group *roots = BF_POOL_NEW(pool, bf_root_group, recipe->root_count);
    uint64_t memory = 0;
    for (size_t i = 0; roots != NULL && i < recipe->root_count; i++) {
        roots[i] = recipe->roots[i];
        roots[i].count = shift < 0 ? roots[i].count >> -shift : roots[i].count << shift;
        memory += roots[i].count * roots[i].size;
        if (roots[i].count == 0) {
            return false;
        }
    }
    if (roots != NULL) {
        recipe->roots = roots;
        recipe->memory = memory;
    }
    return roots != NULL;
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

void bf_recipe_resize(bf_recipe *recipe, const bf_case *subject, int shift, bf_pool *pool)
{
    *recipe = subject->recipe;
    if (recipe->root_count > 0 && resize_roots(recipe, shift, pool)) {
        return;
    }
    if (recipe->root_count > 0) {
        recipe->max_block = bf_scheme_largest(&subject->scheme);
    }
    recipe->root_count = 0;
    recipe->memory = shift < 0 ? recipe->memory >> -shift : recipe->memory << shift;
}

bool bf_case_resize(bf_case *resized, const bf_case *subject, const bf_demand *demand, int shift,
                    bf_error *error)
{
    *resized = (bf_case){0};
    if (shift > 0 && subject->recipe.memory > BF_MAX_SIZE >> shift) {
        return BF_REJECT(error, "the memory would pass 2^62");
    }
    bf_pool pool = {0};
    bf_recipe recipe;
    bf_recipe_resize(&recipe, subject, shift, &pool);
    const bool built = bf_case_vary(resized, subject, &recipe, subject->header, error);
    resized->pool = pool;
    resized->protocol.has_warmup = false; /* they were chosen for the other memory */
    if (subject->requests->count == 1) {
        resized->protocol.lifetime = (bf_lifetime){0};
    }
    return built && (takes_same_sizes(resized, subject, demand) ||
                     BF_REJECT(error, "the requests take other block sizes in that memory"));
}

static int halvings_wanted(const bf_case *subject, const bf_bounds *bounds)
{
    const uint64_t n = bf_whole_capacity(bounds);
    const uint64_t largest = subject->scheme.sizes[bounds->demand.largest];
    const uint64_t room = subject->scheme.memory / largest;
    int halvings = 0;
    while (n >> halvings > (room >> (halvings + 1) >= ROOMY ? QUICK_BLOCKS : SLOW_BLOCKS)) {
        halvings++;
    }
    return halvings;
}

bool bf_model_init(bf_model *model, const bf_case *subject, const bf_bounds *bounds, uint64_t ticks,
                   bf_error *error)
{
    *model = (bf_model){.subject = subject, .bounds = bounds};
    if (!bf_case_check_splits(subject, "a simulation", error)) {
        return false;
    }
    for (int halvings = halvings_wanted(subject, bounds); halvings > 0; halvings--) {
        if (bf_case_resize(&model->smaller, subject, &bounds->demand, -halvings, error)) {
            model->scaled = true;
            model->subject = &model->smaller;
            model->bounds = &model->smaller_bounds;
            return bf_bounds_init(&model->smaller_bounds, model->subject, error) &&
                   bf_schedule_rescaled(&model->schedule, model->subject, model->bounds, ticks,
                                        error);
        }
        bf_case_clear(&model->smaller);
    }
    return bf_schedule_init(&model->schedule, subject, bounds, ticks, error);
}

void bf_model_clear(bf_model *model)
{
    if (model->scaled) {
        bf_bounds_clear(&model->smaller_bounds);
        bf_case_clear(&model->smaller);
    }
    model->scaled = false;
}
