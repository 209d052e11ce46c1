#include <inttypes.h>

#include "support/test.h"
#include "support/tiny_loads.h"

/* Enough for most tiny loads, and a few milliseconds for each. tests/bench/soundness.c does more.
 */
enum { MAX_STATES = 10000, RANDOM_LOADS = 300, MOST_LIVE = 6 };

TEST(exhaustive_search_reproduces_the_known_answers)
{
    size_t decided = 0;
    for (size_t i = 0; i < known_load_count; i++) {
        tiny_load tiny;
        MUST(tiny_load_known(&tiny, &known_loads[i], &error));
        const uint64_t least = exhaustive_least_safe(&tiny.load, MAX_STATES);
        EXPECT(least == 0 || least == known_loads[i].least_safe, "entry %zu: %" PRIu64, i, least);
        decided += least > 0;
        bf_scheme_clear(&tiny.scheme);
    }
    ck_assert_uint_ge(decided, known_load_count / 2);
}

TEST(the_bound_lies_between_the_known_answer_and_the_best_so_far)
{
    for (size_t i = 0; i < known_load_count; i++) {
        const known_load *known = &known_loads[i];
        tiny_load tiny;
        bf_proof proof;
        MUST(tiny_load_known(&tiny, known, &error));
        MUST(prove_once(&proof, &tiny.load, &error));
        EXPECT(proof.roots >= known->least_safe && proof.roots <= known->bound,
               "entry %zu: %" PRIu64 " is not in %" PRIu64 "..%" PRIu64, i, proof.roots,
               known->least_safe, known->bound);
        bf_scheme_clear(&tiny.scheme);
    }
}

TEST(the_judge_catches_a_bound_that_is_one_too_low)
{
    for (size_t i = 0; i < known_load_count; i++) {
        const uint64_t least = known_loads[i].least_safe;
        if (least > 2) {
            continue;
        }
        tiny_load tiny;
        MUST(tiny_load_known(&tiny, &known_loads[i], &error));
        const bound_verdict low = exhaustive_judge(&tiny.load, least - 1, MAX_STATES);
        const bound_verdict right = exhaustive_judge(&tiny.load, least, MAX_STATES);
        EXPECT(low.refuted && !low.confirmed, "entry %zu: a low bound passed", i);
        EXPECT(right.confirmed && !right.refuted, "entry %zu: the right bound did not pass", i);
        bf_scheme_clear(&tiny.scheme);
    }
}

static bool loses_words(const bf_scheme *scheme)
{
    for (uint32_t r = 0; r < scheme->rule_count; r++) {
        if (scheme->rules[r].lost > 0) {
            return true;
        }
    }
    return false;
}

TEST(no_trace_fails_in_the_bound_of_a_random_scheme)
{
    size_t confirmed = 0;
    size_t several_rules = 0;
    size_t leftovers = 0;
    size_t not_trivial = 0;
    size_t losing = 0;
    for (uint64_t seed = 0; seed < RANDOM_LOADS; seed++) {
        tiny_load tiny;
        bf_proof proof;
        MUST(tiny_load_random(&tiny, seed, MOST_LIVE, &error));
        MUST(prove_once(&proof, &tiny.load, &error));
        const bound_verdict verdict = exhaustive_judge(&tiny.load, proof.roots, MAX_STATES);
        if (verdict.refuted) {
            bf_buffer text = {0};
            put_load(&text, &tiny.load);
            ck_abort_msg("seed %" PRIu64 ": %" PRIu64 " roots are not safe for %s", seed,
                         proof.roots, bf_buffer_text(&text));
        }
        ck_assert_uint_le(proof.roots, proof.trivial_roots);
        if (verdict.confirmed) {
            confirmed++;
            several_rules += tiny.scheme.several_rules;
            leftovers += has_leftover_roots(&tiny.scheme);
            not_trivial += !proof.trivial;
            losing += loses_words(&tiny.scheme);
        }
        bf_scheme_clear(&tiny.scheme);
    }
    /* The test says little unless each kind of case is well represented. */
    ck_assert_uint_ge(confirmed, RANDOM_LOADS / 2);
    ck_assert_uint_ge(several_rules, RANDOM_LOADS / 4);
    ck_assert_uint_ge(leftovers, RANDOM_LOADS / 8);
    ck_assert_uint_ge(not_trivial, RANDOM_LOADS / 8);
    ck_assert_uint_ge(losing, RANDOM_LOADS / 8);
}

/* Few random schemes show it: a proof that takes this heap for a tree of splits gives one root. */
TEST(the_bound_holds_where_merges_across_rules_leave_no_tree)
{
    static const uint64_t parts[][2] = {{1, 1}, {2, 1}, {3, 1}, {2, 2}, {4, 2},
                                        {6, 2}, {4, 4}, {2, 6}, {8, 3}};
    bf_split splits[BF_COUNT(parts)];
    for (size_t i = 0; i < BF_COUNT(parts); i++) {
        splits[i] =
            (bf_split){.size = parts[i][0] + parts[i][1], .parts = parts[i], .part_count = 2};
    }
    const bf_scheme_spec spec = {
        .kind = BF_SPEC_SPLITS, .splits = splits, .split_count = BF_COUNT(splits), .memory = 11};
    tiny_load tiny = {.load = {&tiny.scheme, tiny.sizes, 5}};
    MUST(bf_scheme_init(&tiny.scheme, &spec, &error));
    for (uint32_t s = 0; s < tiny.scheme.size_count; s++) {
        const uint64_t size = tiny.scheme.sizes[s];
        tiny.sizes[s] = (bf_size_load){true, size, size, BF_UNLIMITED};
    }
    bf_proof proof;
    MUST(prove_once(&proof, &tiny.load, &error));
    const bound_verdict verdict = exhaustive_judge(&tiny.load, proof.roots, MAX_STATES);
    ck_assert_uint_eq(verdict.least_safe, 2);
    ck_assert(verdict.confirmed);
    bf_scheme_clear(&tiny.scheme);
}
