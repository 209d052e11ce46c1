#include "study/provision.h"

#include <math.h>

enum {
    RUNS = 50000,
    QUICK_BLOCKS = 1000,
    MOST_SAMPLED_BLOCKS = 20000,
    PRECISION = 500,
    BATCH = 1000
};
#define MOST_SKEW 0.5 /* of the blocks' sum, beyond which one term does not mend a normal tail */

const double bf_assurances[] = {0.99, 0.999};
static const double normal_quantiles[] = {2.3263478740, 3.0902323062};

typedef struct {
    const bf_case *subject;
    const bf_provision *provision;
    const bf_job *job;
    int level;
    bool broken;
    bf_error *error;
} question;

/* The failures must be two standard deviations fewer than the level allows. */
static bool holds_by_sampling(question *q, const bf_case *resized, const bf_bounds *bounds)
{
    bf_chain chain = {0};
    q->broken = !bf_chain_of_case(&chain, resized, &bounds->demand, q->error);
    const double expected = RUNS * (1 - bf_assurances[q->level]);
    const double allowed = expected - 2 * sqrt(expected);
    const uint64_t blocks = q->provision->blocks;
    int failures = 0;
    for (uint64_t first = 0; !q->broken && first < RUNS && failures <= allowed; first += BATCH) {
#pragma omp parallel for reduction(+ : failures) num_threads(bf_job_threads(q->job))
        for (uint64_t run = first; run < first + BATCH; run++) {
            failures +=
                bf_chain_fill(&chain, bf_random_stream(q->subject->protocol.seed, run), blocks)
                    .served < blocks;
        }
    }
    bf_chain_clear(&chain);
    return !q->broken && failures <= allowed;
}

/* The skewness of the sum of so many blocks' costs. With no costs, a block costs its words. */
static double skewness(const bf_scheme *scheme, const bf_demand *demand, const double *cost,
                       uint64_t blocks)
{
    double moments[3] = {0};
    for (int m = 0; m < 3; m++) {
        for (uint32_t s = 0; s < scheme->size_count; s++) {
            const double value = cost != NULL ? cost[s] : (double)scheme->sizes[s];
            moments[m] += bf_demand_share(demand, s) * pow(value - (m > 0 ? moments[0] : 0), m + 1);
        }
    }
    return moments[1] > 0 ? moments[2] / pow(moments[1], 1.5) / sqrt((double)blocks) : 0;
}

/* A normal tail for the blocks held, with Cornish and Fisher's term for skew. */
static bool holds_by_moments(question *q, const bf_case *resized, const bf_bounds *bounds)
{
    bf_estimate estimate;
    q->broken = !bf_estimate_init(&estimate, resized, bounds, q->job, q->error);
    const bf_outlook outlook = estimate.outlook;
    bf_estimate_clear(&estimate);
    if (q->broken) {
        return false;
    }
    const double blocks = (double)q->provision->blocks;
    const double z = normal_quantiles[q->level];
    double prices[BF_MAX_CHAIN_SIZES];
    bf_relative_prices(prices, &resized->scheme, bounds);
    const double skew =
        fmax(skewness(&resized->scheme, &bounds->demand, prices, q->provision->blocks), 0);
    const double doubt = outlook.runs > 0 ? 2 * outlook.blocks_sd / sqrt((double)outlook.runs)
                                          : outlook.error * outlook.blocks;
    return outlook.blocks - doubt - (z + (z * z - 1) * skew / 6) * outlook.blocks_sd >= blocks;
}

static bool holds(question *q, uint64_t memory)
{
    bf_job_report(q->job, "sizing", -1);
    bf_recipe recipe = q->subject->recipe;
    recipe.max_block =
        recipe.root_count > 0 ? bf_scheme_largest(&q->subject->scheme) : recipe.max_block;
    recipe.root_count = 0;
    recipe.memory = memory;
    bf_case resized = {0};
    bf_error unfit;
    bool held = false;
    if (!q->broken && bf_case_vary(&resized, q->subject, &recipe, q->subject->header, &unfit)) {
        bf_bounds bounds;
        q->broken = !bf_bounds_init(&bounds, &resized, q->error);
        held = !q->broken && (q->provision->runs > 0 ? holds_by_sampling(q, &resized, &bounds)
                                                     : holds_by_moments(q, &resized, &bounds));
        bf_bounds_clear(&bounds);
    }
    bf_case_clear(&resized);
    return held;
}

bool bf_provide(bf_provision *provision, const bf_case *subject, const bf_bounds *bounds,
                uint64_t blocks, const bf_job *job, bf_error *error)
{
    const bool skewed = fabs(skewness(&subject->scheme, &bounds->demand, NULL, blocks)) > MOST_SKEW;
    if (skewed && blocks > MOST_SAMPLED_BLOCKS) {
        return BF_REJECT(
            error,
            "a few rare blocks decide the memory that this mix needs, so it must be sampled; ask "
            "for at most %d blocks, or leave the largest requests out with --max-request",
            MOST_SAMPLED_BLOCKS);
    }
    *provision =
        (bf_provision){.blocks = blocks, .runs = skewed || blocks <= QUICK_BLOCKS ? RUNS : 0};
    question q = {.subject = subject, .provision = provision, .job = job, .error = error};
    uint64_t divisor = 0;
    double mean_block = 0;
    for (uint32_t s = 0; s < subject->scheme.size_count; s++) {
        divisor = bf_gcd(divisor, subject->scheme.sizes[s]);
        mean_block += bf_demand_share(&bounds->demand, s) * (double)subject->scheme.sizes[s];
    }
    const uint64_t grain = bf_max(divisor, 1);
    /* In grains. With a rare, huge size, less than the mean need may do. */
    uint64_t low = 0;
    uint64_t high = (uint64_t)fmin(ceil((double)blocks * mean_block / (double)grain), 0x1p62);
    for (; q.level < BF_ASSURANCES; q.level++) {
        while (high <= BF_MAX_SIZE / grain && !q.broken && !holds(&q, high * grain)) {
            low = high;
            high += high / 8 + 1;
        }
        if (q.broken || high > BF_MAX_SIZE / grain) {
            return !q.broken &&
                   BF_REJECT(error,
                             "no memory of up to 2^62 holds that many blocks; ask for fewer");
        }
        while (high - low > 1 + high / PRECISION) {
            const uint64_t middle = low + (high - low) / 2;
            *(holds(&q, middle * grain) ? &high : &low) = middle;
        }
        provision->memory[q.level] = high * grain;
    }
    return !q.broken;
}
