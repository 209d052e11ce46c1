/*
 * Measures one scheme with the real allocator, since the annealer's ratings are only good for
 * ranking. For a mix in a given memory, it simulates, and the score is the total fragmentation. For
 * a trace, it seeks the smallest arena, and the score is the share of that arena that holds no data
 * at the peak.
 *
 * The best of many noisy scores is partly luck. So a scheme is chosen on one set of seeds, and the
 * figures that are shown come from another.
 */
#include "search/contender.h"

#include <math.h>

#include "base/verify.h"
#include "estimate/estimate.h"
#include "estimate/top_block.h"
#include "model/one_root.h"
#include "model/top_blocks.h"
#include "replay/arena_need.h"
#include "sim/scaled_case.h"

enum {
    /* Round budgets for one scheme: more ticks narrow its margin, and slow the search. */
    CHOOSING_TICKS = 6000000,
    CONFIRMING_TICKS = 12000000, /* more, since few schemes get this far and these are shown */
    GLANCE_PARTS = 20,           /* a glance has this much less: enough to tell the plainly worse */
    ASIDE_PARTS = 6,             /* and so has a figure that is shown only for comparison */
    FULL_EFFORT = 25,            /* below this effort, the runs are cut in proportion */
    MIN_EFFORT = 3,              /* but no further than at this one */
    FEW_RUNS = 8,                /* fewer would give a very wide interval */
    MAX_RUNS = 5000,             /* in a tiny memory, where the ticks would buy needlessly many */
    TOPS = 4,                    /* of a family's top blocks, the smallest that serve are tried */
    MIN_GAIN = 200,              /* and one is replayed if it should save one part in this many */
    HURRY = 10                   /* after an interrupt, the work is cut by this factor */
};

/* The finalists are chosen on one set of seeds, and reported on another. */
#define CHOOSING_SEED UINT64_C(0xC0FFEE01)
#define CONFIRMING_SEED UINT64_C(0xC0FFEE02)

static uint64_t budget(const bf_search_trial *trial, uint64_t work)
{
    return bf_job_stopped(trial->job) ? work / HURRY : work;
}

/* From the default effort up, it is the budget of a replay with `find_memory`. */
static uint64_t scan_budget(const bf_search_trial *trial)
{
    return budget(trial, BF_SCAN_BUDGET / 100 * bf_min(trial->effort, 100));
}

static double with_unusable(const bf_contender *c, const bf_search_trial *trial, double total)
{
    return 1 - (1 - total) * (double)c->subject.scheme.memory / (double)trial->wanted->spec.memory;
}

/* The runs asked for are a ceiling in any case, and are all made for the figures that are shown. */
static uint64_t runs_for(const bf_search_trial *trial, const bf_scaled_case *scaled, uint64_t ticks,
                         bf_look look)
{
    static const uint64_t parts[] = {[BF_GLANCE] = GLANCE_PARTS,
                                     [BF_CHOOSING] = 2,
                                     [BF_SHOWN_ASIDE] = ASIDE_PARTS,
                                     [BF_SHOWN] = 1};
    const uint64_t asked = trial->wanted->protocol.runs;
    if (asked > 0 && look >= BF_SHOWN_ASIDE && !bf_job_stopped(trial->job)) {
        return asked;
    }
    const uint64_t affordable =
        budget(trial, ticks) / (scaled->schedule.warmup + bf_whole_capacity(scaled->bounds));
    const uint64_t effort = bf_min(bf_max(trial->effort, MIN_EFFORT), FULL_EFFORT);
    const uint64_t least = look == BF_GLANCE ? 2 : bf_max(bf_min(affordable, FEW_RUNS), 2);
    return bf_min(bf_max(affordable * effort / FULL_EFFORT / parts[look], least),
                  asked > 0 ? asked : MAX_RUNS);
}

static bool simulate(bf_contender *c, const bf_search_trial *trial, bf_look look, bf_error *error)
{
    const bool shown = look >= BF_SHOWN_ASIDE;
    const uint64_t ticks = shown ? CONFIRMING_TICKS : CHOOSING_TICKS;
    bf_bounds bounds;
    bf_scaled_case scaled = {0};
    bf_simulation simulation;
    bool ok = bf_bounds_init(&bounds, &c->subject, error) &&
              bf_scaled_case_init(&scaled, &c->subject, &bounds, ticks, error);
    if (ok) {
        scaled.schedule.runs = runs_for(trial, &scaled, ticks, look);
        scaled.schedule.seed ^= shown ? CONFIRMING_SEED : CHOOSING_SEED;
        ok = bf_simulate(&simulation, NULL, scaled.subject, &scaled.schedule,
                         &(bf_job){.threads = trial->job->threads}, error);
    }
    if (ok) {
        c->simulated_total = with_unusable(c, trial, simulation.total.mean);
        c->margin = bf_statistic_margin(&simulation.total);
        c->splits = simulation.splits_per_request.mean;
        c->runs = simulation.total.count;
    }
    bf_scaled_case_clear(&scaled);
    bf_bounds_clear(&bounds);
    /* Where it is too large to simulate, the estimate stands alone. */
    return ok || bf_can_skip(error);
}

