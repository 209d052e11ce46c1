#include "alloc/buddy/buddy.h"

#include "support/heap_cases.h"
#include "support/naive_buddy.h"
#include "support/test.h"

typedef struct {
    bf_buddy buddy;
    naive_buddy naive;
    bool taken[NAIVE_WORDS];
    uint32_t live[NAIVE_WORDS];
    size_t count;
} pair;

static void mark(pair *both, uint32_t block, bool taken)
{
    const bf_block *b = &both->buddy.blocks[block];
    for (uint64_t w = 0; w < both->naive.scheme->sizes[b->size]; w++) {
        EXPECT(both->taken[b->address + w] != taken, "blocks overlap");
        both->taken[b->address + w] = taken;
    }
}

static void allocate_in_both(pair *both, uint32_t size, const char *text)
{
    const uint32_t block = bf_buddy_allocate(&both->buddy, size);
    const long address = block == BF_NONE ? -1 : (long)both->buddy.blocks[block].address;
    const long expected = naive_buddy_allocate(&both->naive, size);
    EXPECT(address == expected, "got %ld, not %ld, in %s", address, expected, text);
    if (block != BF_NONE) {
        EXPECT(both->buddy.blocks[block].size == size && both->naive.legal[address][size],
               "an illegal block in %s", text);
        mark(both, block, true);
        both->live[both->count++] = block;
    }
}

static void free_in_both(pair *both, size_t index)
{
    const uint32_t block = both->live[index];
    both->live[index] = both->live[--both->count];
    mark(both, block, false);
    naive_buddy_free(&both->naive, (long)both->buddy.blocks[block].address,
                     both->buddy.blocks[block].size);
    bf_buddy_free(&both->buddy, block);
}

static void expect_only_roots(const bf_buddy *buddy, const char *text)
{
    for (size_t b = buddy->edge + 1; b < buddy->block_count; b++) {
        const bf_block *block = &buddy->blocks[b];
        EXPECT(block->size == BF_BUSY ||
                   (block->free_size == block->size && block->left == buddy->edge &&
                    block->right == buddy->edge),
               "the roots were not restored in %s", text);
    }
}

/* Returns how often the allocators had to get unstuck. */
static long compare(const char *text, uint64_t seed)
{
    static pair both;
    bf_case subject;
    MUST(parse_case(&subject, text, &error));
    const bf_scheme *scheme = &subject.scheme;
    bf_random random = bf_random_stream(seed, 0);
    const bf_free_list order = seed % 3;
    const bf_split_choice split = seed / 3 % 2;
    MUST(bf_buddy_init(&both.buddy, scheme, order, split, &error));
    both.buddy.fast_path =
        seed % 4 == 3 ? 0 : both.buddy.fast_path; /* without the inline paths too */
    naive_buddy_init(&both.naive, scheme, order, split);
    for (int round = 0; round < 2; round++) {
        for (int step = 0; step < 250; step++) {
            if (both.count > 0 && between(&random, 0, 99) < 45) {
                free_in_both(&both, between(&random, 0, both.count - 1));
            } else {
                const uint64_t largest = between(&random, 0, scheme->size_count - 1);
                allocate_in_both(&both, between(&random, 0, largest), text);
            }
        }
        const char *fault = bf_buddy_verify(&both.buddy);
        EXPECT(fault == NULL, "%s in %s", fault, text);
        while (both.count > 0) {
            free_in_both(&both, between(&random, 0, both.count - 1));
        }
        expect_only_roots(&both.buddy, text);
    }
    MUST(bf_buddy_is_sound(&both.buddy, &error));
    bf_buddy_clear(&both.buddy);
    bf_case_clear(&subject);
    return both.naive.unstuck;
}

TEST(equals_the_naive_allocator_on_random_schemes)
{
    bf_buffer text = {0};
    for (uint64_t max_rules = 1; max_rules <= 3; max_rules++) {
        long unstuck = 0;
        for (uint64_t seed = 0; seed < 150; seed++) {
            put_random_case(&text, seed, max_rules, 1);
            unstuck += compare(text.data, seed);
        }
        ck_assert_msg((unstuck > 0) == (max_rules > 1), "only several rules a size get stuck");
    }
    bf_buffer_clear(&text);
}

TEST(equals_the_naive_allocator_on_the_families)
{
    bf_buffer text = {0};
    for (uint64_t seed = 0; seed < 120; seed++) {
        static const int memories[] = {512, 1000, 768, 411};
        bf_buffer_rewind(&text);
        bf_printf(&text,
                  "{'scheme': {'family': '%s', 'min_block': %d, 'max_block': %d}, 'memory': %d,"
                  " 'requests': {'kind': 'uniform', 'min': 1, 'max': 1}}",
                  bf_family_names[seed % 5], seed % 7 == 0 ? 3 : 2, seed % 11 < 4 ? 100 : 1024,
                  memories[seed / 30]);
        EXPECT(compare(text.data, seed) == 0, "stuck in %s", text.data);
    }
    bf_buffer_clear(&text);
}

TEST(equals_the_naive_allocator_where_splits_lose_words)
{
    bf_buffer text = {0};
    for (uint64_t max_rules = 1; max_rules <= 3; max_rules++) {
        long unstuck = 0;
        for (uint64_t seed = 0; seed < 150; seed++) {
            put_losing_case(&text, seed, max_rules, "");
            unstuck += compare(text.data, seed);
        }
        ck_assert_msg((unstuck > 0) == (max_rules > 1), "only several rules a size get stuck");
    }
    bf_buffer_clear(&text);
}

