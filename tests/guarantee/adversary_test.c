#include "guarantee/adversary.h"

#include <inttypes.h>

#include "support/naive_buddy.h"
#include "support/test.h"

typedef struct {
    bf_scheme scheme;
    bf_size_load sizes[NAIVE_SIZES];
    bf_load load;
} family_load;

/* Requests run from the smallest block to `largest`. The peak counts blocks, or else requests. */
static void family_init(family_load *own, bf_family family, uint64_t unit, uint64_t largest,
                        uint64_t root, bool of_requests)
{
    bf_scheme_spec spec = bf_scheme_spec_of_family(family, unit, root);
    spec.max_block = root;
    MUST(bf_scheme_init(&own->scheme, &spec, &error));
    for (uint32_t s = 0; s < own->scheme.size_count; s++) {
        const uint64_t request = s == 0 ? unit : own->scheme.sizes[s - 1] + 1;
        const uint64_t cost = of_requests ? request : own->scheme.sizes[s];
        own->sizes[s] = (bf_size_load){request <= largest, request, cost, BF_UNLIMITED};
    }
    own->load = (bf_load){&own->scheme, own->sizes, BF_UNLIMITED};
}

static bf_attack attack_on(const bf_load *load, bf_free_list order, uint64_t effort)
{
    bf_attack attack;
    const bf_adversary_options options = {order, 1, effort, 0};
    MUST(bf_attack_find(&attack, load, &options, &(bf_job){0}, &error));
    return attack;
}

/* After the counts of roots have been changed: lays them out from address 0, largest first. */
static void lay_roots(bf_scheme *scheme, bf_root_run runs[NAIVE_SIZES])
{
    scheme->runs = runs;
    scheme->run_count = 0;
    scheme->memory = 0;
    for (uint32_t s = scheme->size_count; s-- > 0;) {
        if (scheme->roots[s] > 0) {
            runs[scheme->run_count++] =
                (bf_root_run){.address = scheme->memory, .size = s, .count = scheme->roots[s]};
            scheme->memory += scheme->roots[s] * scheme->sizes[s];
        }
    }
}

/* The trace keeps to the load, and its last event is the first that the naive allocator fails. */
static void expect_real_failure(const bf_attack *attack, const bf_load *load, bf_free_list order)
{
    static naive_buddy naive;
    uint64_t roots[NAIVE_SIZES] = {0};
    uint64_t live[NAIVE_SIZES] = {0};
    uint64_t cost = 0;
    bf_scheme scheme = *load->scheme;
    memcpy(roots, scheme.roots, scheme.size_count * sizeof *roots);
    scheme.roots = roots;
    roots[scheme.size_count - 1] = attack->failing_roots;
    bf_root_run runs[NAIVE_SIZES];
    lay_roots(&scheme, runs);
    naive_buddy_init(&naive, &scheme, order, BF_SPLIT_SMALLER);
    long *addresses = calloc(attack->event_count, sizeof *addresses);
    EXPECT(addresses != NULL, "no memory");
    uint32_t next_id = 0;
    for (size_t i = 0; i < attack->event_count; i++) {
        const bf_event event = attack->events[i];
        const uint32_t s = bf_scheme_size_for(&scheme, event.words);
        EXPECT(load->sizes[s].requested && load->sizes[s].request == event.words, "not requested");
        if (event.frees) {
            EXPECT(event.slot < next_id && addresses[event.slot] >= 0, "the block is not live");
            naive_buddy_free(&naive, addresses[event.slot], s);
            addresses[event.slot] = -1;
            cost -= load->sizes[s].cost;
            live[s]--;
            continue;
        }
        cost += load->sizes[s].cost;
        live[s]++;
        EXPECT(cost <= load->peak && live[s] <= load->sizes[s].count, "event %zu is over", i);
        EXPECT(event.slot == next_id, "the ids are out of order");
        addresses[next_id] = naive_buddy_allocate(&naive, s);
        EXPECT((addresses[next_id] < 0) == (i + 1 == attack->event_count), "event %zu", i);
        next_id++;
    }
    free(addresses);
    EXPECT(!attack->events[attack->event_count - 1].frees, "it ends with a free");

    size_t failed_at = 0;
    const bf_load finite = {&scheme, load->sizes, load->peak};
    MUST(bf_attack_replay(&failed_at, attack, &finite, order, &error));
    EXPECT(failed_at + 1 == attack->event_count, "the replay failed at %zu", failed_at);
}

