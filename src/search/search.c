/*
 * Runs a search from start to end.
 *
 *     1. The best size classes are solved for (classes.h). That may be all that was asked.
 *     2. Annealers look for designs, two of them starting from the best families (anneal.h).
 *     3. Their best designs become finalists, with the families and any scheme that was given.
 *     4. For a trace, the leaders are improved by replaying it (refine.h).
 *     5. The finalists are measured, and the winner is chosen (front.h) and drifted (drift.h).
 *
 * A rival is a family, or the given scheme, measured to show what the winner gains over it.
 */
#include "search/search.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "base/verify.h"
#include "search/front.h"
#include "search/refine.h"

/* Round budgets: each trades time against the chance of missing a slightly better scheme. */
enum {
    TOP_STEP_PARTS = 4, /* top blocks are tried a quarter apart, finer than the families' sizes */
    STARTS = 2          /* annealers that start from a known scheme; the rest invent their own */
};

/* Designs for a trace are rated in this much more than its peak: about what a winner needs. */
#define ARENA_ALLOWANCE 1.15
#define RATING_SEED UINT64_C(0xC0FFEE01)

typedef struct {
    bf_search *search;
    const bf_search_trial *trial;
    bf_search_constraints constraints;
    bf_error *error;
} search_context;

/* The working room of a search, which is too large for the stack. */
typedef struct {
    bf_anneal_result annealing;
    bf_rated families[BF_FAMILY_FINALISTS]; /* the best form of each within the limits */
    bf_rated starts[STARTS];
    bf_fitted fitted[BF_REFINED];
} workspace;

static bf_scheme_spec family_spec(const search_context *ctx, size_t family, uint64_t min_block,
                                  uint64_t memory)
{
    bf_scheme_spec spec = bf_scheme_spec_of_family((bf_family)family, min_block, memory);
    spec.metadata = ctx->constraints.metadata;
    spec.one_root = ctx->constraints.one_root;
    return spec;
}

/* Keeps the family in this form, if it meets the limits and is better than `best`. */
static void rate_family(bf_rated *best, const search_context *ctx, const bf_scheme_spec *spec)
{
    bf_scheme scheme;
    bf_error cause;
    bf_rated rated = {.loss = 1};
    if (!bf_scheme_init_up_to(&scheme, spec, ctx->constraints.largest, &cause)) {
        bf_search_pass_over(&ctx->constraints, &cause);
    } else if (bf_constraints_allow(&ctx->constraints, &scheme) &&
               bf_design_of_scheme(&rated.design, &scheme)) {
        bf_rate(&rated, &ctx->constraints, RATING_SEED);
    }
    bf_scheme_clear(&scheme);
    if (rated.loss < best->loss) {
        *best = rated;
    }
}

/* Each family with this smallest block, and each largest block that the limits could allow. */
static void rate_families(bf_rated best[BF_FAMILY_COUNT], const search_context *ctx,
                          uint64_t min_block)
{
    for (size_t f = 0; f < BF_FAMILY_COUNT; f++) {
        bf_scheme_spec spec = family_spec(ctx, f, min_block, ctx->constraints.memory);
        spec.max_block = ctx->constraints.max_block;
        rate_family(&best[f], ctx, &spec);
        for (uint64_t top = ctx->constraints.largest;
             top < ctx->constraints.max_block && !bf_job_stopped(ctx->trial->job);
             top += top / TOP_STEP_PARTS + 1) {
            spec.max_block = top;
            rate_family(&best[f], ctx, &spec);
        }
    }
}

