/*
 * Searches for good designs by simulated annealing. Each annealer holds one design, and keeps
 * making a random change to it. It accepts a change that lowers the loss, and sometimes one that
 * raises it, less often as the temperature falls. So it can leave a local optimum early on, and
 * settles later.
 *
 * A design is rated by the chain (chain_fill.h), first quickly and then in full if it looks
 * promising. The work is divided into epochs, between which the annealers are ranked and the worse
 * ones retire. Work is counted in steps and never in time, so that one seed always gives one
 * result.
 */
#include "search/anneal.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/verify.h"
#include "search/chain_fill.h"

/* The constants here are tuning, not derived: they decide how good a design is found and how soon.
 * No figure that is shown depends on their being right, since the finalists are measured afresh. */
enum {
    EPOCHS = 20,        /* more would cool more smoothly, but each rates the kept designs again */
    PLAIN_EPOCHS = 14,  /* later fills follow a turnover: slower, but truer */
    HALVING_EPOCHS = 5, /* after each so many, the better half of the annealers share the work */
    MIN_ANNEALERS = 4,  /* fewer would leave too little variety among the finalists */
    WORK_AN_EPOCH = 12000000, /* for each annealer, in steps of the chain: a round budget */
    WORK_A_DESIGN = 3000,    /* charged for building one, so that rejected designs use budget too */
    DIFFUSION_STEP_COST = 2, /* rough prices in plain steps, to keep the budget near to time */
    TURNOVER_STEP_COST = 8,
    FULL_STEPS = 60000, /* for one rating: more would mean less noise, and fewer designs */
    QUICK_STEPS = FULL_STEPS / 10, /* for a first rating, which weeds out the plainly worse */
    MAX_SAMPLED_BLOCKS = 2000,     /* with more, the steps buy few fills, so diffusion is used */
    MAX_INVENTIONS = 300 /* random designs to start from; more would leave less for changes */
};

/* A change that adds this much loss is accepted with chance 1/e. At first that is enough to leave
 * a local optimum, and at last it is about the least difference that the output shows. */
#define FIRST_TEMPERATURE 0.004
#define LAST_TEMPERATURE 0.0002

/* How far past its limit a quick rating may be and still earn a full one. Wider margins lose fewer
 * good designs to noise, and cost time. A mutant sees the same requests as its parent, whose quick
 * rating is its limit, so it needs less. */
#define INVENTION_MARGIN 0.008
#define MUTATION_MARGIN (INVENTION_MARGIN / 4)

/* The share of the memory's blocks that is live in a turnover: a little under the half that a
 * simulation keeps, so that a wasteful design seldom overflows before the fill. */
#define TURNOVER_LOAD 0.4

/* Of two equal designs the simpler wins. It is too small to decide much else. */
#define RULE_COST 0.00002

#define BAND_WIDTH 0.1 /* so that the bands span 0 to 1 split a request */
#define NO_LIMIT 2.0   /* above any loss, which is at most 1 */

typedef struct {
    const bf_search_constraints *constraints;
    uint64_t seed;
    bool turnover;
    uint64_t work;
    const bf_design *parent; /* a mutant that comes out the same is not rated; or NULL */
    double quick_loss;       /* of the design last rated */
} rater;

typedef struct {
    bf_rated now;
    bf_rated best;
    bf_rated best_in_band[BF_SPLIT_BANDS];
    bf_random random;
    uint64_t tried;
} annealer;

/* Each size's share of the requests, and the mean block. */
static double find_shares(double *share, const bf_scheme *scheme,
                          const bf_candidate_sizes *candidates)
{
    double mean_block = 0;
    uint32_t taken = 0;
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        const uint32_t end = bf_scheme_size_for(&candidates->fine.scheme, scheme->sizes[s] + 1);
        share[s] = end > taken ? candidates->below[end] - candidates->below[taken] : -1;
        mean_block += fmax(share[s], 0) * (double)scheme->sizes[s];
        taken = end;
    }
    return mean_block;
}

static bf_fill_means estimate_fill(rater *r, const bf_chain *chain, uint64_t steps)
{
    const double blocks = (double)chain->scheme->memory / chain->mean_block;
    bf_fill_means means = {.external = 1};
    bf_turnover turnover = {0};
    bf_error cause;
    if (blocks > MAX_SAMPLED_BLOCKS) {
        if (!bf_chain_diffuse(&means, chain, &cause)) {
            bf_search_pass_over(r->constraints, &cause);
        }
        r->work += DIFFUSION_STEP_COST * means.work;
        return means;
    }
    /* The fills that the steps buy. The floor keeps a very wasteful design from getting many. */
    const uint64_t runs =
        (uint64_t)((double)steps *
                   fmax(r->constraints->candidates->mean_request, chain->mean_block / 4) /
                   (double)r->constraints->memory);
    const uint64_t load = (uint64_t)(blocks * TURNOVER_LOAD) + 1;
    if (!r->turnover || bf_turnover_init(&turnover, chain, load, 2 * load, &cause)) {
        means = bf_chain_sample(chain, r->turnover ? &turnover : NULL, r->seed, bf_max(runs, 2));
    } else {
        bf_search_pass_over(r->constraints, &cause);
    }
    bf_pool_clear(&turnover.pool);
    r->work += means.work * (r->turnover ? TURNOVER_STEP_COST : 1);
    return means;
}

