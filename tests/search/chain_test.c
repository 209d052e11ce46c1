#include "search/chain_fill.h"
#include "sim/schedule.h"
#include "support/test.h"

static void chain_of(bf_chain *chain, const solved *s)
{
    double share[BF_MAX_CHAIN_SIZES];
    const bf_demand *demand = &s->bounds.demand;
    for (uint32_t size = 0; size < s->subject.scheme.size_count; size++) {
        share[size] = bf_demand_requests(demand, size) ? bf_demand_share(demand, size) : -1;
    }
    MUST(bf_chain_init(chain, &s->subject.scheme, s->subject.protocol.split, share, &error));
}

TEST(both_quick_fills_are_near_the_real_allocators)
{
    for (int trial = 0; trial < 2 * BF_FAMILY_COUNT; trial++) {
        const char *family = bf_family_names[trial / 2];
        solved s;
        solve(&s,
              "{'scheme': {'family': '%s', 'max_block': 6144}, 'memory': '3M',"
              " 'simulation': {'split': '%s', 'warmup': 0, 'runs': 40},"
              " 'requests': {'kind': 'uniform', 'min': 100, 'max': 2000}}",
              family, bf_split_names[trial % 2]);
        bf_simulation real;
        MUST(bf_simulate_case(&real, &s.subject, &s.bounds, &(bf_job){.threads = 1}, &error));
        bf_chain chain;
        chain_of(&chain, &s);
        const bf_fill_means sampled = bf_chain_sample(&chain, NULL, 1, 40);
        bf_fill_means diffused;
        MUST(bf_chain_diffuse(&diffused, &chain, &error));
        EXPECT(fabs(sampled.external - real.external.mean) < 0.005 &&
                   fabs(diffused.external - real.external.mean) < 0.005,
               "%s: sampled %g and diffused %g, not %g", family, sampled.external,
               diffused.external, real.external.mean);
        bf_chain_clear(&chain);
        solved_clear(&s);
    }
}
