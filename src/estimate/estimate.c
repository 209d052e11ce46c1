/*
 * Estimates the mean fragmentation in a case's own memory, where the bounds speak only of a large
 * one. It takes the first of three ways that applies.
 *
 *     Exact:    a tiny memory with no frees is solved as a chain (chain_exact.h).
 *     Sampled:  the case is simulated until its mean is known well enough (sampled_mean.h).
 *     Reduced:  a case too large for that is shrunk, and the smaller one is sampled
 *               (reduced_case.h).
 *
 * A reduced case is not the case itself. Its result is moved by the difference between the two
 * lower bounds. That difference joins the stated error, as do the space left out and the change
 * that a second, still smaller case shows.
 */
#include "estimate/estimate.h"

#include <math.h>

#include "base/verify.h"
#include "estimate/chain_exact.h"
#include "estimate/reduced_case.h"
#include "estimate/sampled_mean.h"

/* These set how much work is done. None of them enters a formula. */
enum {
    TINY_BLOCKS = 32, /* the states of a fill of more blocks are seldom few enough to list */
    EXACT_WORK_IF_TINY = 100000, /* transitions, about 10 ms */
    EXACT_WORK = 5000,           /* enough for a mix of one size or two */
    REDUCED_BLOCKS = 40000,      /* ten runs of so many take a tenth of a second, */
    MAX_BLOCKS = 2000000,        /* and of so many, ten seconds */
    ROOM = 128,                  /* a reduced case's memory holds this many of its largest block */
    COARSER_HALVINGS = 2 /* an excess that shrinks as 1 / sqrt(M) doubles in a quarter of M */
};
/* The share of the space that a reduced case may leave out. It joins the error, so it is kept
 * small. */
#define MAX_SPACE_LEFT_OUT 0.0025

/* A gap of more standard errors than this is taken for bias: the usual three-sigma test. */
#define NOISE_ERRORS 3

const char *const bf_method_names[] = {"exact", "sampled"};

typedef struct {
    const bf_case *subject;
    const bf_bounds *bounds;
    uint64_t runs;
    const bf_job *job;
    bf_error *error;
} estimate_task;

/* The runs of a reduced case, moved by the difference between its lower bound and the case's own.
 */
typedef struct {
    bf_sampled_mean mean;
    uint64_t memory;
    double shift;
    double external;
    double total;
} reduced_result;

static bool chain_of_case(bf_chain *chain, const bf_case *subject, const bf_demand *demand,
                          bf_error *error)
{
    double share[BF_MAX_CHAIN_SIZES];
    for (uint32_t s = 0; s < bf_min(subject->scheme.size_count, BF_MAX_CHAIN_SIZES); s++) {
        share[s] = bf_demand_requests(demand, s) ? bf_demand_share(demand, s) : -1;
    }
    return bf_chain_init(chain, &subject->scheme, subject->protocol.split, share, error);
}

/* Counts of free blocks tell all only if nothing is freed, and addresses play no part. */
static bool counts_suffice(const bf_case *subject)
{
    const bf_protocol *protocol = &subject->protocol;
    return protocol->has_warmup && protocol->warmup == 0 && protocol->free_list != BF_LOWEST &&
           !subject->scheme.several_rules && subject->scheme.size_count <= BF_MAX_CHAIN_SIZES;
}

static bool solve_exactly(bf_estimate *estimate, bool *solved, const estimate_task *task)
{
    const bf_demand *demand = &task->bounds->demand;
    const uint64_t work =
        bf_whole_capacity(task->bounds) <= TINY_BLOCKS ? EXACT_WORK_IF_TINY : EXACT_WORK;
    bf_chain chain = {0};
    const bool ok =
        chain_of_case(&chain, task->subject, demand, task->error) &&
        bf_chain_solve_exactly(&estimate->stats, estimate->external.value, estimate->total.value,
                               solved, &chain, demand, work, task->error);
    bf_chain_clear(&chain);
    if (ok && *solved) {
        estimate->method = BF_EXACT;
        bf_figure_settle(&estimate->external, bf_demand_shares_exact(demand));
        bf_figure_settle(&estimate->total, demand->exact);
    }
    return ok;
}

static void take_runs(bf_estimate *estimate, const bf_sampled_mean *mean, uint64_t memory)
{
    const bf_simulation *runs = &mean->simulation;
    estimate->stats = (bf_fill_stats){.sd = bf_statistic_sd(&runs->external),
                                      .error = mean->external_error,
                                      .blocks = runs->blocks.mean,
                                      .blocks_sd = bf_statistic_sd(&runs->blocks),
                                      .splits = runs->splits_per_request.mean,
                                      .runs = runs->external.count};
    estimate->total_error = mean->total_error;
    estimate->early_share = (double)runs->early_overflows / (double)runs->external.count;
    estimate->warmed_up = runs->schedule.warmup > 0;
    estimate->sampled_memory = memory;
}

