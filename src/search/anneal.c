#include "search/anneal.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "estimate/turnover.h"

/* The constants here are tuning, not derived: they decide how good a design is found and how soon.
 * No figure that is shown depends on their being right, since the finalists are measured afresh. */
enum {
    EPOCHS = 20,       /* more would cool more smoothly, but each rates the kept designs again */
    PLAIN_EPOCHS = 14, /* later fills follow a turnover: slower, but truer */
    FIRST_CULLED_EPOCH = EPOCHS / 4, /* until then the annealers stay apart, for variety */
    WORK_AN_EPOCH = 12000000,        /* for each annealer, in steps of the chain: a round budget */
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

#define RULE_COST                                                                                  \
    0.00002            /* of two equal designs the simpler wins; too small to decide much else     \
                        */
#define BAND_WIDTH 0.1 /* so that the bands span 0 to 1 split a request */
#define NO_LIMIT 2.0   /* above any loss, which is at most 1 */

typedef struct {
    const bf_search_constraints *constraints;
    uint64_t seed;
    bool turnover;
    uint64_t work;
    double quick_loss; /* of the design last rated */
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

static bf_fill_stats estimate_fill(rater *r, const bf_chain *chain, uint64_t steps)
{
    const double blocks = (double)chain->scheme->memory / chain->mean_block;
    bf_fill_stats stats = {.external = 1};
    bf_turnover turnover = {0};
    bf_error unused;
    if (blocks > MAX_SAMPLED_BLOCKS) {
        (void)bf_chain_diffuse(&stats, chain, &unused);
        r->work += DIFFUSION_STEP_COST * stats.work;
        return stats;
    }
    /* The fills that the steps buy. The floor keeps a very wasteful design from getting many. */
    const uint64_t runs =
        (uint64_t)((double)steps *
                   fmax(r->constraints->candidates->mean_request, chain->mean_block / 4) /
                   (double)r->constraints->memory);
    const uint64_t load = (uint64_t)(blocks * TURNOVER_LOAD) + 1;
    if (!r->turnover || bf_turnover_init(&turnover, chain, load, 2 * load)) {
        stats = bf_chain_sample(chain, r->turnover ? &turnover : NULL, r->seed, bf_max(runs, 2));
    }
    bf_pool_clear(&turnover.pool);
    r->work += stats.work * (r->turnover ? TURNOVER_STEP_COST : 1);
    return stats;
}

static void rate_scheme(bf_rated *rated, rater *r, const bf_scheme *scheme, double limit,
                        double quick_limit)
{
    const bf_candidate_sizes *candidates = r->constraints->candidates;
    double share[BF_DESIGN_SIZES];
    const double kept = candidates->mean_request / find_shares(share, scheme, candidates) *
                        (double)scheme->memory / (double)r->constraints->memory;
    bf_chain chain = {0};
    bf_error unused;
    if (1 - kept < limit &&
        bf_chain_init(&chain, scheme, candidates->fine.protocol.split, share, &unused)) {
        bf_fill_stats stats = estimate_fill(r, &chain, QUICK_STEPS);
        r->quick_loss = 1 - kept * (1 - stats.external);
        if (r->quick_loss < quick_limit) {
            if (stats.runs > 0) { /* diffusion would give the same again */
                stats = estimate_fill(r, &chain, FULL_STEPS);
            }
            rated->loss = 1 - kept * (1 - stats.external) * (1 - RULE_COST * scheme->rule_count);
            rated->splits = stats.splits;
        }
    }
    bf_chain_clear(&chain);
}

/* A design that misses the constraints, or is plainly worse than the limits, keeps a loss of 1. */
static void rate(bf_rated *rated, rater *r, double limit, double quick_limit)
{
    const bf_search_constraints *constraints = r->constraints;
    bf_pool pool = {0};
    bf_scheme_spec spec;
    bf_scheme scheme = {0};
    bf_error unused;
    rated->loss = r->quick_loss = 1;
    r->work += WORK_A_DESIGN;
    bf_design_trim(&rated->design, constraints->max_block);
    if (bf_constrained_spec(&spec, &rated->design, constraints, constraints->memory, &pool) &&
        bf_scheme_init(&scheme, &spec, &unused) && bf_constraints_allow(constraints, &scheme) &&
        bf_design_of_scheme(&rated->design, &scheme)) {
        rate_scheme(rated, r, &scheme, limit, quick_limit);
    }
    bf_scheme_clear(&scheme);
    bf_pool_clear(&pool);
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
            fewer.design.rule_count--;
            memmove(&fewer.design.rules[rule], &fewer.design.rules[rule + 1],
                    (fewer.design.rule_count - rule) * sizeof *fewer.design.rules);
            rate_in_full(&fewer, &r);
            keep_if_better(best, &fewer);
        }
    }
}

/* The annealer that has done worst starts again from another's best. */
static void cull(annealer *annealers, bf_random *random)
{
    annealer *worst = annealers;
    annealer *model = &annealers[bf_random_below(random, BF_ANNEALERS)];
    for (annealer *a = annealers; a < annealers + BF_ANNEALERS; a++) {
        if (a->best.loss > worst->best.loss) {
            worst = a;
        }
        /* A coin is tossed, so that they do not all end as copies of the leader. */
        if (a->best.loss < model->best.loss && bf_random_below(random, 2) == 0) {
            model = a;
        }
    }
    worst->now = worst->best = model->best;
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
    const uint64_t work = WORK_AN_EPOCH / 100 * effort;
    for (int epoch = 0; epoch < EPOCHS && (epoch == 0 || !bf_job_stopped(job)); epoch++) {
        const rater fresh = {.constraints = constraints,
                             .seed = bf_random_next(&random),
                             .turnover = epoch >= PLAIN_EPOCHS};
        const double temperature =
            FIRST_TEMPERATURE * pow(LAST_TEMPERATURE / FIRST_TEMPERATURE, epoch / (EPOCHS - 1.0));
#pragma omp parallel for schedule(dynamic) num_threads(bf_job_threads(job))
        for (size_t i = 0; i < BF_ANNEALERS; i++) {
            rater r = fresh;
            if (epoch == 0) {
                start(&annealers[i], constraints, i < start_count ? &starts[i] : NULL, i);
                invent(&annealers[i], &r, i < start_count ? 0 : work);
            }
            run_epoch(&annealers[i], r, temperature, work, job);
            if (epoch == EPOCHS - 1) {
                prune(&annealers[i].best, fresh, 2 * work, job);
            }
        }
        if (epoch >= FIRST_CULLED_EPOCH && epoch + 1 < EPOCHS) {
            cull(annealers, &random);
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