static bool enter_rival(const search_context *ctx, size_t index)
{
    const bf_search_limits *limits = &ctx->search->limits;
    bf_contender *c = &ctx->search->rivals[index];
    bf_search_trial full = *ctx->trial;
    full.effort = 100; /* a hasty look at a rival would flatter the winner */
    bool ok = true;
    if (index < BF_FAMILY_COUNT) {
        const bf_scheme_spec spec =
            family_spec(ctx, index, limits->min_block, full.wanted->spec.memory);
        ok = bf_contender_init_family(c, &full, spec, limits->max_block, ctx->error);
    } else if (limits->given != NULL) {
        ok = bf_contender_init(c, &full, limits->given, ctx->error);
    }
    return ok && bf_contender_confirm(c, ctx->search->by_replay ? &full : ctx->trial,
                                      BF_SHOWN_ASIDE, ctx->error);
}

/* False unless the rival meets the limits. */
static bool design_of_rival(bf_design *design, const search_context *ctx, const bf_contender *rival)
{
    bf_search_constraints constraints = ctx->constraints;
    constraints.max_block = ctx->search->limits.max_block;
    if (!rival->built || !bf_constraints_allow(&constraints, &rival->subject.scheme) ||
        !bf_design_of_scheme(design, &rival->subject.scheme)) {
        return false;
    }
    bf_design_trim(design, constraints.max_block);
    return true;
}

static void offer_start(bf_rated starts[STARTS], const bf_rated *rated)
{
    bf_rated *worse = starts[0].loss > starts[1].loss ? &starts[0] : &starts[1];
    if (rated->loss < worse->loss) {
        *worse = *rated;
    }
}

static bool judged_all(const search_context *ctx)
{
    if (ctx->constraints.failure->status == BFRAG_OK) {
        return true;
    }
    *ctx->error = *ctx->constraints.failure;
    return false;
}

static bool anneal(const search_context *ctx, workspace *room)
{
    bf_search *search = ctx->search;
    for (int f = 0; f < BF_FAMILY_COUNT; f++) {
        room->families[f].loss = 1;
    }
    rate_families(room->families, ctx, search->limits.min_block);
    for (uint64_t min_block = search->limits.alignment; min_block <= ctx->constraints.largest;
         min_block *= 2) {
        rate_families(room->families, ctx, min_block);
    }
    room->starts[0].loss = room->starts[1].loss = 1;
    for (int f = 0; f < BF_FAMILY_COUNT; f++) {
        offer_start(room->starts, &room->families[f]);
    }
    const bool found = room->starts[0].loss < 1 && room->starts[1].loss < 1;
    if (!bf_anneal(&room->annealing, &ctx->constraints, room->starts, found ? STARTS : 0,
                   ctx->trial->effort, ctx->trial->job, ctx->error)) {
        return false;
    }
    search->tried = room->annealing.tried;
    search->interrupted = room->annealing.interrupted;
    return judged_all(ctx);
}

/* `arena` is one in which the trace is known to fit under this design, or 0. */
static bool add_finalist(const search_context *ctx, const bf_design *design, uint64_t arena)
{
    BF_ASSERT(ctx->search->finalist_count < BF_MAX_FINALISTS);
    bf_contender *c = &ctx->search->finalists[ctx->search->finalist_count++];
    bf_job_report(ctx->trial->job, "confirming", -1);
    return bf_contender_init_design(c, ctx->trial, design, ctx->constraints.memory, ctx->error) &&
           (arena == 0 || bf_contender_try_arena(c, ctx->trial, arena, ctx->error));
}

static bool add_rated(const search_context *ctx, const bf_rated *rated, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (rated[i].loss < 1 && !add_finalist(ctx, &rated[i].design, 0)) {
            return false;
        }
    }
    return true;
}

/* Every rival within the limits is a finalist, so that the winner is no worse than any of them. */
static bool add_rivals(const search_context *ctx)
{
    bf_search *search = ctx->search;
    for (size_t i = 0; i < BF_RIVAL_COUNT; i++) {
        const bf_contender *rival = &search->rivals[i];
        bf_design design;
        bf_job_report(ctx->trial->job, "confirming", -1);
        if (!enter_rival(ctx, i)) {
            return false;
        }
        if (design_of_rival(&design, ctx, rival) && !add_finalist(ctx, &design, rival->arena)) {
            return false;
        }
    }
    return true;
}

