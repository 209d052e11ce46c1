/*
 * Simulates a case until its means are known well enough, and says how well. The error must hold
 * even with few runs, so it is wider than the plain standard error in two ways: for a spread that
 * is itself only sampled, and for a request too rare for any run to have drawn it.
 */
#include "estimate/sampled_mean.h"

#include <math.h>

#include "base/verify.h"

/* Errors are shares of the memory. Sampling stops at FINE_ERROR, since percentages are printed to
 * two decimals. After QUICK_TICKS, about 20 ms, it stops at FAIR_ERROR, which is small enough to
 * rank schemes by. After MAX_TICKS, a few seconds, it stops whatever the error. */
#define FINE_ERROR 0.0005
#define FAIR_ERROR 0.0058
enum { QUICK_TICKS = 700000, MAX_TICKS = 150000000 };

enum {
    FIRST_RUNS = BF_MIN_DEFAULT_RUNS,
    TICKS_A_RUN = 20, /* what it costs to empty the memory between runs */
    MAX_GROWTH = 4    /* of the runs in one step, since few runs say little about the spread */
};

#define THREE_SIGMA_TAILS 0.0027

/* Kept apart from the user's seed, so that `simulate` is an independent test of the estimate. */
#define ESTIMATE_SEED UINT64_C(0xE571A7ED5EED)

typedef struct {
    const bf_scheme *scheme;
    const bf_demand *demand;
    double draws; /* requests in a run that gets through its warm-up */
    uint64_t fixed_runs;
} sampling;

/*
 * What the mean could owe to runs too rare to have been seen. A request that fails may leave twice
 * its block free, or the half of the memory that the warm-up does not load. Such a run is no more
 * common than its size is drawn, and would probably have been seen if it were one in `runs`.
 */
static double unseen_effect(const sampling *s, uint64_t runs)
{
    double effect = 0;
    for (uint32_t size = 0; size <= s->demand->largest; size++) {
        const double jump =
            fmin(2 * (double)s->scheme->sizes[size] / (double)s->scheme->memory, 0.5);
        const double chance = fmin(s->draws * bf_demand_share(s->demand, size), 1 / (double)runs);
        effect = fmax(effect, jump * chance);
    }
    return effect;
}

/* The standard error, widened by Student's t because the spread is itself only sampled. */
static double error_of(const bf_statistic *statistic, const sampling *s)
{
    const double t = bf_student_quantile(THREE_SIGMA_TAILS, (double)statistic->count - 1);
    return hypot(bf_statistic_error(statistic) * t / 3, unseen_effect(s, statistic->count));
}

static uint64_t runs_wanted(const bf_simulation *so_far, const void *context)
{
    const sampling *s = context;
    if (s->fixed_runs > 0) {
        return s->fixed_runs;
    }
    BF_ASSERT(so_far->external.count >= 2); /* or there is no spread to go by */
    const double runs = (double)so_far->external.count;
    const double ticks_each = (double)so_far->ticks / runs + TICKS_A_RUN;
    const double error = fmax(error_of(&so_far->external, s), error_of(&so_far->total, s));
    const double for_fine = runs * pow(error / FINE_ERROR, 2);
    const double for_fair = runs * pow(error / FAIR_ERROR, 2);
    const double quick = floor(QUICK_TICKS / ticks_each);
    const double wanted =
        fmin(fmax(fmin(for_fine, quick), for_fair), floor(MAX_TICKS / ticks_each));
    return (uint64_t)ceil(fmin(wanted, MAX_GROWTH * runs));
}

bool bf_sample_mean(bf_sampled_mean *mean, const bf_case *subject, const bf_bounds *bounds,
                    uint64_t runs, const bf_job *job, bf_error *error)
{
    bf_schedule schedule;
    if (!bf_schedule_init(&schedule, subject, bounds, QUICK_TICKS, error)) {
        return false;
    }
    schedule.runs = runs > 0 ? runs : FIRST_RUNS;
    schedule.seed ^= ESTIMATE_SEED;
    const sampling s = {&subject->scheme, &bounds->demand,
                        (double)(schedule.warmup + bf_whole_capacity(bounds)), runs};
    if (!bf_simulate_until(&mean->simulation, subject, &schedule, runs_wanted, &s, job, error)) {
        return false;
    }
    mean->external_error = error_of(&mean->simulation.external, &s);
    mean->total_error = error_of(&mean->simulation.total, &s);
    return true;
}
