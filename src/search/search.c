#include "search/search.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "study/estimate.h"
#include "study/scale.h"

enum {
    CHOOSING_TICKS = 6000000,
    CONFIRMING_TICKS = 12000000,
    MOST_RUNS = 5000,
    SHORTLIST = 12,
    HURRY = 10
};

/* The finalists are chosen on one set of seeds, and reported on another. */
#define CHOOSING_SEED UINT64_C(0xC0FFEE01)
#define CONFIRMING_SEED UINT64_C(0xC0FFEE02)

typedef struct {
    bf_search *search;
    const bf_case *wanted;
    bf_brief brief;
    const bf_job *job;
    bf_error *error;
} panel;

static double usable_share(const panel *p, const bf_contender *c)
{
    return (double)c->subject.scheme.memory / (double)p->brief.memory;
}

static bool simulate(const panel *p, bf_contender *c, const bf_bounds *bounds, uint64_t ticks,
                     uint64_t salt)
{
    bf_model model;
    bf_simulation simulation;
    bool ok = bf_model_init(&model, &c->subject, bounds, ticks, p->error);
    if (ok) {
        const uint64_t affordable = ticks / (bf_job_stopped(p->job) ? HURRY : 1) /
                                    (model.schedule.warmup + bf_whole_capacity(model.bounds));
        model.schedule.runs = bf_max(bf_min(affordable, MOST_RUNS), 2);
        model.schedule.seed ^= salt;
        ok = bf_simulate(&simulation, NULL, model.subject, &model.schedule,
                         &(bf_job){.threads = p->job->threads}, p->error);
    }
    if (ok) {
        c->simulated_total = 1 - (1 - simulation.total.mean) * usable_share(p, c);
        c->margin = bf_statistic_margin(&simulation.total);
        c->splits = simulation.splits_per_request.mean;
        c->runs = simulation.total.count;
    }
    bf_model_clear(&model);
    return ok || p->error->status ==
                     BFRAG_BAD_INPUT; /* too large to simulate: the estimate stands alone */
}

/* With no ticks, it makes the estimate; otherwise it simulates. */
static bool examine(const panel *p, bf_contender *c, uint64_t ticks, uint64_t salt)
{
    bf_bounds bounds;
    bf_job_report(p->job, "confirming", -1);
    bool ok = bf_bounds_init(&bounds, &c->subject, p->error);
    if (ok && ticks == 0) {
        bf_estimate estimate;
        ok = bf_estimate_init(&estimate, &c->subject, &bounds, p->job, p->error);
        c->internal = bf_nearest_double(bounds.internal.value);
        c->estimated_total = 1 - (1 - bf_nearest_double(estimate.total.value)) * usable_share(p, c);
        c->simulated_total = c->margin = c->splits = NAN;
        bf_estimate_clear(&estimate);
    } else if (ok) {
        ok = simulate(p, c, &bounds, ticks, salt);
    }
    bf_bounds_clear(&bounds);
    return ok;
}

static void rate_family(bf_rated best[BF_FAMILY_FINALISTS], const panel *p, const bf_recipe *recipe)
{
    bf_scheme scheme;
    bf_error unfit;
    bf_rated rated = {.loss = 1};
    if (bf_scheme_init(&scheme, recipe, &unfit) && scheme.size_count <= p->brief.max_sizes &&
        bf_design_of_scheme(&rated.design, &scheme)) {
        bf_rate(&rated, &p->brief, CHOOSING_SEED);
    }
    bf_scheme_clear(&scheme);
    for (int i = 0; i < BF_FAMILY_FINALISTS; i++) {
        if (rated.loss < best[i].loss) {
            const bf_rated displaced = best[i];
            best[i] = rated;
            rated = displaced;
        } else if (rated.loss == best[i].loss) {
            return;
        }
    }
}

/* Each family with this smallest block, and each largest block that the limits could allow. */
static void rate_families(bf_rated best[BF_FAMILY_FINALISTS], const panel *p, uint64_t min_block)
{
    for (int f = 0; f < BF_FAMILY_COUNT && min_block % p->search->limits.alignment == 0; f++) {
        bf_recipe recipe = bf_recipe_of_family((bf_family)f, min_block, p->brief.memory);
        rate_family(best, p, &recipe);
        for (uint64_t top = bf_brief_largest(&p->brief);
             top <= p->brief.memory && !bf_job_stopped(p->job); top += top / 4 + 1) {
            recipe.max_block = top;
            rate_family(best, p, &recipe);
        }
    }
}

static bool add_finalist(const panel *p, const bf_rated *rated)
{
    bf_search *search = p->search;
    if (rated->loss >= 1) {
        return true;
    }
    bf_contender *c = &search->finalists[search->finalist_count++];
    bf_pool pool = {0};
    bf_recipe recipe;
    c->built = (bf_design_recipe(&recipe, &rated->design, p->brief.memory, &pool) ||
                BF_NO_MEMORY(p->error)) &&
               bf_case_vary(&c->subject, p->wanted, &recipe, p->wanted->header, p->error);
    c->subject.pool = pool;
    return c->built && examine(p, c, 0, 0);
}

static double merit(const bf_contender *c)
{
    return isnan(c->simulated_total) ? 1 + c->estimated_total : c->simulated_total;
}

