#include "search/contender.h"

#include <math.h>

#include "estimate/estimate.h"
#include "estimate/top_block.h"
#include "replay/arena_need.h"
#include "sim/scaled_case.h"

enum {
    CHOOSING_TICKS = 6000000,
    CONFIRMING_TICKS = 12000000,
    MOST_RUNS = 5000,
    TOPS = 4,         /* of a family's top blocks, the smallest that serve are tried */
    LEAST_GAIN = 200, /* and one is replayed if it should save one part in this many */
    HURRY = 10        /* after an interrupt, the work is cut by this factor */
};

/* The finalists are chosen on one set of seeds, and reported on another. */
#define CHOOSING_SEED UINT64_C(0xC0FFEE01)
#define CONFIRMING_SEED UINT64_C(0xC0FFEE02)

static uint64_t budget(const bf_trial *trial, uint64_t work)
{
    return bf_job_stopped(trial->job) ? work / HURRY : work;
}

/* From the default effort up, it is that of `replay --find-memory`. */
static uint64_t scan_budget(const bf_trial *trial)
{
    return budget(trial, BF_SCAN_BUDGET / 100 * bf_min(trial->effort, 100));
}

static double with_unusable(const bf_contender *c, const bf_trial *trial, double total)
{
    return 1 -
           (1 - total) * (double)c->subject.scheme.memory / (double)trial->wanted->recipe.memory;
}

/* The runs asked for are a ceiling in any case, and are all made for the figures that are shown. */
static uint64_t runs_for(const bf_trial *trial, const bf_model *model, uint64_t ticks, bool shown)
{
    const uint64_t asked = trial->wanted->protocol.runs;
    if (asked > 0 && shown && !bf_job_stopped(trial->job)) {
        return asked;
    }
    const uint64_t affordable =
        budget(trial, ticks) / (model->schedule.warmup + bf_whole_capacity(model->bounds));
    return bf_min(bf_max(affordable, 2), asked > 0 ? asked : MOST_RUNS);
}

static bool simulate(bf_contender *c, const bf_trial *trial, bool shown, bf_error *error)
{
    const uint64_t ticks = shown ? CONFIRMING_TICKS : CHOOSING_TICKS;
    bf_bounds bounds;
    bf_model model = {0};
    bf_simulation simulation;
    bool ok = bf_bounds_init(&bounds, &c->subject, error) &&
              bf_model_init(&model, &c->subject, &bounds, ticks, error);
    if (ok) {
        model.schedule.runs = runs_for(trial, &model, ticks, shown);
        model.schedule.seed ^= shown ? CONFIRMING_SEED : CHOOSING_SEED;
        ok = bf_simulate(&simulation, NULL, model.subject, &model.schedule,
                         &(bf_job){.threads = trial->job->threads}, error);
    }
    if (ok) {
        c->simulated_total = with_unusable(c, trial, simulation.total.mean);
        c->margin = bf_statistic_margin(&simulation.total);
        c->splits = simulation.splits_per_request.mean;
        c->runs = simulation.total.count;
    }
    bf_model_clear(&model);
    bf_bounds_clear(&bounds);
    /* Where it is too large to simulate, the estimate stands alone. */
    return ok || error->status == BFRAG_BAD_INPUT;
}

static bool estimate(bf_contender *c, const bf_trial *trial, bf_error *error)
{
    bf_bounds bounds;
    bool ok = bf_bounds_init(&bounds, &c->subject, error);
    if (ok) {
        c->internal = bf_nearest_double(bounds.internal.value);
    }
    if (ok && trial->recording == NULL && bf_can_estimate(&c->subject)) {
        bf_estimate found;
        ok = bf_estimate_init(&found, &c->subject, &bounds, trial->job, error);
        c->estimated_total = with_unusable(c, trial, bf_nearest_double(found.total.value));
        c->score = 1 + c->estimated_total; /* behind any scheme that was simulated */
        bf_estimate_clear(&found);
    }
    bf_bounds_clear(&bounds);
    return ok;
}

