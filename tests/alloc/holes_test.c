#include "alloc/holes.h"

#include "support/test.h"

enum { WORDS = 150 };

static const bf_alignment alignments[] = {{1, 0}, {3, 0}, {2, 1}, {5, 7}, {1, WORDS}};

/* The naive model is a flag for each word. The one past the end is never free. */
static uint64_t run_from(const bool *is_free, uint64_t start)
{
    uint64_t end = start;
    while (is_free[end]) {
        end++;
    }
    return end - start;
}

static bf_span scan(const bool *is_free, uint64_t from, uint64_t length, bool shortest)
{
    bf_span found = {BF_NOWHERE, 0};
    for (uint64_t start = from; start < WORDS; start++) {
        const uint64_t run = start > 0 && is_free[start - 1] ? 0 : run_from(is_free, start);
        if (run >= length && (found.length == 0 || (shortest && run < found.length))) {
            found = (bf_span){start, run};
        }
    }
    return found;
}

static uint64_t scan_aligned(const bool *is_free, uint64_t length, uint64_t shift)
{
    for (uint64_t start = 0; start < WORDS; start++) {
        if ((length - start % length) % length <= shift && run_from(is_free, start) >= length) {
            return start;
        }
    }
    return BF_NOWHERE;
}

static bool same(bf_span a, bf_span b)
{
    return a.start == b.start && a.length == b.length;
}

/* Gives or takes a run of like words. Each free word beside it is one merge, or one split. */
static void flip(bf_holes *holes, bool *is_free, bf_random *random)
{
    const uint64_t start = bf_random_below(random, WORDS);
    const uint64_t limit = bf_min(start + between(random, 1, 30), WORDS);
    const bool takes = is_free[start];
    uint64_t end = start;
    for (; end < limit && is_free[end] == takes; end++) {
        is_free[end] = !takes;
    }
    const uint64_t beside = (start > 0 && is_free[start - 1]) + is_free[end];
    const uint64_t splits = holes->splits + (takes ? beside : 0);
    const uint64_t merges = holes->merges + (takes ? 0 : beside);
    if (takes) {
        bf_holes_take(holes, (bf_span){start, end - start});
    } else {
        bf_holes_give(holes, (bf_span){start, end - start});
    }
    EXPECT(holes->splits == splits && holes->merges == merges, "splits and merges");
}

TEST(holes_answer_as_a_map_of_words_does)
{
    bf_holes holes = {
        .ranked = true, .alignments = alignments, .alignment_count = BF_COUNT(alignments)};
    bool is_free[WORDS + 1] = {false};
    bf_random random = bf_random_stream(1, 0);
    for (int step = 0; step < 4000; step++) {
        flip(&holes, is_free, &random);
        const char *fault = bf_holes_verify(&holes);
        EXPECT(fault == NULL, "%s", fault);
        const uint64_t length = between(&random, 1, 40);
        const uint64_t from = bf_random_below(&random, WORDS);
        EXPECT(same(bf_holes_first(&holes, length), scan(is_free, 0, length, false)), "first");
        EXPECT(same(bf_holes_best(&holes, length), scan(is_free, 0, length, true)), "best");
        EXPECT(same(bf_holes_from(&holes, from), scan(is_free, from, 1, false)), "from");
        const size_t a = bf_random_below(&random, BF_COUNT(alignments));
        const unsigned k = between(&random, 0, 5);
        EXPECT(bf_holes_aligned(&holes, a, k) ==
                   scan_aligned(is_free, alignments[a].base << k, alignments[a].shift),
               "alignment %zu, doubled %u times", a, k);
    }
    bf_holes_clear(&holes);
}