/* The first `certain` finalists are simulated in any case, and of the rest the best by estimate. */
static bool choose(const panel *p, size_t certain)
{
    bf_search *search = p->search;
    bf_contender *all = search->finalists;
    for (size_t i = 0; i < search->finalist_count; i++) {
        size_t better = 0;
        for (size_t j = certain; j < search->finalist_count; j++) {
            better += all[j].estimated_total < all[i].estimated_total;
        }
        if ((i < certain || better < SHORTLIST) &&
            !examine(p, &all[i], CHOOSING_TICKS, CHOOSING_SEED)) {
            return false;
        }
    }
    for (double most_splits = INFINITY; !isnan(most_splits);) {
        bf_contender *best = NULL;
        for (bf_contender *c = all; c < all + search->finalist_count; c++) {
            const bool eligible = search->front_count == 0 || c->splits < most_splits;
            best = eligible && (best == NULL || merit(c) < merit(best)) ? c : best;
        }
        if (best == NULL) {
            break;
        }
        most_splits = 0.85 * best->splits;
        search->front[search->front_count++] = best;
        if (!examine(p, best, CONFIRMING_TICKS, CONFIRMING_SEED)) {
            return false;
        }
    }
    return search->front_count > 0 || BF_FAIL(p->error, BFRAG_FAILED, "no scheme was found");
}

static bool examine_families(const panel *p, uint64_t min_block)
{
    for (int f = 0; f < BF_FAMILY_COUNT; f++) {
        bf_contender *c = &p->search->families[f];
        const bf_recipe recipe = bf_recipe_of_family((bf_family)f, min_block, p->brief.memory);
        c->built = bf_case_vary(&c->subject, p->wanted, &recipe, p->wanted->header, p->error);
        if (c->built &&
            (!examine(p, c, 0, 0) || !examine(p, c, CONFIRMING_TICKS, CONFIRMING_SEED))) {
            return false;
        }
    }
    return true;
}

static bool design(const panel *p, bf_harvest *harvest, bf_rated *families)
{
    bf_search *search = p->search;
    const bf_recipe *given = &p->wanted->recipe;
    const uint64_t own = given->kind == BF_RECIPE_FAMILY && given->min_block > 0
                             ? given->min_block
                             : BF_DEFAULT_MIN_BLOCK;
    for (int i = 0; i < BF_FAMILY_FINALISTS; i++) {
        families[i].loss = 1;
    }
    rate_families(families, p, own);
    for (uint64_t min_block = search->limits.alignment; min_block <= bf_brief_largest(&p->brief);
         min_block *= 2) {
        rate_families(families, p, min_block);
    }
    if (!bf_anneal(harvest, &p->brief, families, families[1].loss < 1 ? 2 : 0,
                   search->limits.effort, p->job, p->error)) {
        return false;
    }
    search->tried = harvest->tried;
    search->interrupted = harvest->interrupted;
    bool ok = true;
    for (int i = 0; ok && i < BF_FAMILY_FINALISTS + BF_SPLIT_BANDS; i++) {
        ok = add_finalist(p, i < BF_FAMILY_FINALISTS ? &families[i]
                                                     : &harvest->frugal[i - BF_FAMILY_FINALISTS]);
    }
    const size_t certain = search->finalist_count;
    for (int i = 0; ok && i < BF_WALKERS; i++) {
        ok = add_finalist(p, &harvest->best[i]);
    }
    return ok && choose(p, certain) && examine_families(p, own);
}

bool bf_search_init(bf_search *search, const bf_case *wanted, const bf_search_limits *limits,
                    const bf_job *job, bf_error *error)
{
    memset(search, 0, sizeof *search);
    search->limits = *limits;
    if (!bf_spectrum_init(&search->spectrum, wanted, limits->alignment,
                          bf_spectrum_limit(limits->max_sizes), error)) {
        return false;
    }
    const panel p = {
        search,
        wanted,
        {&search->spectrum, wanted->recipe.memory, limits->max_sizes, limits->max_rules},
        job,
        error};
    if (!limits->classes_only && bf_brief_largest(&p.brief) > p.brief.memory) {
        return BF_REJECT(error,
                         "the largest request needs a block of %" PRIu64
                         ", which is more than the memory; raise "
                         "memory, or leave such requests out with --max-request",
                         bf_brief_largest(&p.brief));
    }
    search->has_classes = true;
    if (!bf_classes_init(&search->classes, &search->spectrum, limits->max_sizes, error)) {
        return false;
    }
    bf_pool pool = {0};
    bf_harvest *harvest = BF_POOL_NEW(&pool, bf_harvest, 1);
    bf_rated *families = BF_POOL_NEW(&pool, bf_rated, BF_FAMILY_FINALISTS);
    const bool ok = (!pool.failed || BF_NO_MEMORY(error)) &&
                    (limits->classes_only || design(&p, harvest, families));
    bf_pool_clear(&pool);
    return ok;
}

void bf_search_clear(bf_search *search)
{
    for (int f = 0; f < BF_FAMILY_COUNT; f++) {
        bf_case_clear(&search->families[f].subject);
    }
    for (size_t i = 0; i < search->finalist_count; i++) {
        bf_case_clear(&search->finalists[i].subject);
    }
    if (search->has_classes) {
        bf_classes_clear(&search->classes);
    }
    bf_spectrum_clear(&search->spectrum);
}