/* Gives the contender this scheme, and finds its internal figure. It keeps its pool. */
static bool set_scheme(bf_contender *c, const bf_search_trial *trial, const bf_scheme_spec *spec,
                       bf_error *error)
{
    const bf_pool pool = c->subject.pool;
    bf_scheme_clear(&c->subject.scheme);
    c->built = bf_case_vary(&c->subject, trial->wanted, spec, trial->wanted->header, error);
    c->subject.pool = pool;
    bf_bounds bounds = {0};
    const bool ok = c->built && bf_bounds_init(&bounds, &c->subject, error);
    if (ok) {
        c->internal = bf_nearest_double(bounds.internal.value);
    }
    bf_bounds_clear(&bounds);
    return ok;
}

/* It costs as much as a short simulation, so only the schemes that need it get it. */
static bool estimate(bf_contender *c, const bf_search_trial *trial, bf_error *error)
{
    bf_bounds bounds;
    bool ok = bf_bounds_init(&bounds, &c->subject, error);
    if (ok && isnan(c->estimated_total)) {
        bf_estimate found;
        ok = bf_estimate_init(&found, &c->subject, &bounds, trial->job, error);
        c->estimated_total = with_unusable(c, trial, bf_nearest_double(found.total.value));
        bf_estimate_clear(&found);
    }
    bf_bounds_clear(&bounds);
    return ok;
}

bf_allocator_config bf_search_trial_config(const bf_search_trial *trial, const bf_scheme_spec *spec)
{
    const bf_case *wanted = trial->wanted;
    return (bf_allocator_config){.spec = *spec,
                                 .free_list = wanted->protocol.free_list,
                                 .split = wanted->protocol.split,
                                 .header = wanted->header,
                                 .largest = trial->stored->largest + wanted->header};
}

static double total_in(const bf_search_trial *trial, uint64_t arena)
{
    return arena > 0 ? 1 - (double)trial->stored->peak_live / (double)arena : NAN;
}

/* Replays the trace in the spec's memory, and makes that the contender's case if it fits. */
static bool adopt(bf_contender *c, const bf_search_trial *trial, const bf_scheme_spec *spec,
                  bf_error *error)
{
    const bf_allocator_config config = bf_search_trial_config(trial, spec);
    bf_replay replay;
    if (!bf_replay_run(&replay, NULL, &bf_buddy_kind, &config, trial->stored,
                       &(bf_watch){.stop_at_failure = true}, error)) {
        return bf_can_skip(error);
    }
    if (replay.failures > 0) {
        return true;
    }
    const bool ok = set_scheme(c, trial, spec, error);
    c->arena = c->built ? bf_scheme_whole(&c->subject.scheme) : spec->memory;
    BF_ASSERT(c->arena >= trial->stored->peak_live); /* since the trace fitted */
    c->score = c->replayed_total = total_in(trial, c->arena);
    c->splits = (double)replay.splits / (double)trial->allocations;
    return ok;
}

static bool find_arena(bf_contender *c, const bf_search_trial *trial, bf_scheme_spec spec,
                       uint64_t events, bf_error *error)
{
    const bf_allocator_config config = bf_search_trial_config(trial, &spec);
    bf_arena_need need;
    if (!bf_arena_need_find(&need, &config, trial->stored, events, error)) {
        return bf_can_skip(error);
    }
    /* Rules that lost their top block to a smaller arena could come to rest on leftover roots. */
    const uint64_t least = spec.kind == BF_SPEC_SPLITS ? spec.max_block : 0;
    spec.memory = bf_max(need.smallest.fits, least);
    spec.max_block = need.max_block;
    spec.root_count = 0;
    const bool gains = need.smallest.fits > 0 && (!c->built || spec.memory < c->arena);
    /* A longer look at the same scheme improves its prediction, even if not its arena. */
    if (gains || (need.smallest.fits > 0 && spec.max_block == c->subject.spec.max_block)) {
        c->predicted_arena = need.predicted;
        c->estimated_total = total_in(trial, need.predicted);
    }
    return !gains || adopt(c, trial, &spec, error);
}

/* One size and no rules: it needs a root for each block that is ever live at once, and no more. */
static bool has_one_size(const bf_scheme_spec *spec)
{
    return spec->kind == BF_SPEC_SPLITS && spec->split_count == 0 && spec->root_count == 1;
}

static bool count_roots(bf_contender *c, const bf_search_trial *trial, bf_scheme_spec spec,
                        bf_error *error)
{
    bf_root_group *roots = BF_POOL_NEW(&c->subject.pool, bf_root_group, 1);
    if (roots == NULL) {
        return BF_NO_MEMORY(error);
    }
    *roots = (bf_root_group){spec.roots->size, trial->stored->slots};
    if (roots->count > BF_MAX_SIZE / roots->size) {
        return true;
    }
    spec.roots = roots;
    spec.memory = roots->size * roots->count;
    c->predicted_arena = spec.memory + bf_metadata_words(spec.memory, roots->size, spec.metadata);
    c->estimated_total = total_in(trial, c->predicted_arena);
    return adopt(c, trial, &spec, error);
}

