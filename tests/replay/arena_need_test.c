#include "replay/arena_need.h"

#include "base/random.h"
#include "support/test.h"

enum { SLOTS = 6, EVENTS = 30, TRACES = 6 };

static void record(bf_stored_trace *stored, bf_random *random)
{
    const bf_listener listener = bf_stored_trace_init(stored);
    const uint64_t least = 1 + bf_random_below(random, 6);
    const uint64_t spread = 1 + bf_random_below(random, 30);
    const uint64_t slots = 1 + bf_random_below(random, SLOTS);
    uint64_t live[SLOTS] = {0};
    for (int i = 0; i < EVENTS; i++) {
        const uint32_t slot = (uint32_t)bf_random_below(random, slots);
        const bool frees = live[slot] > 0;
        const uint64_t words = frees ? live[slot] : least + bf_random_below(random, spread);
        bf_error error;
        ck_assert(listener.hear(listener.context, (bf_event){words, slot, frees, false}, &error));
        live[slot] = frees ? 0 : words;
    }
}

/* By the full replay, of every arena in turn; `limit` if none below that fits. */
static uint64_t first_that_fits(bf_allocator_config config, const bf_stored_trace *stored,
                                uint64_t limit)
{
    config.largest = stored->largest + config.header;
    for (config.spec.memory = stored->peak_live; config.spec.memory < limit; config.spec.memory++) {
        bf_replay replay;
        bf_error error;
        if (bf_replay_run(&replay, NULL, &bf_buddy_kind, &config, stored,
                          &(bf_watch){.stop_at_failure = true}, &error) &&
            replay.failures == 0) {
            break;
        }
    }
    return config.spec.memory;
}

static void check_need(const bf_allocator_config *config, const bf_stored_trace *stored,
                       uint64_t budget)
{
    bf_arena_need need;
    bf_error error;
    ck_assert(bf_arena_need_find(&need, config, stored, budget, &error));
    const uint64_t fits = need.smallest.fits;
    ck_assert_uint_gt(fits, 0);
    bf_allocator_config shown = *config;
    shown.spec.max_block = need.top_block;
    ck_assert_uint_le(first_that_fits(shown, stored, fits + 1), fits);

    uint64_t least = first_that_fits(*config, stored, fits);
    const bool chosen = config->spec.family == BF_DOUBLE && config->spec.max_block == 0;
    for (uint64_t power = 1; chosen && power <= fits; power *= 2) {
        for (uint64_t odd = 1; odd <= 3; odd += 2) {
            shown.spec.max_block = odd * power;
            least = first_that_fits(shown, stored, least);
        }
    }
    ck_assert_uint_le(need.packing_bound, least);
    ck_assert_uint_le(need.smallest.none_below, least);
    ck_assert_uint_le(need.packing_bound, need.predicted);
    if (budget == BF_SCAN_BUDGET) {
        ck_assert_uint_eq(fits, least);
    }
}

TEST(arena_need_agrees_with_trying_every_arena_and_top_block)
{
    static const uint64_t caps[] = {0, 0, 64, 96};
    bf_random random = {1};
    for (int i = 0; i < TRACES * BF_FAMILY_COUNT * (int)BF_COUNT(caps); i++) {
        bf_stored_trace stored;
        record(&stored, &random);
        bf_allocator_config config = {
            .spec = bf_scheme_spec_of_family((bf_family)(i % BF_FAMILY_COUNT), 1, 0),
            .free_list = (bf_free_list)bf_random_below(&random, 3),
            .header = bf_random_below(&random, 2)};
        config.spec.max_block = caps[(size_t)i % BF_COUNT(caps)];
        check_need(&config, &stored, i % 3 == 0 ? 2000 : BF_SCAN_BUDGET);
        bf_stored_trace_clear(&stored);
    }
}
