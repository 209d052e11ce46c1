/* The general proof against the two closed forms for the binary system. */
#include <inttypes.h>

#include "support/test.h"
#include "support/tiny_loads.h"

enum { RANDOM_LOADS = 150 };

/* Every level is requested, and costs its size. */
static void binary_load(tiny_load *tiny, uint64_t min_block, uint64_t levels)
{
    const bf_scheme_spec spec =
        bf_scheme_spec_of_family(BF_BINARY, min_block, min_block << (levels - 1));
    *tiny = (tiny_load){.load = {&tiny->scheme, tiny->sizes, BF_UNLIMITED}};
    MUST(bf_scheme_init(&tiny->scheme, &spec, &error));
    for (uint64_t j = 0; j < levels; j++) {
        tiny->sizes[j] = (bf_size_load){true, min_block << j, min_block << j, BF_UNLIMITED};
    }
}

/*
 * Each split block holds a live one, of at least the least cost. The rest of the peak goes on live
 * blocks of this level, if it is requested. The smallest level must be.
 */
static uint64_t recurrence(const bf_load *load)
{
    uint64_t split = 0;
    uint64_t used = 0;
    for (uint32_t j = 0; j < load->scheme->size_count; j++) {
        used = split;
        if (load->sizes[j].requested) {
            used += (load->peak - load->sizes[0].cost * split) / load->sizes[j].cost;
        }
        split = (used + 1) / 2;
    }
    return used;
}

static void expect_roots(tiny_load *tiny, uint64_t roots)
{
    bf_proof proof;
    bf_buffer text = {0};
    put_load(&text, &tiny->load);
    MUST(prove_once(&proof, &tiny->load, &error));
    EXPECT(proof.roots == roots, "%" PRIu64 " roots, not %" PRIu64 ", for %s", proof.roots, roots,
           bf_buffer_text(&text));
    bf_buffer_clear(&text);
    bf_scheme_clear(&tiny->scheme);
}

TEST(a_peak_of_64k_in_blocks_of_16_to_1024_needs_359424)
{
    tiny_load tiny;
    binary_load(&tiny, 16, 7);
    tiny.load.peak = 65536;
    ck_assert_uint_eq(recurrence(&tiny.load) * 1024, 359424);
    expect_roots(&tiny, 359424 / 1024);
}

TEST(with_a_peak_the_proof_equals_the_recurrence)
{
    for (uint64_t seed = 0; seed < RANDOM_LOADS; seed++) {
        bf_random random = bf_random_stream(seed, 0);
        const uint64_t levels = between(&random, 1, 10);
        tiny_load tiny;
        binary_load(&tiny, between(&random, 1, 32), levels);
        const bool of_requests = seed % 2 == 0;
        const bool gaps = seed % 3 == 0;
        for (uint64_t j = 0; j < levels; j++) {
            bf_size_load *size = &tiny.sizes[j];
            size->request = j == 0 ? between(&random, 1, size->cost) : size->cost / 2 + 1;
            size->cost = of_requests ? size->request : size->cost;
            size->requested = j == 0 || !gaps || between(&random, 0, 1) == 0;
        }
        const uint64_t top = bf_scheme_largest(&tiny.scheme);
        const uint64_t most = UINT64_C(1) << between(&random, 1, 40);
        tiny.load.peak = between(&random, top, bf_max(most, 4 * top));
        expect_roots(&tiny, recurrence(&tiny.load));
    }
}

TEST(with_counts_the_proof_is_the_sum_of_the_blocks_rounded_up_to_a_root)
{
    for (uint64_t seed = 0; seed < RANDOM_LOADS; seed++) {
        bf_random random = bf_random_stream(seed, 1);
        const uint64_t levels = between(&random, 1, 10);
        tiny_load tiny;
        binary_load(&tiny, between(&random, 1, 32), levels);
        const uint64_t surely_requested = between(&random, 0, levels - 1);
        uint64_t words = 0;
        for (uint64_t j = 0; j < levels; j++) {
            bf_size_load *size = &tiny.sizes[j];
            size->requested = j == surely_requested || between(&random, 0, 3) > 0;
            size->count = between(&random, 1, UINT64_C(1) << between(&random, 0, 24));
            words += size->requested ? size->count * tiny.scheme.sizes[j] : 0;
        }
        const uint64_t top = bf_scheme_largest(&tiny.scheme);
        expect_roots(&tiny, (words + top - 1) / top);
    }
}

/* The exhaustive search knows nothing of the argument, and splits the larger roots for real. */
TEST(a_larger_top_block_needs_no_more_than_the_bound_for_the_largest_request)
{
    enum { LOADS = 60, MAX_STATES = 40000 };
    size_t confirmed = 0;
    for (uint64_t seed = 0; seed < LOADS; seed++) {
        bf_random random = bf_random_stream(seed, 2);
        const uint64_t levels = between(&random, 2, 3);
        const uint64_t above = between(&random, 1, 4 - levels);
        tiny_load small;
        tiny_load large;
        binary_load(&small, 1, levels);
        binary_load(&large, 1, levels + above);
        small.load.peak = large.load.peak = between(&random, 4, 9);
        for (uint64_t j = 0; j < levels + above; j++) {
            large.sizes[j].cost -= seed % 2 * (j == 2);
            large.sizes[j].requested = j < levels;
            small.sizes[j] = large.sizes[j];
        }
        bf_proof proof;
        MUST(prove_once(&proof, &small.load, &error));
        /* The same words, cut largest first. */
        for (uint64_t j = 0; j < above; j++) {
            large.scheme.roots[levels - 1 + j] = proof.roots >> j & 1;
        }
        const bound_verdict verdict =
            exhaustive_judge(&large.load, proof.roots >> above, MAX_STATES);
        EXPECT(!verdict.refuted, "seed %" PRIu64, seed);
        confirmed += verdict.confirmed;
        bf_scheme_clear(&small.scheme);
        bf_scheme_clear(&large.scheme);
    }
    ck_assert_uint_ge(confirmed, LOADS / 2);
}