/* One set of requests under a scheme. */
typedef struct {
    double kept; /* the share of the stated memory that would hold data if every block were used */
    bf_chain chain;
} view;

/* The mean loss over the views. It returns false if more steps would give the same again. */
static bool sample(double *loss, double *splits, rater *r, const view *views, int count,
                   uint64_t steps)
{
    bool sampled = false;
    *loss = 1;
    for (int v = count; v-- > 0;) {
        const bf_fill_means means = estimate_fill(r, &views[v].chain, steps);
        *loss -= views[v].kept * (1 - means.external) / count;
        *splits = means.splits;
        sampled = sampled || means.sampled;
    }
    return sampled;
}

static void rate_scheme(bf_rated *rated, rater *r, const bf_scheme *scheme, double limit,
                        double quick_limit)
{
    BF_ASSERT(scheme->size_count <= BF_DESIGN_SIZES);
    const bf_candidate_sizes *requests[] = {r->constraints->candidates, r->constraints->grown};
    const int count = requests[1] != NULL ? 2 : 1;
    view views[2] = {0};
    double shares[2][BF_DESIGN_SIZES] = {0};
    double floor = 1;
    for (int v = 0; v < count; v++) {
        views[v].kept = requests[v]->mean_request / find_shares(shares[v], scheme, requests[v]) *
                        (double)scheme->memory / (double)r->constraints->memory;
        floor -= views[v].kept / count;
    }
    bool ok = floor < limit;
    for (int v = 0; v < count && ok; v++) {
        bf_error cause;
        ok = bf_chain_init(&views[v].chain, scheme, requests[v]->fine.protocol.split, shares[v],
                           &cause);
        if (!ok) {
            bf_search_pass_over(r->constraints, &cause);
        }
    }
    if (ok) {
        double loss;
        double splits = 0;
        const bool sampled = sample(&loss, &splits, r, views, count, QUICK_STEPS);
        r->quick_loss = loss;
        if (loss < quick_limit) {
            if (sampled) {
                (void)sample(&loss, &splits, r, views, count, FULL_STEPS);
            }
            rated->loss = 1 - (1 - loss) * (1 - RULE_COST * scheme->rule_count);
            rated->splits = splits;
        }
    }
    for (int v = 0; v < count; v++) {
        bf_chain_clear(&views[v].chain);
    }
}

static bool same_design(const bf_design *a, const bf_design *b)
{
    bool same = a->rule_count == b->rule_count && a->only == b->only;
    for (size_t i = 0; i < a->rule_count && same; i++) {
        const bf_design_rule *x = &a->rules[i];
        const bf_design_rule *y = &b->rules[i];
        same = x->size == y->size && x->groups == y->groups &&
               memcmp(x->part, y->part, x->groups * sizeof *x->part) == 0 &&
               memcmp(x->times, y->times, x->groups) == 0;
    }
    return same;
}

/* A design that misses the constraints, or is plainly worse than the limits, keeps a loss of 1. */
static void rate(bf_rated *rated, rater *r, double limit, double quick_limit)
{
    const bf_search_constraints *constraints = r->constraints;
    rated->loss = r->quick_loss = 1;
    r->work += WORK_A_DESIGN;
    bf_design_trim(&rated->design, constraints->max_block);
    bf_case built;
    if (bf_design_build(&built, &rated->design, constraints, constraints->memory) &&
        bf_design_of_scheme(&rated->design, &built.scheme) &&
        (r->parent == NULL || !same_design(&rated->design, r->parent))) {
        rate_scheme(rated, r, &built.scheme, limit, quick_limit);
    }
    bf_case_clear(&built);
}

static void rate_in_full(bf_rated *rated, rater *r)
{
    rate(rated, r, NO_LIMIT, NO_LIMIT);
}

void bf_rate(bf_rated *rated, const bf_search_constraints *constraints, uint64_t seed)
{
    rate_in_full(rated, &(rater){.constraints = constraints, .seed = seed});
}

static void keep_if_better(bf_rated *kept, const bf_rated *rated)
{
    if (rated->loss < kept->loss) {
        *kept = *rated;
    }
}

static void remember(annealer *a, const bf_rated *rated)
{
    a->tried++;
    if (rated->loss < 1) {
        keep_if_better(&a->best, rated);
        keep_if_better(
            &a->best_in_band[bf_min((uint64_t)(rated->splits / BAND_WIDTH), BF_SPLIT_BANDS - 1)],
            rated);
    }
}

static void invent(annealer *a, rater *r, uint64_t work)
{
    bf_rated fresh;
    for (int i = 0; i < MAX_INVENTIONS && r->work < work; i++) {
        bf_design_invent(&fresh.design, r->constraints, &a->random);
        rate(&fresh, r, a->now.loss, a->now.loss + INVENTION_MARGIN);
        remember(a, &fresh);
        keep_if_better(&a->now, &fresh);
    }
}

