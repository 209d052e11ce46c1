#include "sim/schedule.h"

#include <inttypes.h>

/* The default warm-up, in longest lifetimes. One fills the memory to its steady load, and the rest
 * let the free lists forget the empty start; more would cost time in proportion. */
enum { WARMUP_LIFETIMES = 5 };

uint64_t bf_whole_capacity(const bf_bounds *bounds)
{
    mpz_t whole;
    mpz_init(whole);
    mpz_set_q(whole, bounds->capacity.value);
    const uint64_t n = mpz_get_ui(whole);
    mpz_clear(whole);
    return bf_max(n, 1);
}

static void choose_runs(bf_schedule *schedule, const bf_case *subject, uint64_t n, uint64_t ticks)
{
    const uint64_t affordable = bf_min(ticks / (schedule->warmup + n), BF_DEFAULT_RUNS);
    schedule->runs = subject->protocol.runs > 0 ? subject->protocol.runs
                                                : bf_max(affordable, BF_MIN_DEFAULT_RUNS);
}

bool bf_schedule_rescaled(bf_schedule *schedule, const bf_case *subject, const bf_bounds *bounds,
                          uint64_t ticks, bf_error *error)
{
    if (!bf_case_check_splits(subject, "a simulation", error)) {
        return false;
    }
    const uint64_t n = bf_whole_capacity(bounds);
    if (n > BF_MAX_SIMULATED_BLOCKS) {
        return BF_RULE_OUT(error,
                           "a memory of %" PRIu64 " holds about %" PRIu64 " of these blocks, and a "
                           "simulation is limited to %d; use a smaller memory, and leave out any "
                           "requests that are too large for it with `max_request`",
                           subject->scheme.memory, n, BF_MAX_SIMULATED_BLOCKS);
    }
    *schedule = (bf_schedule){.lifetime = {BF_LIFETIME_UNIFORM, 1, n},
                              .warmup = WARMUP_LIFETIMES * n,
                              .seed = subject->protocol.seed};
    choose_runs(schedule, subject, n, ticks);
    return true;
}

bool bf_schedule_init(bf_schedule *schedule, const bf_case *subject, const bf_bounds *bounds,
                      uint64_t ticks, bf_error *error)
{
    if (!bf_schedule_rescaled(schedule, subject, bounds, ticks, error)) {
        return false;
    }
    const size_t components = subject->requests->count;
    for (size_t c = 0; c < components; c++) {
        const bf_lifetime own = bf_case_lifetime(subject, c);
        if (own.kind != BF_LIFETIME_DEFAULT) {
            /* The mix is not yet the stored one until the longest lives have had time to end. */
            const uint64_t settled =
                own.kind == BF_LIFETIME_GEOMETRIC ? BF_MEANS_TO_SETTLE * own.max : own.max;
            schedule->warmup = bf_max(schedule->warmup, bf_min(settled, BF_MAX_TICKS));
            schedule->lifetime = components == 1 ? own : (bf_lifetime){0};
        }
    }
    if (subject->protocol.has_warmup) {
        schedule->warmup = subject->protocol.warmup;
    }
    choose_runs(schedule, subject, bf_whole_capacity(bounds), ticks);
    return true;
}

bool bf_simulate_case(bf_simulation *simulation, const bf_case *subject, const bf_bounds *bounds,
                      const bf_job *job, bf_error *error)
{
    bf_schedule schedule;
    return bf_schedule_init(&schedule, subject, bounds, BF_SIMULATE_TICKS, error) &&
           bf_simulate(simulation, NULL, subject, &schedule, job, error);
}
