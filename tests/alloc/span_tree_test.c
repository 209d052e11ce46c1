#include "alloc/span_tree.h"

#include "support/test.h"

enum { SLOTS = 5 * BF_FANOUT, MARK = BF_MARKS - 1 };

/* The naive model: slot i may hold a span that starts at i, and every query is a scan. */
typedef struct {
    bf_span_tree tree;
    uint32_t node[SLOTS];
    uint64_t length[SLOTS];
    uint8_t mark[SLOTS];
} model;

static uint64_t rank(const model *m, uint64_t start, uint64_t length)
{
    return m->tree.by_length ? length * SLOTS + start : start;
}

/* The first node from a rank on that is this long and this highly marked. */
static uint32_t first(const model *m, uint64_t from, uint64_t length, uint8_t mark)
{
    uint64_t best = UINT64_MAX;
    for (size_t i = 0; i < SLOTS; i++) {
        const uint64_t own = rank(m, i, m->length[i]);
        if (m->node[i] != 0 && own >= from && m->length[i] >= length && m->mark[i] >= mark) {
            best = bf_min(best, own);
        }
    }
    return best == UINT64_MAX ? 0 : m->node[best % SLOTS];
}

static uint32_t last_before(const model *m, uint64_t end)
{
    uint64_t best = 0;
    uint32_t node = 0;
    for (size_t i = 0; i < SLOTS; i++) {
        const uint64_t own = rank(m, i, m->length[i]);
        if (m->node[i] != 0 && own < end && own >= best) {
            best = own;
            node = m->node[i];
        }
    }
    return node;
}

static uint64_t longest_but(const model *m, uint32_t node)
{
    uint64_t longest = 0;
    for (size_t i = 0; i < SLOTS; i++) {
        if (m->node[i] != 0 && m->node[i] != node) {
            longest = bf_max(longest, m->length[i]);
        }
    }
    return longest;
}

static void mutate(model *m, bf_random *random)
{
    const size_t i = bf_random_below(random, SLOTS);
    if (m->node[i] != 0 && (m->tree.by_length || between(random, 0, 2) > 0)) {
        bf_tree_remove(&m->tree, m->node[i]);
        m->node[i] = 0;
        return;
    }
    m->length[i] = between(random, 1, 30);
    m->mark[i] = between(random, 0, 30);
    bf_marks marks = {{0}};
    marks.of[MARK] = m->mark[i];
    if (m->node[i] != 0) {
        bf_tree_change(&m->tree, m->node[i], (bf_span){i, m->length[i]}, marks);
    } else {
        m->node[i] = bf_tree_insert(&m->tree, (bf_span){i, m->length[i]}, marks);
    }
}

static void compare_queries(const model *m, bf_span key)
{
    uint32_t around[2];
    bf_tree_around(around, &m->tree, key);
    const uint64_t at = rank(m, key.start, key.length);
    EXPECT(around[0] == last_before(m, at) && around[1] == first(m, at, 0, 0), "around");
    EXPECT(bf_tree_first_long(&m->tree, key.length) == first(m, 0, key.length, 0), "first long");
    EXPECT(bf_tree_first_marked(&m->tree, MARK, key.length) == first(m, 0, 0, key.length),
           "first marked");
    EXPECT(bf_tree_longest(&m->tree, true) == longest_but(m, 0), "longest");
    EXPECT(bf_tree_longest(&m->tree, false) == longest_but(m, last_before(m, UINT64_MAX)),
           "longest but the last");
}

TEST(the_span_tree_answers_as_a_scan_does)
{
    for (uint64_t seed = 0; seed < 4; seed++) {
        model m = {.tree = {.by_length = seed % 2}};
        bf_random random = bf_random_stream(seed, 0);
        for (int step = 0; step < 2000; step++) {
            const uint64_t start = bf_random_below(&random, SLOTS);
            compare_queries(&m, (bf_span){start, between(&random, 1, 31)});
            mutate(&m, &random);
            const char *fault = bf_tree_verify(&m.tree);
            EXPECT(fault == NULL, "%s", fault);
        }
        ck_assert_uint_le(m.tree.count, SLOTS); /* removed nodes are used again */
        bf_tree_clear(&m.tree);
    }
}

TEST(the_span_tree_stays_shallow_and_shrinks_again)
{
    enum { SPANS = 4096, STRIDE = 1237 }; /* odd, so it visits every node */
    for (uint32_t stride = 1; stride <= STRIDE; stride += STRIDE - 1) {
        bf_span_tree tree = {0};
        for (uint64_t i = 0; i < SPANS; i++) {
            (void)bf_tree_insert(&tree, (bf_span){i, 1 + i % 97}, (bf_marks){{(uint8_t)(i % 89)}});
        }
        ck_assert_uint_eq(tree.pages[tree.root].level, 2);
        for (uint32_t i = 0; i < SPANS; i++) {
            bf_tree_remove(&tree, 1 + i * stride % SPANS);
            const char *fault = i % 64 == 63 ? bf_tree_verify(&tree) : NULL;
            EXPECT(fault == NULL, "%s", fault);
        }
        ck_assert_uint_eq(tree.pages[tree.root].level, 0);
        ck_assert_uint_eq(bf_tree_first_long(&tree, 1), 0);
        bf_tree_clear(&tree);
    }
}
