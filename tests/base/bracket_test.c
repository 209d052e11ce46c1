#include "base/bracket.h"

#include "base/integer.h"
#include "support/test.h"

typedef struct {
    uint64_t least;      /* that passes */
    bfrag_status status; /* with which the test of a smaller memory ends */
    uint64_t tried[4];
    size_t count;
} threshold;

static bool reaches(bool *passes, void *context, uint64_t words, bf_error *error)
{
    threshold *t = context;
    if (t->count < BF_COUNT(t->tried)) {
        t->tried[t->count] = words;
    }
    t->count++;
    *passes = words >= t->least;
    return *passes || t->status == BFRAG_OK || BF_FAIL(error, t->status, "too small");
}

static uint64_t find(threshold *t, bf_bracket start, bf_stride stride, bool strict)
{
    bf_error error;
    bf_probe probe = {.test = reaches, .context = t, .error = &error, .strict = strict};
    const uint64_t found = bf_least_passing(&probe, start, stride);
    ck_assert(probe.broken == (found == 0 && t->status != BFRAG_OK));
    return found;
}

TEST(every_stride_finds_the_least_memory_up_to_the_limit)
{
    const bf_stride strides[] = {{1, 0}, {64, 0}, {2, 2}, {500, 8}};
    const uint64_t answers[] = {1, 8, 9, 1000, BF_MAX_SIZE - 9, BF_MAX_SIZE, BF_MAX_SIZE + 1};
    for (size_t s = 0; s < BF_COUNT(strides); s++) {
        for (size_t a = 0; a < BF_COUNT(answers); a++) {
            threshold t = {.least = answers[a]};
            ck_assert_uint_eq(find(&t, (bf_bracket){8, 0, 1}, strides[s], false),
                              t.least <= BF_MAX_SIZE ? bf_round_to(t.least, 8) : 0);
        }
    }
}

/* Where a larger memory may do worse, the steps decide the answer. */
TEST(a_stride_sets_the_memories_that_are_tried)
{
    threshold doubling = {.least = 1000};
    threshold halving = {.least = 1000};
    (void)find(&doubling, (bf_bracket){1, 0, 128}, (bf_stride){64, 0}, false);
    (void)find(&halving, (bf_bracket){1, 0, 128}, (bf_stride){16, 8}, false);
    const uint64_t doubled[] = {128, 131, 137, 149};
    const uint64_t halved[] = {128, 137, 155, 175};
    ck_assert(memcmp(doubling.tried, doubled, sizeof doubled) == 0);
    ck_assert(memcmp(halving.tried, halved, sizeof halved) == 0);
}

TEST(only_an_unfit_candidate_is_passed_over)
{
    const bf_bracket start = {1, 0, 1};
    threshold refused = {.least = 77, .status = BF_UNFIT};
    threshold malformed = {.least = 77, .status = BFRAG_BAD_INPUT};
    threshold starved = {.least = 77, .status = BFRAG_NO_MEMORY};
    ck_assert_uint_eq(find(&refused, start, (bf_stride){2, 2}, false), 77);
    ck_assert_uint_eq(find(&refused, start, (bf_stride){2, 2}, true), 0);
    ck_assert_uint_eq(find(&malformed, start, (bf_stride){2, 2}, false), 0);
    ck_assert_uint_eq(find(&starved, start, (bf_stride){2, 2}, false), 0);
    ck_assert_uint_eq(starved.count, 1);
}
