#include "search/anneal.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "estimate/turnover.h"

enum {
    EPOCHS = 20,
    PLAIN_EPOCHS = 14,        /* later fills follow a turnover: slower, but truer */
    WORK_AN_EPOCH = 12000000, /* for each walker, in steps of the chain */
    WORK_A_DESIGN = 3000,
    STEPS = 60000,
    GLANCE = 10, /* a design is first judged on one part in this many of the steps */
    MAX_SAMPLED_BLOCKS = 2000,
    INVENTIONS = 300
};
#define HOT 0.004
#define COLD 0.0002
#define GLANCE_MARGIN 0.008
#define RULE_COST 0.00002 /* so that of two equal designs the simpler wins */
#define BAND_WIDTH 0.1

typedef struct {
    const bf_search_constraints *constraints;
    uint64_t seed;
    bool turnover;
    uint64_t work;
    double glance; /* the loss of the design last rated, at a glance */
} judge;

typedef struct {
    bf_rated now;
    bf_rated best;
    bf_rated frugal[BF_SPLIT_BANDS];
    bf_random random;
    uint64_t tried;
} walker;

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

static bf_fill_stats look_ahead(judge *j, const bf_chain *chain, uint64_t steps)
{
    const double blocks = (double)chain->scheme->memory / chain->mean_block;
    bf_fill_stats stats = {.external = 1};
    bf_turnover turnover = {0};
    bf_error unused;
    if (blocks > MAX_SAMPLED_BLOCKS) {
        (void)bf_chain_diffuse(&stats, chain, &unused);
        j->work += 2 * stats.work;
        return stats;
    }
    const uint64_t runs =
        (uint64_t)((double)steps *
                   fmax(j->constraints->candidates->mean_request, chain->mean_block / 4) /
                   (double)j->constraints->memory);
    const uint64_t load = (uint64_t)(blocks * 0.4) + 1;
    if (!j->turnover || bf_turnover_init(&turnover, chain, load, 2 * load)) {
        stats = bf_chain_sample(chain, j->turnover ? &turnover : NULL, j->seed, bf_max(runs, 2));
    }
    bf_pool_clear(&turnover.pool);
    j->work += stats.work * (j->turnover ? 8 : 1);
    return stats;
}

static void rate_scheme(bf_rated *rated, judge *j, const bf_scheme *scheme, double limit,
                        double glance_limit)
{
    const bf_candidate_sizes *candidates = j->constraints->candidates;
    double share[BF_DESIGN_SIZES];
    const double kept = candidates->mean_request / find_shares(share, scheme, candidates) *
                        (double)scheme->memory / (double)j->constraints->memory;
    bf_chain chain = {0};
    bf_error unused;
    if (1 - kept < limit &&
        bf_chain_init(&chain, scheme, candidates->fine.protocol.split, share, &unused)) {
        bf_fill_stats stats = look_ahead(j, &chain, STEPS / GLANCE);
        j->glance = 1 - kept * (1 - stats.external);
        if (j->glance < glance_limit) {
            stats = stats.runs > 0 ? look_ahead(j, &chain, STEPS) : stats;
            rated->loss = 1 - kept * (1 - stats.external) * (1 - RULE_COST * scheme->rule_count);
            rated->splits = stats.splits;
        }
    }
    bf_chain_clear(&chain);
}

/* A design that misses the constraints, or is plainly worse than the limits, keeps a loss of 1. */
static void rate(bf_rated *rated, judge *j, double limit, double glance_limit)
{
    const bf_search_constraints *constraints = j->constraints;
    bf_pool pool = {0};
    bf_scheme_spec spec;
    bf_scheme scheme = {0};
    bf_error unused;
    rated->loss = j->glance = 1;
    j->work += WORK_A_DESIGN;
    bf_design_trim(&rated->design, constraints->max_block);
    if (bf_design_scheme_spec(&spec, &rated->design, constraints->memory, &pool) &&
        bf_scheme_init(&scheme, &spec, &unused) && bf_constraints_allow(constraints, &scheme) &&
        bf_design_of_scheme(&rated->design, &scheme)) {
        rate_scheme(rated, j, &scheme, limit, glance_limit);
    }
    bf_scheme_clear(&scheme);
    bf_pool_clear(&pool);
}

void bf_rate(bf_rated *rated, const bf_search_constraints *constraints, uint64_t seed)
{
    rate(rated, &(judge){.constraints = constraints, .seed = seed}, 2, 2);
}

static void keep_if_better(bf_rated *kept, const bf_rated *rated)
{
    if (rated->loss < kept->loss) {
        *kept = *rated;
    }
}

static void remember(walker *w, const bf_rated *rated)
{
    w->tried++;
    if (rated->loss < 1) {
        keep_if_better(&w->best, rated);
        keep_if_better(
            &w->frugal[bf_min((uint64_t)(rated->splits / BAND_WIDTH), BF_SPLIT_BANDS - 1)], rated);
    }
}