/* Each epoch has fresh requests, so that no design is fitted to one sample. */
static void run_epoch(annealer *a, rater r, double temperature, uint64_t work, const bf_job *job)
{
    rate_in_full(&a->best, &r);
    rate_in_full(&a->now, &r);
    double quick_loss = r.quick_loss;
    bf_rated next;
    r.parent = &a->now.design;
    while (r.work < work && !bf_job_stopped(job)) {
        const double slack = -temperature * log(bf_random_unit(&a->random));
        next.design = a->now.design;
        bf_design_mutate(&next.design, r.constraints, &a->random);
        rate(&next, &r, a->now.loss + slack, quick_loss + slack + MUTATION_MARGIN);
        remember(a, &next);
        if (next.loss < fmin(a->now.loss + slack, 1)) {
            a->now = next;
            quick_loss = r.quick_loss;
        }
    }
}

/* Takes out each rule whose absence costs nothing. */
static void prune(bf_rated *best, rater r, uint64_t work, const bf_job *job)
{
    rate_in_full(best, &r);
    for (size_t rule = best->design.rule_count;
         rule-- > 0 && r.work < work && !bf_job_stopped(job);) {
        bf_rated fewer = *best;
        if (rule < fewer.design.rule_count) {
            bf_design_remove_rule(&fewer.design, rule);
            rate_in_full(&fewer, &r);
            keep_if_better(best, &fewer);
        }
    }
}

/* Best first. It is stable, so that the order is the same under every C library. */
static void rank(annealer **order, size_t count)
{
    for (size_t i = 1; i < count; i++) {
        annealer *a = order[i];
        size_t j = i;
        for (; j > 0 && order[j - 1]->best.loss > a->best.loss; j--) {
            order[j] = order[j - 1];
        }
        order[j] = a;
    }
}

static void start(annealer *a, const bf_search_constraints *constraints, const bf_rated *given,
                  uint64_t stream)
{
    a->random = bf_random_stream(constraints->candidates->fine.protocol.seed, stream);
    a->now = (bf_rated){.design = {.only = constraints->largest}, .loss = 1};
    if (given != NULL) {
        a->now = *given;
    }
    a->best = a->now;
    for (int band = 0; band < BF_SPLIT_BANDS; band++) {
        a->best_in_band[band].loss = 1;
    }
}

bool bf_anneal(bf_anneal_result *result, const bf_search_constraints *constraints,
               const bf_rated *starts, size_t start_count, uint64_t effort, const bf_job *job,
               bf_error *error)
{
    annealer *annealers = calloc(BF_ANNEALERS, sizeof *annealers);
    if (annealers == NULL) {
        return BF_NO_MEMORY(error);
    }
    bf_random random = bf_random_stream(constraints->candidates->fine.protocol.seed, BF_ANNEALERS);
    annealer *order[BF_ANNEALERS];
    for (size_t i = 0; i < BF_ANNEALERS; i++) {
        order[i] = &annealers[i];
    }
    for (int epoch = 0; epoch < EPOCHS && constraints->failure->status == BFRAG_OK &&
                        (epoch == 0 || !bf_job_stopped(job));
         epoch++) {
        const size_t active = bf_max(BF_ANNEALERS >> epoch / HALVING_EPOCHS, MIN_ANNEALERS);
        const uint64_t work = WORK_AN_EPOCH / 100 * effort * BF_ANNEALERS / active;
        const rater fresh = {.constraints = constraints,
                             .seed = bf_random_next(&random),
                             .turnover = epoch >= PLAIN_EPOCHS};
        const double temperature =
            FIRST_TEMPERATURE * pow(LAST_TEMPERATURE / FIRST_TEMPERATURE, epoch / (EPOCHS - 1.0));
#pragma omp parallel for schedule(dynamic) num_threads(bf_job_threads(job))
        for (size_t i = 0; i < active; i++) {
            rater r = fresh;
            if (epoch == 0) {
                start(&annealers[i], constraints, i < start_count ? &starts[i] : NULL, i);
                invent(&annealers[i], &r, i < start_count ? 0 : work);
            }
            run_epoch(order[i], r, temperature, work, job);
            if (epoch == EPOCHS - 1) {
                prune(&order[i]->best, fresh, work, job);
            }
        }
        rank(order, active);
        if (epoch >= HALVING_EPOCHS && epoch + 1 < EPOCHS) {
            /* The worst starts again from the leader's best. */
            order[active - 1]->now = order[active - 1]->best = order[0]->best;
        }
        bf_job_report(job, "searching", (epoch + 1.0) / EPOCHS);
    }
    result->tried = 0;
    result->interrupted = bf_job_stopped(job);
    for (size_t i = 0; i < BF_ANNEALERS; i++) {
        result->best[i] = annealers[i].best;
        result->tried += annealers[i].tried;
        for (int band = 0; band < BF_SPLIT_BANDS; band++) {
            if (i == 0 || annealers[i].best_in_band[band].loss < result->best_in_band[band].loss) {
                result->best_in_band[band] = annealers[i].best_in_band[band];
            }
        }
    }
    free(annealers);
    return true;
}