/*
 * With one root, a design's top block is its arena, and a rating cannot tell whether the trace fits
 * in that. So each family is replayed, with the least smallest block that meets the limits.
 */
static bool add_family_of_one_root(const search_context *ctx, bf_family family)
{
    bf_scheme_spec spec = family_spec(ctx, family, ctx->search->limits.alignment, 0);
    for (; spec.min_block / 2 < ctx->constraints.largest; spec.min_block *= 2) {
        bf_contender c = {0};
        bf_design design;
        const bool ok = bf_contender_init(&c, ctx->trial, &spec, ctx->error);
        const bool allowed = ok && design_of_rival(&design, ctx, &c);
        bf_case_clear(&c.subject);
        if (!ok || allowed) {
            return ok && add_finalist(ctx, &design, 0);
        }
    }
    return true;
}

static bool add_families(const search_context *ctx, const bf_rated *rated)
{
    if (!ctx->search->by_replay || !ctx->constraints.one_root) {
        return add_rated(ctx, rated, BF_FAMILY_FINALISTS);
    }
    for (int f = 0; f < BF_FAMILY_COUNT; f++) {
        if (!add_family_of_one_root(ctx, (bf_family)f)) {
            return false;
        }
    }
    return true;
}

static bool add_refined(const search_context *ctx, bf_fitted fitted[BF_REFINED])
{
    bf_search *search = ctx->search;
    size_t count = 0;
    for (size_t i = 0; i < search->finalist_count && count < BF_REFINED; i++) {
        const bf_contender *c = &search->finalists[i];
        if (c->built && bf_finalist_rank(search, i) < BF_REFINED &&
            bf_design_of_scheme(&fitted[count].design, &c->subject.scheme)) {
            fitted[count++].arena = c->arena;
        }
    }
    bf_search_constraints constraints = ctx->constraints;
    if (constraints.one_root) { /* the arenas found may be larger than the one for ratings */
        constraints.max_block = search->limits.max_block;
    }
    bf_refine(fitted, count, &constraints, ctx->trial);
    if (!judged_all(ctx)) {
        return false;
    }
    search->interrupted = bf_job_stopped(ctx->trial->job);
    for (size_t i = 0; i < count; i++) {
        search->tried += fitted[i].tried;
        if (!add_finalist(ctx, &fitted[i].design, fitted[i].arena)) {
            return false;
        }
    }
    return true;
}

static bool design(const search_context *ctx, workspace *room)
{
    if (!anneal(ctx, room) || !add_rivals(ctx) || !add_families(ctx, room->families) ||
        !add_rated(ctx, room->annealing.best_in_band, BF_SPLIT_BANDS) ||
        !add_rated(ctx, room->annealing.best, BF_ANNEALERS)) {
        return false;
    }
    if (ctx->search->by_replay && !add_refined(ctx, room->fitted)) {
        return false;
    }
    if (!bf_choose_front(ctx->search, ctx->trial, ctx->error)) {
        return false;
    }
    return bf_drifts_measure(ctx->search->drifts, ctx->search->front[0], ctx->trial,
                             ctx->search->grown_requests, BF_SHOWN_ASIDE, ctx->error);
}