static void set_means(bf_estimate *estimate, double external, double total)
{
    estimate->stats.external = fmin(fmax(external, 0), 1);
    mpq_set_d(estimate->external.value, estimate->stats.external);
    mpq_set_d(estimate->total.value, fmin(fmax(total, estimate->stats.external), 1));
    bf_figure_settle(&estimate->external, false);
    bf_figure_settle(&estimate->total, false);
}

static bool sample_directly(bf_estimate *estimate, const estimate_task *task)
{
    bf_sampled_mean mean;
    if (!bf_sample_mean(&mean, task->subject, task->bounds, task->runs, task->job, task->error)) {
        return false;
    }
    take_runs(estimate, &mean, task->subject->scheme.memory);
    set_means(estimate, mean.simulation.external.mean, mean.simulation.total.mean);
    return true;
}

static double blocks_held(const estimate_task *task, bf_reduction reduction)
{
    return (double)bf_whole_capacity(task->bounds) *
           bf_reduction_factor(&task->subject->scheme, &task->bounds->demand, reduction);
}

/* Pools the smallest sizes until the reduced case holds no more than `blocks`. */
static bf_reduction pool_down_to(const estimate_task *task, bf_reduction reduction, double blocks)
{
    while (reduction.smallest < reduction.largest &&
           (blocks_held(task, reduction) > blocks ||
            (reduction.smallest > 0 &&
             !bf_demand_requests(&task->bounds->demand, reduction.smallest)))) {
        reduction.smallest++;
    }
    return reduction;
}

/* Halves the memory at most `limit` times, while the blocks too large for it hold little space. */
static bf_reduction choose_reduction(const estimate_task *task, int limit)
{
    const bf_scheme *scheme = &task->subject->scheme;
    const bf_demand *demand = &task->bounds->demand;
    bf_reduction chosen = {.largest = demand->largest};
    while (chosen.halvings < limit && blocks_held(task, chosen) > REDUCED_BLOCKS) {
        bf_reduction next = chosen;
        next.halvings++;
        const uint64_t room = (scheme->memory >> next.halvings) / ROOM;
        while (next.largest > 0 &&
               (scheme->sizes[next.largest] > room || !bf_demand_requests(demand, next.largest))) {
            next.largest--;
        }
        if (bf_space_above(scheme, demand, next.largest) > MAX_SPACE_LEFT_OUT) {
            break;
        }
        chosen = next;
    }
    return pool_down_to(task, chosen, MAX_BLOCKS);
}

static double lower_gap(const bf_figure *own, const bf_figure *other)
{
    return bf_nearest_double(own[BF_LOWER].value) - bf_nearest_double(other[BF_LOWER].value);
}

static bool sample_one_reduction(reduced_result *result, const estimate_task *task,
                                 bf_reduction reduction)
{
    bf_reduced_case reduced;
    const bool ok = bf_reduced_case_init(&reduced, task->subject, &task->bounds->demand, reduction,
                                         task->error) &&
                    bf_sample_mean(&result->mean, &reduced.subject, &reduced.bounds, task->runs,
                                   task->job, task->error);
    if (ok) {
        const bf_simulation *runs = &result->mean.simulation;
        result->memory = reduced.subject.scheme.memory;
        result->shift = lower_gap(task->bounds->external, reduced.bounds.external);
        result->external = runs->external.mean + result->shift;
        result->total = runs->total.mean + lower_gap(task->bounds->total, reduced.bounds.total);
    }
    bf_reduced_case_clear(&reduced);
    return ok;
}

/* A reduced case that is a step further from the case, to see how much such a step changes. */
static bf_reduction coarser(const estimate_task *task, bf_reduction reduction)
{
    const double blocks = ldexp(blocks_held(task, reduction), -COARSER_HALVINGS);
    if (reduction.smallest > 0) {
        reduction = pool_down_to(task, reduction, blocks);
    }
    if (reduction.halvings > 0) {
        reduction.halvings += COARSER_HALVINGS;
    }
    return reduction;
}

