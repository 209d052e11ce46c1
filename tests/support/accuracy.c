#include "support/accuracy.h"

#include <inttypes.h>
#include <stdlib.h>
#include <time.h>

#include "study/schedule.h"
#include "support/cases.h"

static void put_requests(bf_buffer *out, bf_random *random, uint64_t largest)
{
    const uint64_t kind = between(random, 0, 2);
    if (kind < 2) {
        bf_printf(out, "{'kind': '%s', 'min': %" PRIu64 ", 'max': %" PRIu64 "}",
                  kind == 0 ? "uniform" : "inverse", between(random, 1, largest / 4), largest);
        return;
    }
    bf_printf(out, "{'kind': 'table', 'sizes': [[%" PRIu64 ", %" PRIu64 "]", largest,
              between(random, 1, 10));
    for (uint64_t rows = between(random, 1, 5); rows > 0; rows--) {
        const uint64_t size = between(random, 1, largest);
        bf_printf(out, ", [%" PRIu64 ", %" PRIu64 "]", size, between(random, 1, 10));
    }
    bf_puts(out, "]}");
}

static void put_case(accuracy_trial *trial, uint64_t seed, uint64_t enlargement)
{
    bf_random random = bf_random_stream(seed, 7);
    bf_buffer *out = &trial->json;
    const uint64_t which = seed % (BF_FAMILY_COUNT + 2);
    uint64_t largest = between(&random, 200, 4000);
    bf_buffer_rewind(out);
    if (which < BF_FAMILY_COUNT) {
        trial->scheme = bf_family_names[which];
        bf_printf(out, "{'scheme': {'family': '%s', 'min_block': %d}", trial->scheme,
                  8 << between(&random, 0, 3));
    } else {
        const uint64_t top = between(&random, 8, 64);
        trial->scheme = which == BF_FAMILY_COUNT ? "one rule" : "several rules";
        bf_puts(out, "{");
        put_random_scheme(out, &random, top, which == BF_FAMILY_COUNT ? 1 : 2, 32);
        largest = between(&random, 8 * top, 32 * top);
    }
    bf_printf(out, ", 'memory': %" PRIu64 ", 'requests': ",
              largest * between(&random, 40, 400) * enlargement);
    put_requests(out, &random, largest);
    bf_puts(out, "}");
}

void run_accuracy_trial(accuracy_trial *trial, uint64_t seed, uint64_t enlargement, uint64_t ticks)
{
    put_case(trial, seed, enlargement);
    bf_error error;
    bf_case subject;
    bf_bounds bounds;
    bf_schedule schedule;
    bf_simulation simulation;
    bf_chain chain;
    bf_outlook diffusion;
    if (!parse_case(&subject, trial->json.data, &error) ||
        !bf_bounds_init(&bounds, &subject, &error) ||
        !bf_schedule_init(&schedule, &subject, &bounds, ticks, &error)) {
        abort();
    }
    schedule.runs = bf_max(ticks / (schedule.warmup + bf_whole_capacity(&bounds)),
                           BF_FEWEST_DEFAULT_RUNS); /* not just 1,000 */
    if (!bf_simulate(&simulation, NULL, &subject, &schedule, &(bf_job){0}, &error) ||
        !bf_chain_of_case(&chain, &subject, &bounds.demand, &error) ||
        !bf_chain_diffuse(&diffusion, &chain, NULL, false, &error)) {
        abort();
    }
    struct timespec times[2];
    bf_estimate estimate;
    (void)clock_gettime(CLOCK_MONOTONIC, &times[0]);
    if (!bf_estimate_init(&estimate, &subject, &bounds, &(bf_job){0}, &error)) {
        abort();
    }
    (void)clock_gettime(CLOCK_MONOTONIC, &times[1]);
    trial->seconds = (double)(times[1].tv_sec - times[0].tv_sec) +
                     1e-9 * (double)(times[1].tv_nsec - times[0].tv_nsec);
    trial->method = estimate.method;
    trial->simulated = simulation.external.mean;
    trial->estimate = estimate.outlook.external;
    trial->diffusion = diffusion.external;
    trial->midpoint = (bf_nearest_double(bounds.external[BF_LOWER].value) +
                       bf_nearest_double(bounds.external[BF_IMPROVED_UPPER].value)) /
                      2;
    bf_estimate_clear(&estimate);
    bf_chain_clear(&chain);
    bf_bounds_clear(&bounds);
    bf_case_clear(&subject);
}