TEST(a_trace_is_allowed_and_fails_on_random_schemes)
{
    int confirmed = 0;
    for (uint64_t seed = 0; seed < 150; seed++) {
        bf_random random = bf_random_stream(seed, 0);
        const uint64_t top = between(&random, 3, 16);
        bf_buffer text = {0};
        bf_puts(&text, "{");
        put_random_scheme(&text, &random, top, 1 + seed % 3, 1);
        bf_printf(&text,
                  ", 'memory': %" PRIu64 ", 'requests': {'kind': 'table', 'sizes': [[1, 1]]}}",
                  top);
        bf_case subject;
        MUST(parse_case(&subject, bf_buffer_text(&text), &error));
        const bf_scheme *scheme = &subject.scheme;
        const uint64_t limits = between(&random, 1, 3); /* a peak, counts, or both */
        bf_size_load sizes[NAIVE_SIZES];
        for (uint32_t s = 0; s < scheme->size_count; s++) {
            const uint64_t request = s == 0 ? 1 : scheme->sizes[s - 1] + 1;
            sizes[s] = (bf_size_load){between(&random, 0, 3) > 0, request,
                                      seed % 2 == 0 ? request : scheme->sizes[s],
                                      limits > 1 ? between(&random, 1, 3) : BF_UNLIMITED};
        }
        const bf_load load = {scheme, sizes, limits == 2 ? BF_UNLIMITED : between(&random, 1, 48)};
        const bf_free_list order = between(&random, 0, 1) == 0 ? BF_QUEUE : BF_STACK;
        bf_attack attack = attack_on(&load, order, between(&random, 0, 1));
        EXPECT(!attack.too_long && (attack.failing_roots > 0) == (attack.event_count > 0), "empty");
        if (attack.failing_roots > 0) {
            expect_real_failure(&attack, &load, order);
            confirmed++;
        }
        bf_attack_clear(&attack);
        bf_case_clear(&subject);
        bf_buffer_clear(&text);
    }
    EXPECT(confirmed > 100, "only %d traces", confirmed);
}

/* The least safe roots under any choice among equal free blocks, from exhaustive search. */
static const struct {
    bf_family family;
    uint64_t largest;
    uint64_t root;
    uint64_t by_peak[7][2];
    uint64_t by_count[5];
} exact[] = {
    {BF_BINARY, 4, 4, {{8, 4}, {12, 6}, {16, 8}, {20, 11}, {24, 12}}, {2, 4, 6, 7}},
    {BF_BINARY, 8, 8, {{8, 2}, {10, 3}, {12, 4}, {14, 5}, {16, 5}}, {2, 4, 6, 8}},
    {BF_FIBONACCI, 3, 3, {{5, 3}, {9, 6}, {11, 8}, {15, 11}, {21, 15}, {23, 17}}, {2, 5, 7, 9}},
    {BF_FIBONACCI, 5, 5, {{5, 2}, {7, 3}, {9, 5}, {11, 7}}, {3, 5, 8}},
    {BF_WEIGHTED, 4, 4, {{4, 2}, {6, 4}, {8, 5}, {10, 7}, {12, 9}, {14, 10}}, {3, 6, 10, 13}},
    {BF_VARIANT, 4, 4, {{4, 2}, {6, 3}, {8, 5}, {10, 6}}, {3, 6, 9}},
    {BF_DOUBLE, 4, 12, {{4, 2}, {6, 2}, {8, 3}}, {2, 3}},
};

static bool reaches(const bf_load *load, uint64_t safe_roots)
{
    bf_attack attack = attack_on(load, BF_QUEUE, 1);
    const uint64_t failing = attack.failing_roots;
    EXPECT(failing < safe_roots, "it failed in %" PRIu64 " roots, which are safe", failing);
    if (failing > 0) {
        expect_real_failure(&attack, load, BF_QUEUE);
    }
    bf_attack_clear(&attack);
    return failing + 1 == safe_roots;
}

TEST(it_reaches_most_exact_values_and_passes_none)
{
    int cases = 0;
    int reached = 0;
    for (size_t i = 0; i < BF_COUNT(exact); i++) {
        family_load own;
        family_init(&own, exact[i].family, 1, exact[i].largest, exact[i].root, false);
        for (size_t j = 0; exact[i].by_peak[j][0] != 0; j++, cases++) {
            own.load.peak = exact[i].by_peak[j][0];
            reached += reaches(&own.load, exact[i].by_peak[j][1]);
        }
        own.load.peak = BF_UNLIMITED;
        for (size_t j = 0; exact[i].by_count[j] != 0; j++, cases++) {
            for (uint32_t s = 0; s < own.scheme.size_count; s++) {
                own.sizes[s].count = j + 1;
            }
            reached += reaches(&own.load, exact[i].by_count[j]);
        }
        bf_scheme_clear(&own.scheme);
    }
    EXPECT(10 * reached >= 8 * cases, "it reached %d of %d", reached, cases);
}

