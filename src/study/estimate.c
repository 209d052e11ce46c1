#include "study/estimate.h"

#include <math.h>

#include "bounds/turnover.h"
#include "study/scale.h"

/* These set how much work is done. None of them enters a formula. */
#define GOOD_ENOUGH 0.002
#define SAMPLING_ERROR 0.0005
enum {
    EXACT_WORK_IF_TINY = 100000,
    EXACT_WORK = 5000,
    TINY_BLOCKS = 32,
    SAMPLING_STEPS = 400000,
    FEWEST_RUNS = 16,
    USUAL_RUNS = 100,
    TURNOVERS = 3, /* after which 95% of the first blocks have been replaced */
    QUICK_BLOCKS = SAMPLING_STEPS / FEWEST_RUNS,
    MOST_SAMPLED_BLOCKS = 40 * QUICK_BLOCKS,
    ROOM_TO_SCALE = 2000 /* a smaller memory stands for the real one if it holds this many of the
                            largest request */
};

const char *const bf_method_names[] = {"exact", "diffusion", "sampled"};

bool bf_chain_of_case(bf_chain *chain, const bf_case *subject, const bf_demand *demand,
                      bf_error *error)
{
    double share[BF_MAX_CHAIN_SIZES];
    for (uint32_t s = 0; s < bf_min(subject->scheme.size_count, BF_MAX_CHAIN_SIZES); s++) {
        share[s] = bf_demand_requests(demand, s) ? bf_demand_share(demand, s) : -1;
    }
    return bf_chain_init(chain, &subject->scheme, subject->protocol.split, share, error);
}

void bf_relative_prices(double *prices, const bf_scheme *scheme, const bf_bounds *bounds)
{
    mpq_t ratio;
    mpq_init(ratio);
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        bf_set_ratio(ratio, bounds->packing.price[s], bounds->packing.price[bounds->limiting]);
        prices[s] = bf_nearest_double(ratio);
    }
    mpq_clear(ratio);
}

/* `turnover` may be NULL. */
static void sample(bf_estimate *estimate, const bf_chain *chain, bf_turnover *turnover,
                   uint64_t seed, uint64_t n)
{
    const uint64_t runs =
        bf_max(bf_min(SAMPLING_STEPS / n / (1 + TURNOVERS), USUAL_RUNS), FEWEST_RUNS);
    estimate->method = BF_SAMPLED;
    estimate->turned_over = turnover != NULL;
    estimate->sampled_memory = chain->scheme->memory;
    estimate->outlook =
        bf_chain_sample(chain, turnover, seed, runs, SAMPLING_ERROR, SAMPLING_STEPS);
}

/* The turnover has the simulation's load and warm-up. A mixture has the default load. */
static bool sample_here(bf_estimate *estimate, const bf_chain *chain, const bf_case *subject,
                        uint64_t n, bf_error *error)
{
    const bf_protocol *protocol = &subject->protocol;
    const bf_lifetime life =
        subject->requests->count == 1 ? bf_case_lifetime(subject, 0) : (bf_lifetime){0};
    const uint64_t warmup = protocol->has_warmup ? protocol->warmup : UINT64_MAX;
    const uint64_t load =
        life.kind == BF_LIFETIME_DEFAULT ? (n + 1) / 2 : (life.min + life.max) / 2;
    if (warmup <= load || load > n || n > QUICK_BLOCKS) {
        sample(estimate, chain, NULL, protocol->seed, n);
        return true;
    }
    bf_turnover turnover;
    const bool ok =
        bf_turnover_init(&turnover, chain, load, bf_min(TURNOVERS * load, warmup - load));
    if (ok) {
        sample(estimate, chain, &turnover, protocol->seed, n);
    }
    bf_pool_clear(&turnover.pool);
    return ok || BF_NO_MEMORY(error);
}

/* Doubt that does not shrink with the memory comes of the rules, which a smaller one shares. */
static bool sample_smaller(bf_estimate *estimate, const bf_case *subject, const bf_bounds *bounds,
                           int halvings, bf_error *error)
{
    bf_case smaller;
    bf_demand demand = {0};
    bf_chain chain = {0};
    bf_error unfit;
    const bool resized = bf_case_resize(&smaller, subject, &bounds->demand, -halvings, &unfit);
    const bool ok = !resized || (bf_demand_init(&demand, &smaller, error) &&
                                 bf_chain_of_case(&chain, &smaller, &demand, error));
    if (ok && resized) {
        const bf_outlook large = estimate->outlook;
        sample(estimate, &chain, NULL, subject->protocol.seed,
               bf_whole_capacity(bounds) >> halvings);
        estimate->outlook.sd = large.sd;
        estimate->outlook.blocks_sd = large.blocks_sd;
        estimate->outlook.blocks =
            (1 - estimate->outlook.external) * (double)subject->scheme.memory / chain.mean_block;
    }
    bf_chain_clear(&chain);
    bf_demand_clear(&demand);
    bf_case_clear(&smaller);
    return ok;
}

static bool approximate(bf_estimate *estimate, const bf_chain *chain, const bf_case *subject,
                        const bf_bounds *bounds, bf_error *error)
{
    const uint64_t n = bf_whole_capacity(bounds);
    const uint64_t room = subject->scheme.memory / subject->scheme.sizes[bounds->demand.largest];
    double prices[BF_MAX_CHAIN_SIZES];
    bf_relative_prices(prices, &subject->scheme, bounds);
    estimate->method = BF_DIFFUSION;
    if (!bf_chain_diffuse(&estimate->outlook, chain, prices, true, error)) {
        return false;
    }
    if (estimate->outlook.error <= GOOD_ENOUGH) {
        return true;
    }
    int halvings = 0;
    while (n >> halvings > QUICK_BLOCKS && room >> (halvings + 1) >= ROOM_TO_SCALE) {
        halvings++;
    }
    if (n >> halvings > MOST_SAMPLED_BLOCKS) {
        return true;
    }
    if (halvings > 0) {
        return sample_smaller(estimate, subject, bounds, halvings, error);
    }
    return sample_here(estimate, chain, subject, n, error);
}

bool bf_estimate_init(bf_estimate *estimate, const bf_case *subject, const bf_bounds *bounds,
                      const bf_job *job, bf_error *error)
{
    (void)job;
    *estimate = (bf_estimate){.method = BF_EXACT};
    bf_figure_init(&estimate->external);
    bf_figure_init(&estimate->total);
    bf_chain chain = {0};
    bool solved = false;
    const uint64_t work =
        bf_whole_capacity(bounds) <= TINY_BLOCKS ? EXACT_WORK_IF_TINY : EXACT_WORK;
    const bool ok = bf_case_check_splits(subject, "an estimate", error) &&
                    bf_chain_of_case(&chain, subject, &bounds->demand, error) &&
                    bf_chain_solve(&estimate->outlook, estimate->external.value, &solved, &chain,
                                   bounds->demand.weight, work, error) &&
                    (solved || approximate(estimate, &chain, subject, bounds, error));
    bf_chain_clear(&chain);
    if (ok && !solved) {
        mpq_set_d(estimate->external.value, estimate->outlook.external);
    }
    bf_figure_settle(&estimate->external, solved && bf_demand_shares_exact(&bounds->demand));
    bf_figure_total(&estimate->total, &bounds->internal, &estimate->external);
    return ok;
}

void bf_estimate_clear(bf_estimate *estimate)
{
    bf_figure_clear(&estimate->external);
    bf_figure_clear(&estimate->total);
}