bf_rig bf_trial_rig(const bf_trial *trial, const bf_recipe *recipe)
{
    const bf_case *wanted = trial->wanted;
    return (bf_rig){.recipe = *recipe,
                    .free_list = wanted->protocol.free_list,
                    .split = wanted->protocol.split,
                    .header = wanted->header,
                    .unit = BF_DEFAULT_MIN_BLOCK,
                    .largest = trial->recording->largest + wanted->header};
}

static double total_in(const bf_trial *trial, uint64_t arena)
{
    return arena > 0 ? 1 - (double)trial->recording->peak_live / (double)arena : NAN;
}

/* Replays the trace in the recipe's memory, and makes that the contender's case if it fits. */
static bool adopt(bf_contender *c, const bf_trial *trial, const bf_recipe *recipe, bf_error *error)
{
    const bf_rig rig = bf_trial_rig(trial, recipe);
    bf_replay replay;
    if (!bf_replay_run(&replay, NULL, &bf_buddy_kind, &rig, trial->recording,
                       &(bf_watch){.stop_at_failure = true}, error)) {
        return error->status == BFRAG_BAD_INPUT;
    }
    if (replay.failures > 0) {
        return true;
    }
    const bf_pool pool = c->subject.pool;
    bf_scheme_clear(&c->subject.scheme);
    c->built = bf_case_vary(&c->subject, trial->wanted, recipe, rig.header, error);
    c->subject.pool = pool;
    c->arena = recipe->memory;
    c->score = c->replayed_total = total_in(trial, c->arena);
    c->splits = (double)replay.splits / (double)trial->allocations;
    return c->built && estimate(c, trial, error);
}

static bool find_arena(bf_contender *c, const bf_trial *trial, bf_recipe recipe, uint64_t events,
                       bf_error *error)
{
    const bf_rig rig = bf_trial_rig(trial, &recipe);
    bf_arena_need need;
    if (!bf_arena_need_find(&need, &rig, trial->recording, events, error)) {
        return error->status == BFRAG_BAD_INPUT;
    }
    /* Rules that lost their top block to a smaller arena could come to rest on leftover roots. */
    const uint64_t least = recipe.kind == BF_RECIPE_SPLITS ? recipe.max_block : 0;
    recipe.memory = bf_max(need.smallest.fits, least);
    recipe.max_block = need.max_block;
    recipe.root_count = 0;
    if (need.smallest.fits == 0 || (c->built && recipe.memory >= c->arena)) {
        return true;
    }
    c->predicted_arena = need.predicted;
    c->estimated_total = total_in(trial, need.predicted);
    return adopt(c, trial, &recipe, error);
}

/* One size and no rules: it needs a root for each block that is ever live at once, and no more. */
static bool has_one_size(const bf_recipe *recipe)
{
    return recipe->kind == BF_RECIPE_SPLITS && recipe->split_count == 0 && recipe->root_count == 1;
}

static bool count_roots(bf_contender *c, const bf_trial *trial, bf_recipe recipe, bf_error *error)
{
    bf_root_group *roots = BF_POOL_NEW(&c->subject.pool, bf_root_group, 1);
    if (roots == NULL) {
        return BF_NO_MEMORY(error);
    }
    *roots = (bf_root_group){recipe.roots->size, trial->recording->slots};
    if (roots->count > BF_MAX_SIZE / roots->size) {
        return true;
    }
    recipe.roots = roots;
    recipe.memory = c->predicted_arena = roots->size * roots->count;
    c->estimated_total = total_in(trial, recipe.memory);
    return adopt(c, trial, &recipe, error);
}

static void forget_figures(bf_contender *c)
{
    c->estimated_total = c->simulated_total = c->replayed_total = c->margin = c->splits = NAN;
    c->score = INFINITY;
}