TEST(equals_the_naive_allocator_under_a_base)
{
    bf_buffer text = {0};
    for (uint64_t seed = 0; seed < 60; seed++) {
        put_based_case(&text, seed);
        EXPECT(compare(text.data, seed) == 0, "stuck in %s", text.data);
    }
    bf_buffer_clear(&text);
}

TEST(a_merge_takes_back_the_words_that_a_split_lost)
{
    bf_case subject;
    bf_buddy buddy;
    MUST(parse_case(
        &subject,
        "{'scheme': {'splits': [{'size': 2072, 'into': [516, 516, 516, 516], 'lost': 8}]},"
        " 'memory': 4144, 'requests': {'kind': 'uniform', 'min': 1, 'max': 2072}}",
        &error));
    MUST(bf_buddy_init(&buddy, &subject.scheme, BF_QUEUE, BF_SPLIT_SMALLER, &error));
    static const uint64_t addresses[] = {0, 516, 1032, 1548, 2072};
    uint32_t blocks[BF_COUNT(addresses)];
    for (size_t i = 0; i < BF_COUNT(blocks); i++) {
        blocks[i] = bf_buddy_allocate(&buddy, 0);
        ck_assert_uint_eq(buddy.blocks[blocks[i]].address, addresses[i]);
    }
    for (size_t i = 0; i < 4; i++) {
        ck_assert_uint_eq(bf_buddy_allocate(&buddy, 1), BF_NONE);
        bf_buddy_free(&buddy, blocks[i]);
    }
    const uint32_t whole = bf_buddy_allocate(&buddy, 1);
    EXPECT(whole != BF_NONE && buddy.blocks[whole].address == 0, "it did not merge");
    bf_buddy_clear(&buddy);
    bf_case_clear(&subject);
}

TEST(leftovers_of_two_splits_merge_in_the_variant)
{
    bf_scheme scheme;
    bf_buddy buddy;
    const bf_scheme_spec spec = bf_scheme_spec_of_family(BF_VARIANT, 1, 4);
    MUST(bf_scheme_init(&scheme, &spec, &error));
    MUST(bf_buddy_init(&buddy, &scheme, BF_QUEUE, BF_SPLIT_LARGER, &error));
    const uint32_t two = bf_scheme_size_for(&scheme, 2);
    ck_assert_uint_ne(bf_buddy_allocate(&buddy, two), BF_NONE); /* 4 -> 3 + 1, 3 -> 2 + 1 */
    const uint32_t second = bf_buddy_allocate(&buddy, two);
    ck_assert_uint_ne(second, BF_NONE);
    ck_assert_uint_eq(buddy.blocks[second].address, 2);
    bf_buddy_clear(&buddy);
    bf_scheme_clear(&scheme);
}

TEST(memory_grows_with_the_blocks_and_not_the_arena)
{
    for (int i = 0; i < BF_FAMILY_COUNT * 6; i++) {
        bf_scheme_spec spec = bf_scheme_spec_of_family(i % BF_FAMILY_COUNT, 16, UINT64_C(1) << 40);
        spec.max_block = i % 2 == 0 ? 0 : 8192;
        bf_scheme scheme;
        bf_buddy buddy;
        MUST(bf_scheme_init(&scheme, &spec, &error));
        MUST(bf_buddy_init(&buddy, &scheme, i % 3, BF_SPLIT_SMALLER, &error));
        bf_random random = bf_random_stream(i, 0);
        uint32_t live[1000];
        for (size_t step = 0; step < 50000; step++) {
            if (step >= BF_COUNT(live)) {
                bf_buddy_free(&buddy, live[step % BF_COUNT(live)]);
            }
            const uint32_t size = bf_scheme_size_for(&scheme, between(&random, 1, 3000));
            live[step % BF_COUNT(live)] = bf_buddy_allocate(&buddy, size);
            EXPECT(live[step % BF_COUNT(live)] != BF_NONE, "no room");
        }
        ck_assert_uint_le(buddy.block_count * sizeof(bf_block), 160000);
        bf_buddy_clear(&buddy);
        bf_scheme_clear(&scheme);
    }
}

TEST(serves_a_scheme_with_more_sizes_than_are_tabled)
{
    bf_scheme_spec spec = bf_scheme_spec_of_family(BF_FIBONACCI, 1, 100000);
    spec.lag = 400;
    bf_scheme scheme;
    bf_buddy buddy;
    MUST(bf_scheme_init(&scheme, &spec, &error));
    ck_assert_uint_gt(scheme.size_count, BF_TABLED_SIZES);
    MUST(bf_buddy_init(&buddy, &scheme, BF_QUEUE, BF_SPLIT_SMALLER, &error));
    uint32_t blocks[100];
    for (uint32_t i = 0; i < BF_COUNT(blocks); i++) {
        blocks[i] = bf_buddy_allocate(&buddy, 3 * i);
        EXPECT(blocks[i] != BF_NONE && buddy.blocks[blocks[i]].size == 3 * i, "block %u", i);
    }
    for (uint32_t i = 0; i < BF_COUNT(blocks); i++) {
        bf_buddy_free(&buddy, blocks[i * 7 % BF_COUNT(blocks)]);
    }
    expect_only_roots(&buddy, "a long lag");
    bf_buddy_clear(&buddy);
    bf_scheme_clear(&scheme);
}