static bf_search_constraints constraints_for(const bf_search *search, const bf_search_trial *trial)
{
    const bf_search_limits *limits = &search->limits;
    bf_search_constraints constraints = {
        .candidates = &search->candidates,
        .memory = trial->wanted->spec.memory,
        .largest = bf_scheme_largest(&search->candidates.fine.scheme),
        .max_block = bf_min(limits->max_block, trial->wanted->spec.memory),
        .metadata = trial->wanted->spec.metadata,
        .one_root = trial->wanted->spec.one_root,
        .max_sizes = limits->max_sizes,
        .max_rules = limits->max_rules};
    if (limits->robust) {
        constraints.grown = &search->grown;
        constraints.largest = bf_scheme_largest(&search->grown.fine.scheme);
    }
    const bf_stored_trace *trace = trial->stored;
    if (trace == NULL) {
        return constraints;
    }
    /* The largest request need not be live at the peak. */
    const uint64_t header = trial->wanted->header;
    constraints.largest =
        bf_max(constraints.largest, bf_round_to(trace->largest + header, limits->alignment));
    const uint64_t least_arena = bf_max(constraints.largest, trace->peak_live);
    const double padding = (double)trace->slots * ((double)header + (double)limits->alignment / 2);
    constraints.memory =
        (uint64_t)fmin(((double)least_arena + padding) * ARENA_ALLOWANCE, (double)BF_MAX_SIZE);
    /* One root is the whole arena, so it must be larger than the peak. */
    constraints.max_block =
        bf_min(limits->max_block, constraints.one_root ? constraints.memory : least_arena);
    return constraints;
}

static bool check_room(const search_context *ctx)
{
    const bf_search_limits *limits = &ctx->search->limits;
    const bool over_block = ctx->constraints.largest > limits->max_block;
    if (!over_block &&
        (limits->classes_only || ctx->constraints.largest <= ctx->constraints.memory)) {
        return true;
    }
    return BF_REJECT(ctx->error,
                     "the largest request%s needs a block of %" PRIu64
                     ", which is more than %s, or "
                     "leave such requests out with `max_request`",
                     limits->robust ? ", made 10% larger," : "", ctx->constraints.largest,
                     over_block ? "`max_block`; raise that" : "the memory; raise memory");
}

static bool grow_requests(bf_search *search, const bf_search_trial *trial, bf_error *error)
{
    const bf_search_limits *limits = &search->limits;
    if (!bf_grow_requests(&search->grown_requests, trial->wanted->requests,
                          &search->candidates.fine.pool, error)) {
        return false;
    }
    bf_case grown = *trial->wanted;
    grown.requests = search->grown_requests;
    return !limits->robust ||
           bf_candidate_sizes_init(&search->grown, &grown, limits->alignment,
                                   bf_candidate_sizes_limit(limits->max_sizes), error);
}

bool bf_search_init(bf_search *search, const bf_search_trial *trial, const bf_search_limits *limits,
                    bf_error *error)
{
    memset(search, 0, sizeof *search);
    search->limits = *limits;
    search->by_replay = trial->stored != NULL;
    search->peak_live = search->by_replay ? trial->stored->peak_live : 0;
    if (!bf_candidate_sizes_init(&search->candidates, trial->wanted, limits->alignment,
                                 bf_candidate_sizes_limit(limits->max_sizes), error)) {
        return false;
    }
    if (!limits->classes_only && !grow_requests(search, trial, error)) {
        return false;
    }
    bf_error failure = {0};
    search_context ctx = {search, trial, constraints_for(search, trial), error};
    ctx.constraints.failure = &failure;
    if (!check_room(&ctx)) {
        return false;
    }
    search->has_classes = true;
    if (!bf_classes_init(&search->classes, &search->candidates, limits->max_sizes, error)) {
        return false;
    }
    if (limits->classes_only) {
        return true;
    }
    bf_pool pool = {0};
    workspace *room = BF_POOL_NEW(&pool, workspace, 1);
    if (room == NULL) {
        return BF_NO_MEMORY(error);
    }
    const bool ok = design(&ctx, room);
    bf_pool_clear(&pool);
    return ok;
}

void bf_search_clear(bf_search *search)
{
    for (int i = 0; i < BF_RIVAL_COUNT; i++) {
        bf_case_clear(&search->rivals[i].subject);
    }
    for (size_t i = 0; i < search->finalist_count; i++) {
        bf_case_clear(&search->finalists[i].subject);
    }
    if (search->has_classes) {
        bf_classes_clear(&search->classes);
    }
    bf_candidate_sizes_clear(&search->grown);
    bf_candidate_sizes_clear(&search->candidates);
}