static void invent(walker *w, judge *j, uint64_t work)
{
    bf_rated fresh;
    for (int i = 0; i < INVENTIONS && j->work < work; i++) {
        bf_design_invent(&fresh.design, j->constraints, &w->random);
        rate(&fresh, j, w->now.loss, w->now.loss + GLANCE_MARGIN);
        remember(w, &fresh);
        keep_if_better(&w->now, &fresh);
    }
}

/* Each epoch has fresh requests, so that no design is fitted to one sample. */
static void walk(walker *w, judge j, double temperature, uint64_t work, const bf_job *job)
{
    rate(&w->best, &j, 2, 2);
    rate(&w->now, &j, 2, 2);
    double glance = j.glance;
    bf_rated next;
    while (j.work < work && !bf_job_stopped(job)) {
        const double slack = -temperature * log(bf_random_unit(&w->random));
        next.design = w->now.design;
        bf_design_mutate(&next.design, j.constraints, &w->random);
        rate(&next, &j, w->now.loss + slack, glance + slack + GLANCE_MARGIN / 4);
        remember(w, &next);
        if (next.loss < fmin(w->now.loss + slack, 1)) {
            w->now = next;
            glance = j.glance;
        }
    }
}

/* Takes out each rule whose absence costs nothing. */
static void prune(bf_rated *best, judge j, uint64_t work, const bf_job *job)
{
    rate(best, &j, 2, 2);
    for (size_t r = best->design.rule_count; r-- > 0 && j.work < work && !bf_job_stopped(job);) {
        bf_rated fewer = *best;
        if (r < fewer.design.rule_count) {
            memmove(&fewer.design.rules[r], &fewer.design.rules[r + 1],
                    (--fewer.design.rule_count - r) * sizeof *fewer.design.rules);
            rate(&fewer, &j, 2, 2);
            keep_if_better(best, &fewer);
        }
    }
}

/* The walker that has done worst starts again from another's best. */
static void cull(walker *walkers, bf_random *random)
{
    walker *worst = walkers;
    walker *model = &walkers[bf_random_below(random, BF_WALKERS)];
    for (walker *w = walkers; w < walkers + BF_WALKERS; w++) {
        worst = w->best.loss > worst->best.loss ? w : worst;
        model = w->best.loss < model->best.loss && bf_random_below(random, 2) == 0 ? w : model;
    }
    worst->now = worst->best = model->best;
}

static void start(walker *w, const bf_search_constraints *constraints, const bf_rated *given,
                  uint64_t stream)
{
    w->random = bf_random_stream(constraints->candidates->fine.protocol.seed, stream);
    w->now = (bf_rated){.design = {.only = constraints->largest}, .loss = 1};
    w->best = w->now = given != NULL ? *given : w->now;
    for (int band = 0; band < BF_SPLIT_BANDS; band++) {
        w->frugal[band].loss = 1;
    }
}

bool bf_anneal(bf_anneal_result *annealed, const bf_search_constraints *constraints,
               const bf_rated *starts, size_t start_count, uint64_t effort, const bf_job *job,
               bf_error *error)
{
    walker *walkers = calloc(BF_WALKERS, sizeof *walkers);
    if (walkers == NULL) {
        return BF_NO_MEMORY(error);
    }
    bf_random random = bf_random_stream(constraints->candidates->fine.protocol.seed, BF_WALKERS);
    const uint64_t work = WORK_AN_EPOCH / 100 * effort;
    for (int epoch = 0; epoch < EPOCHS && (epoch == 0 || !bf_job_stopped(job)); epoch++) {
        const judge fresh = {.constraints = constraints,
                             .seed = bf_random_next(&random),
                             .turnover = epoch >= PLAIN_EPOCHS};
        const double temperature = HOT * pow(COLD / HOT, epoch / (EPOCHS - 1.0));
#pragma omp parallel for schedule(dynamic) num_threads(bf_job_threads(job))
        for (size_t i = 0; i < BF_WALKERS; i++) {
            judge j = fresh;
            if (epoch == 0) {
                start(&walkers[i], constraints, i < start_count ? &starts[i] : NULL, i);
                invent(&walkers[i], &j, i < start_count ? 0 : work);
            }
            walk(&walkers[i], j, temperature, work, job);
            if (epoch == EPOCHS - 1) {
                prune(&walkers[i].best, fresh, 2 * work, job);
            }
        }
        if (epoch >= EPOCHS / 4 && epoch + 1 < EPOCHS) {
            cull(walkers, &random);
        }
        bf_job_report(job, "searching", (epoch + 1.0) / EPOCHS);
    }
    annealed->tried = 0;
    annealed->interrupted = bf_job_stopped(job);
    for (size_t i = 0; i < BF_WALKERS; i++) {
        annealed->best[i] = walkers[i].best;
        annealed->tried += walkers[i].tried;
        for (int band = 0; band < BF_SPLIT_BANDS; band++) {
            annealed->frugal[band] =
                i == 0 || walkers[i].frugal[band].loss < annealed->frugal[band].loss
                    ? walkers[i].frugal[band]
                    : annealed->frugal[band];
        }
    }
    free(walkers);
    return true;
}