/* The spreads of a sum of many blocks, which a reduced case with fewer blocks overstates. */
static void scale_spreads(bf_fill_stats *stats, const estimate_task *task, uint64_t sampled_memory)
{
    const bf_scheme *scheme = &task->subject->scheme;
    const bf_demand *demand = &task->bounds->demand;
    const double memory = (double)scheme->memory;
    const double mean = bf_demand_mean_block(demand, scheme);
    double square = 0;
    for (uint32_t s = 0; s <= demand->largest; s++) {
        square += bf_demand_share(demand, s) * pow((double)scheme->sizes[s], 2);
    }
    stats->sd *= sqrt((double)sampled_memory / memory);
    stats->blocks = (1 - stats->external) * memory / mean;
    stats->blocks_sd =
        hypot(sqrt(stats->blocks * fmax(square - mean * mean, 0)), stats->sd * memory) / mean;
}

static bool sample_reduced(bf_estimate *estimate, const estimate_task *task, bf_reduction reduction)
{
    reduced_result near;
    reduced_result far;
    if (!sample_one_reduction(&near, task, reduction) ||
        !sample_one_reduction(&far, task, coarser(task, reduction))) {
        return false;
    }
    take_runs(estimate, &near.mean, near.memory);
    set_means(estimate, near.external, near.total);
    scale_spreads(&estimate->stats, task, near.memory);
    const double unlike =
        hypot(near.shift,
              bf_space_above(&task->subject->scheme, &task->bounds->demand, reduction.largest));
    estimate->stats.error =
        hypot(hypot(near.mean.external_error, near.external - far.external), unlike);
    estimate->total_error = hypot(hypot(near.mean.total_error, near.total - far.total), unlike);
    estimate->reduced = true;
    return true;
}

/* Where a scheme cannot be built in a smaller memory, it tries again with one halving less. */
static bool sample(bf_estimate *estimate, const estimate_task *task)
{
    for (int limit = INT_MAX;;) {
        const bf_reduction reduction = choose_reduction(task, limit);
        BF_ASSERT(reduction.halvings <= limit); /* so each try is nearer to the case */
        if (reduction.halvings == 0 && reduction.smallest == 0) {
            return sample_directly(estimate, task);
        }
        if (sample_reduced(estimate, task, reduction)) {
            return true;
        }
        if (!bf_can_skip(task->error) || reduction.halvings == 0) {
            return false;
        }
        limit = reduction.halvings - 1;
    }
}

/*
 * Most of the sampled total's noise is in its internal part, which is known exactly but for a bias
 * in tight memories. Unless the runs show that bias, the exact figure is used. The gap between the
 * two joins the error, in case it was bias after all.
 */
static void steady_total(bf_estimate *estimate, const bf_bounds *bounds)
{
    const double sampled = bf_nearest_double(estimate->total.value);
    const double gap =
        sampled - bf_total_of(bf_nearest_double(bounds->internal.value), estimate->stats.external);
    if (fabs(gap) <= NOISE_ERRORS * estimate->total_error) {
        bf_figure_total(&estimate->total, &bounds->internal, &estimate->external);
        estimate->total_error = hypot(estimate->total_error, gap / 2);
    }
}

bool bf_estimate_init_with_runs(bf_estimate *estimate, const bf_case *subject,
                                const bf_bounds *bounds, uint64_t runs, const bf_job *job,
                                bf_error *error)
{
    *estimate = (bf_estimate){.method = BF_SAMPLED};
    bf_figure_init(&estimate->external);
    bf_figure_init(&estimate->total);
    if (!bf_case_check_splits(subject, "an estimate", error)) {
        return false;
    }
    if (runs == 1) {
        return BF_REJECT(error, "one run has no standard error; ask for at least 2");
    }
    const estimate_task task = {subject, bounds, runs, job, error};
    bool solved = false;
    if (runs == 0 && counts_suffice(subject) && !solve_exactly(estimate, &solved, &task)) {
        return false;
    }
    if (solved) {
        return true;
    }
    if (!sample(estimate, &task)) {
        return false;
    }
    steady_total(estimate, bounds);
    return true;
}

bool bf_estimate_init(bf_estimate *estimate, const bf_case *subject, const bf_bounds *bounds,
                      const bf_job *job, bf_error *error)
{
    return bf_estimate_init_with_runs(estimate, subject, bounds, 0, job, error);
}

void bf_estimate_clear(bf_estimate *estimate)
{
    bf_figure_clear(&estimate->external);
    bf_figure_clear(&estimate->total);
}

bool bf_estimate_leaves_bounds(const bf_estimate *estimate, const bf_bounds *bounds)
{
    enum { ERRORS = 4 }; /* as in the tests of `check` */
    const double slack = bf_nearest_double(bounds->allowance.value) +
                         (estimate->method == BF_SAMPLED ? ERRORS * estimate->stats.error : 0);
    const double external = bf_nearest_double(estimate->external.value);
    return external < bf_nearest_double(bounds->external[BF_LOWER].value) - slack ||
           external > bf_nearest_double(bounds->external[BF_UPPER].value) + slack;
}