static void forget_figures(bf_contender *c)
{
    c->estimated_total = c->simulated_total = c->replayed_total = c->margin = c->splits = NAN;
    c->score = INFINITY;
}

bool bf_contender_init(bf_contender *c, const bf_search_trial *trial, const bf_scheme_spec *spec,
                       bf_error *error)
{
    forget_figures(c);
    if (trial->stored == NULL) {
        return set_scheme(c, trial, spec, error) || bf_can_skip(error);
    }
    return has_one_size(spec) ? count_roots(c, trial, *spec, error)
                              : find_arena(c, trial, *spec, 0, error);
}

bool bf_contender_init_design(bf_contender *c, const bf_search_trial *trial,
                              const bf_design *design, uint64_t memory, bf_error *error)
{
    const bf_search_constraints layout = {.metadata = trial->wanted->spec.metadata,
                                          .one_root = trial->wanted->spec.one_root};
    bf_scheme_spec spec;
    if (!bf_design_spec(&spec, design, &layout, memory, &c->subject.pool, error)) {
        return false;
    }
    spec.max_block = bf_design_top(design);
    return bf_contender_init(c, trial, &spec, error);
}

/* Replays with the family's own top block, and with the one predicted to be best if that differs.
 */
static bool find_top_and_arena(bf_contender *c, const bf_search_trial *trial, bf_scheme_spec spec,
                               uint64_t max_block, bf_error *error)
{
    const uint64_t events = bf_max(scan_budget(trial), BF_SCAN_BUDGET); /* no less than `table` */
    forget_figures(c);
    c->confirmed = true;
    if (!find_arena(c, trial, spec, events, error)) {
        return false;
    }
    if (!c->built) {
        return true;
    }
    const uint64_t own_top = bf_scheme_largest(&c->subject.scheme);
    const bool allowed = own_top <= max_block;
    uint64_t least = allowed ? c->predicted_arena - c->predicted_arena / MIN_GAIN : UINT64_MAX;
    bf_allocator_config config = bf_search_trial_config(trial, &spec);
    bf_top_blocks tops = {.spec = bf_plain_spec(spec), .largest = config.largest, .error = error};
    for (int i = 0; i < TOPS && bf_top_blocks_next(&tops) && tops.top <= bf_min(own_top, max_block);
         i++) {
        bf_arena_need need;
        config.spec.max_block = tops.top;
        if (!bf_arena_need_predict(&need, &config, trial->stored, error)) {
            return false;
        }
        if (need.predicted > 0 && need.predicted < least) {
            least = need.predicted;
            spec.max_block = tops.top;
        }
    }
    c->built = allowed;
    if (tops.broken) {
        return false;
    }
    return spec.max_block == 0 || find_arena(c, trial, spec, events, error);
}

bool bf_contender_init_family(bf_contender *c, const bf_search_trial *trial, bf_scheme_spec spec,
                              uint64_t max_block, bf_error *error)
{
    if (trial->stored != NULL) {
        return find_top_and_arena(c, trial, spec, max_block, error);
    }
    spec.max_block = max_block < spec.memory ? max_block : 0;
    uint64_t top;
    if (!bf_choose_top_block(&top, trial->wanted, &spec, trial->job, error)) {
        return false;
    }
    spec.max_block = top;
    return bf_contender_init(c, trial, &spec, error);
}

bool bf_contender_score(bf_contender *c, const bf_search_trial *trial, bf_look look,
                        bf_error *error)
{
    if (trial->stored != NULL || !c->built) {
        return true;
    }
    if (!simulate(c, trial, look, error)) {
        return false;
    }
    if (!isnan(c->simulated_total)) {
        c->score = c->simulated_total;
        return true;
    }
    const bool ok = estimate(c, trial, error);
    c->score = fmin(c->score, 1 + c->estimated_total); /* behind any scheme that was simulated */
    return ok;
}

bool bf_contender_confirm(bf_contender *c, const bf_search_trial *trial, bf_look look,
                          bf_error *error)
{
    if (!c->built || c->confirmed) {
        return true;
    }
    c->confirmed = true;
    if (trial->stored == NULL) {
        return estimate(c, trial, error) && simulate(c, trial, look, error);
    }
    if (has_one_size(&c->subject.spec)) {
        return true;
    }
    return find_arena(c, trial, c->subject.spec, scan_budget(trial), error);
}

bool bf_contender_try_arena(bf_contender *c, const bf_search_trial *trial, uint64_t arena,
                            bf_error *error)
{
    bf_scheme_spec spec = c->subject.spec;
    spec.memory = arena;
    if (!c->built || arena >= c->arena || spec.root_count > 0) {
        return true;
    }
    const uint64_t largest = bf_search_trial_config(trial, &spec).largest;
    if (spec.one_root && !bf_one_root_trim(&spec.memory, &spec, largest, error)) {
        return false;
    }
    return adopt(c, trial, &spec, error);
}

double bf_contender_total(const bf_contender *c)
{
    return c->arena > 0 ? c->replayed_total : c->simulated_total;
}