bool bf_contender_init(bf_contender *c, const bf_trial *trial, const bf_recipe *recipe,
                       bf_error *error)
{
    forget_figures(c);
    if (trial->recording != NULL) {
        return has_one_size(recipe) ? count_roots(c, trial, *recipe, error)
                                    : find_arena(c, trial, *recipe, 0, error);
    }
    const bf_pool pool = c->subject.pool;
    c->built = bf_case_vary(&c->subject, trial->wanted, recipe, trial->wanted->header, error);
    c->subject.pool = pool;
    return c->built ? estimate(c, trial, error) : error->status == BFRAG_BAD_INPUT;
}

/* Replays with the family's own top block, and with the one predicted to be best if that differs.
 */
static bool find_top_and_arena(bf_contender *c, const bf_trial *trial, bf_recipe recipe,
                               uint64_t max_block, bf_error *error)
{
    const uint64_t events = bf_max(scan_budget(trial), BF_SCAN_BUDGET); /* no less than `table` */
    forget_figures(c);
    c->confirmed = true;
    if (!find_arena(c, trial, recipe, events, error)) {
        return false;
    }
    if (!c->built) {
        return true;
    }
    const bf_scheme *scheme = &c->subject.scheme;
    const bool allowed = bf_scheme_largest(scheme) <= max_block;
    uint64_t least = allowed ? c->predicted_arena - c->predicted_arena / LEAST_GAIN : UINT64_MAX;
    bf_rig rig = bf_trial_rig(trial, &recipe);
    const uint32_t first = bf_scheme_size_for(scheme, rig.largest);
    for (uint32_t s = first;
         s < bf_min(first + TOPS, scheme->size_count) && scheme->sizes[s] <= max_block; s++) {
        bf_arena_need need;
        rig.recipe.max_block = scheme->sizes[s];
        if (!bf_arena_need_predict(&need, &rig, trial->recording, error)) {
            return false;
        }
        if (need.predicted > 0 && need.predicted < least) {
            least = need.predicted;
            recipe.max_block = scheme->sizes[s];
        }
    }
    c->built = allowed;
    return recipe.max_block == 0 || find_arena(c, trial, recipe, events, error);
}

bool bf_contender_init_family(bf_contender *c, const bf_trial *trial, bf_recipe recipe,
                              uint64_t max_block, bf_error *error)
{
    if (trial->recording != NULL) {
        return find_top_and_arena(c, trial, recipe, max_block, error);
    }
    recipe.max_block = max_block < recipe.memory ? max_block : 0;
    uint64_t top;
    if (!bf_choose_top_block(&top, trial->wanted, &recipe, trial->job, error)) {
        return false;
    }
    recipe.max_block = top;
    return bf_contender_init(c, trial, &recipe, error);
}

bool bf_contender_score(bf_contender *c, const bf_trial *trial, bf_error *error)
{
    if (trial->recording != NULL || !c->built) {
        return true;
    }
    const bool ok = simulate(c, trial, false, error);
    c->score = fmin(c->score, c->simulated_total);
    return ok;
}

bool bf_contender_confirm(bf_contender *c, const bf_trial *trial, bf_error *error)
{
    if (!c->built || c->confirmed) {
        return true;
    }
    c->confirmed = true;
    if (trial->recording == NULL) {
        return simulate(c, trial, true, error);
    }
    return has_one_size(&c->subject.recipe) ||
           find_arena(c, trial, c->subject.recipe, scan_budget(trial), error);
}

bool bf_contender_try_arena(bf_contender *c, const bf_trial *trial, uint64_t arena, bf_error *error)
{
    bf_recipe recipe = c->subject.recipe;
    recipe.memory = arena;
    return !c->built || arena >= c->arena || recipe.root_count > 0 ||
           adopt(c, trial, &recipe, error);
}

double bf_contender_total(const bf_contender *c)
{
    return c->arena > 0 ? c->replayed_total : c->simulated_total;
}
