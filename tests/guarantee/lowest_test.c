/* The bound for the lowest address, against every trace on tiny arenas, and against Robson's. */
#include "guarantee/lowest.h"

#include <inttypes.h>

#include "base/hash.h"
#include "support/test.h"
#include "support/tiny_loads.h"

/* A state has 3 bits for each word: 0, or one more than the level of the block that starts there.
 */
enum { MAX_WORDS = 21, MAX_LEVELS = 4, MAX_STATES = 60000 };

typedef enum { SAFE, FAILS, UNDECIDED } outcome;

typedef struct {
    const bf_load *load;
    uint64_t base;
    uint64_t words;
    bf_hash seen;
    uint64_t *pending;
    size_t count;
    size_t capacity;
} search;

static void visit(search *s, uint64_t state)
{
    bf_hash_entry *entry = bf_hash_find(&s->seen, state);
    EXPECT(entry != NULL && BF_RESERVE(s->pending, s->capacity, s->count + 1), "no memory");
    if (entry->value == BF_ABSENT) {
        bf_hash_set(&s->seen, entry, state, 1);
        s->pending[s->count++] = state;
    }
}

/* False if an allowed request finds no aligned run of free words. */
static bool expand(search *s, uint64_t state)
{
    uint64_t live[MAX_LEVELS] = {0};
    uint64_t used = 0;
    uint64_t cost = 0;
    for (uint64_t at = 0; at < s->words; at++) {
        const uint64_t mark = state >> 3 * at & 7;
        if (mark > 0) {
            live[mark - 1]++;
            cost += s->load->sizes[mark - 1].cost;
            used |= ((UINT64_C(1) << (1 << (mark - 1))) - 1) << at;
            visit(s, state & ~(UINT64_C(7) << 3 * at));
        }
    }
    for (uint64_t level = 0; level < s->load->scheme->size_count; level++) {
        const bf_size_load *size = &s->load->sizes[level];
        const uint64_t length = UINT64_C(1) << level;
        if (!size->requested || live[level] == size->count || cost + size->cost > s->load->peak) {
            continue;
        }
        uint64_t at = 0;
        while (at + length <= s->words &&
               ((s->base + at) % length != 0 || (used >> at & ((1 << length) - 1)) != 0)) {
            at++;
        }
        if (at + length > s->words) {
            return false;
        }
        visit(s, state | (level + 1) << 3 * at);
    }
    return true;
}

static outcome try_every_trace(const bf_load *load, uint64_t base, uint64_t words)
{
    search s = {.load = load, .base = base, .words = words};
    outcome result = SAFE;
    visit(&s, 0);
    while (result == SAFE && s.count > 0) {
        result = expand(&s, s.pending[--s.count]) ? SAFE : FAILS;
        result = result == SAFE && s.seen.count > MAX_STATES ? UNDECIDED : result;
    }
    bf_hash_clear(&s.seen);
    free(s.pending);
    return result;
}

static bool is_proven(tiny_load *tiny, uint64_t top, uint64_t base, uint64_t words)
{
    bf_scheme_spec spec = bf_scheme_spec_of_family(BF_BINARY, 1, words);
    spec.max_block = top;
    spec.has_base = true;
    spec.base = base;
    bf_scheme_clear(&tiny->scheme);
    MUST(bf_scheme_init(&tiny->scheme, &spec, &error));
    if (bf_scheme_largest(&tiny->scheme) < top) {
        return false;
    }
    bf_pool pool = {0};
    bf_proof proof;
    MUST(bf_prove_lowest(&proof, &tiny->load, &pool, &error));
    bf_pool_clear(&pool);
    return tiny->scheme.roots[tiny->scheme.size_count - 1] >= proof.roots;
}

/* A peak, counts or both, by the seed. It returns the top block. */
static uint64_t draw_load(tiny_load *tiny, bf_random *random, uint64_t seed)
{
    const uint64_t levels = between(random, 2, MAX_LEVELS);
    const uint64_t top = UINT64_C(1) << (levels - 1);
    const bool of_blocks = between(random, 0, 1) == 0;
    *tiny = (tiny_load){.load = {&tiny->scheme, tiny->sizes, BF_UNLIMITED}};
    for (uint64_t j = 0; j < levels; j++) {
        const uint64_t size = UINT64_C(1) << j;
        const uint64_t request = between(random, size / 2 + 1, size);
        const bool counted = seed % 3 == 1 || (seed % 3 == 2 && between(random, 0, 2) > 0);
        tiny->sizes[j] = (bf_size_load){j + 1 == levels || between(random, 0, 4) > 0, request,
                                        of_blocks ? size : request,
                                        counted ? between(random, 1, 5 - j) : BF_UNLIMITED};
    }
    if (seed % 3 != 1) {
        tiny->load.peak = between(random, top, top + 6);
    }
    return top;
}

TEST(no_trace_beats_the_bound_with_counts_a_base_or_leftover_roots)
{
    enum { LOADS = 3000 };
    uint64_t decided[3] = {0};
    uint64_t exact = 0;
    for (uint64_t seed = 0; seed < LOADS; seed++) {
        bf_random random = bf_random_stream(seed, 0);
        tiny_load tiny;
        const uint64_t top = draw_load(&tiny, &random, seed);
        const uint64_t base = seed % 2 == 0 ? 0 : between(&random, 1, 2 * top);
        uint64_t words = top;
        while (words <= MAX_WORDS && !is_proven(&tiny, top, base, words)) {
            words++;
        }
        const outcome found =
            words <= MAX_WORDS ? try_every_trace(&tiny.load, base, words) : UNDECIDED;
        EXPECT(found != FAILS, "seed %" PRIu64 ": a trace fails in %" PRIu64, seed, words);
        if (found == SAFE) {
            decided[seed % 3]++;
            exact += try_every_trace(&tiny.load, base, words - 1) == FAILS;
        }
        bf_scheme_clear(&tiny.scheme);
    }
    /* Each kind of limit is well tried. A word less mostly fails, so a low bound would be seen. */
    for (int kind = 0; kind < 3; kind++) {
        ck_assert_uint_ge(decided[kind], LOADS / 8);
    }
    ck_assert_uint_ge(10 * exact, 9 * (decided[0] + decided[1] + decided[2]));
}

/* J. M. Robson's M(1 + log2(n) / 2), for a peak of blocks that is a multiple of twice the top. */
TEST(a_peak_of_blocks_needs_robsons_arena)
{
    for (uint64_t doublings = 1; doublings < 20; doublings++) {
        const uint64_t top = UINT64_C(16) << doublings;
        const bf_scheme_spec spec = bf_scheme_spec_of_family(BF_BINARY, 16, top);
        tiny_load tiny = {.load = {&tiny.scheme, tiny.sizes, top << 30}};
        MUST(bf_scheme_init(&tiny.scheme, &spec, &error));
        for (uint32_t s = 0; s <= doublings; s++) {
            const uint64_t size = tiny.scheme.sizes[s];
            tiny.sizes[s] = (bf_size_load){true, size, size, BF_UNLIMITED};
        }
        bf_pool pool = {0};
        bf_proof proof;
        MUST(bf_prove_lowest(&proof, &tiny.load, &pool, &error));
        ck_assert_uint_eq(proof.roots * top, tiny.load.peak / 2 * (2 + doublings));
        bf_pool_clear(&pool);
        bf_scheme_clear(&tiny.scheme);
    }
}