TEST(a_small_witness_is_short)
{
    family_load own;
    family_init(&own, BF_BINARY, 16, 32, 32, false);
    own.load.peak = 64;
    bf_attack attack = attack_on(&own.load, BF_QUEUE, 1);
    /* Three small blocks reach the second root; one is freed to pay for the large one. */
    EXPECT(attack.failing_roots == 2 && attack.event_count == 5, "%zu events", attack.event_count);
    bf_attack_clear(&attack);
    bf_scheme_clear(&own.scheme);
}

TEST(the_search_beats_the_plain_script_and_repeats_itself)
{
    family_load own;
    family_init(&own, BF_WEIGHTED, 16, 256, 256, true);
    own.load.peak = 8192;
    bf_attack plain = attack_on(&own.load, BF_QUEUE, 0);
    bf_attack first = attack_on(&own.load, BF_QUEUE, 1);
    bf_attack again = attack_on(&own.load, BF_QUEUE, 1);
    EXPECT(first.failing_roots > plain.failing_roots, "no better");
    EXPECT(first.failing_roots == again.failing_roots && first.event_count == again.event_count,
           "another result");
    for (size_t i = 0; i < first.event_count; i++) {
        EXPECT(first.events[i].slot == again.events[i].slot, "event %zu differs", i);
    }
    bf_attack_clear(&plain);
    bf_attack_clear(&first);
    bf_attack_clear(&again);
    bf_scheme_clear(&own.scheme);
}

TEST(it_fails_in_more_roots_than_a_queue_lists)
{
    family_load own;
    family_init(&own, BF_BINARY, 16, 32, 32, false);
    own.load.peak = 65536;
    bf_attack attack = attack_on(&own.load, BF_QUEUE, 0);
    /* 2,048 roots are each left with one small block, and half the peak fills 1,024 more. */
    EXPECT(attack.failing_roots == 3071, "%" PRIu64 " roots", attack.failing_roots);
    size_t failed_at = 0;
    own.scheme.roots[1] = 3072;
    bf_root_run runs[NAIVE_SIZES];
    lay_roots(&own.scheme, runs);
    MUST(bf_attack_replay(&failed_at, &attack, &own.load, BF_QUEUE, &error));
    EXPECT(failed_at == SIZE_MAX, "it failed with a root more");
    bf_attack_clear(&attack);
    bf_scheme_clear(&own.scheme);
}

TEST(a_vast_load_is_too_long)
{
    family_load own;
    family_init(&own, BF_BINARY, 16, 1024, 1024, true);
    own.load.peak = UINT64_C(1) << 40;
    bf_attack attack = attack_on(&own.load, BF_QUEUE, 100);
    EXPECT(attack.too_long && attack.failing_roots == 0 && attack.event_count == 0, "it tried");
    bf_attack_clear(&attack);
    bf_scheme_clear(&own.scheme);
}

TEST(it_plays_in_the_leftover_roots_too)
{
    for (bf_free_list order = BF_QUEUE; order <= BF_LOWEST; order++) {
        for (uint64_t leftovers = 16; leftovers < 128; leftovers += 16) {
            family_load own;
            family_init(&own, order == BF_LOWEST ? BF_BINARY : BF_VARIANT, 16, 64, 128, false);
            for (uint32_t s = 0; s < own.scheme.size_count; s++) {
                const uint64_t size = own.scheme.sizes[s];
                own.scheme.roots[s] += (size & (size - 1)) == 0 && (leftovers & size) != 0;
            }
            bf_root_run runs[NAIVE_SIZES];
            lay_roots(&own.scheme, runs);
            own.load.peak = 384;
            bf_attack attack = attack_on(&own.load, order, 1);
            EXPECT(attack.failing_roots * 128 + leftovers >= own.load.peak, "only overfull");
            expect_real_failure(&attack, &own.load, order);
            bf_attack_clear(&attack);
            bf_scheme_clear(&own.scheme);
        }
    }
}

TEST(a_goal_makes_a_vast_load_short)
{
    family_load own;
    family_init(&own, BF_BINARY, 16, 64, 64, true);
    own.load.peak = UINT64_C(1) << 40;
    bf_attack attack;
    const bf_adversary_options options = {BF_QUEUE, 1, 100, 3};
    MUST(bf_attack_find(&attack, &own.load, &options, &(bf_job){0}, &error));
    ck_assert_uint_eq(attack.failing_roots, 3);
    expect_real_failure(&attack, &own.load, BF_QUEUE);
    bf_attack_clear(&attack);
    bf_scheme_clear(&own.scheme);
}
