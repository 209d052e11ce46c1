/* What must hold for every scheme, on random ones. */
#include "base/simplex.h"
#include "bounds/cutting.h"
#include "bounds/internal.h"
#include "support/test.h"

enum { CASES = 400 };

static void solve_random(solved *it, uint64_t seed, uint64_t max_rules, uint64_t unit)
{
    bf_buffer text = {0};
    put_random_case(&text, seed, max_rules, unit);
    solve(it, "%s", text.data);
    bf_buffer_clear(&text);
}

TEST(the_bounds_are_in_order)
{
    int strict = 0;
    for (uint64_t seed = 0; seed < 3 * CASES; seed++) {
        solved it;
        solve_random(&it, seed, 1 + seed % 3, 1);
        const bf_figure *bound = it.bounds.external;
        const int first = mpq_cmp(bound[BF_LOWER].value, bound[BF_IMPROVED_UPPER].value);
        const int second = mpq_cmp(bound[BF_IMPROVED_UPPER].value, bound[BF_UPPER].value);
        EXPECT(mpq_sgn(bound[BF_LOWER].value) >= 0 && first <= 0 && second <= 0 &&
                   value_of(&bound[BF_UPPER]) < 1,
               "seed %lu", seed);
        strict += first < 0 && second < 0;
        solved_clear(&it);
    }
    ck_assert_int_gt(strict, CASES / 4);
}

TEST(scaling_every_size_changes_nothing)
{
    for (uint64_t seed = 0; seed < CASES; seed++) {
        solved small;
        solved large;
        solve_random(&small, seed, 1 + seed % 3, 1);
        solve_random(&large, seed, 1 + seed % 3, seed % 2 == 0 ? 7 : 9007199254740993);
        EXPECT(mpq_equal(small.bounds.internal.value, large.bounds.internal.value), "seed %lu",
               seed);
        for (int b = 0; b < BF_BOUND_COUNT; b++) {
            EXPECT(mpq_equal(small.bounds.external[b].value, large.bounds.external[b].value),
                   "seed %lu", seed);
        }
        solved_clear(&small);
        solved_clear(&large);
    }
}

/* The program as the method states it, with a variable for every rule and no pass at all. */
static void solve_in_full(mpq_t multiple, const bf_scheme *scheme, mpz_t *weight)
{
    bf_simplex simplex;
    MUST(bf_simplex_init(&simplex, scheme->size_count, 1 + scheme->rule_count, &error));
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        mpz_set(bf_simplex_cell(&simplex, s, 0), weight[s]);
        mpz_set_ui(bf_simplex_cell(&simplex, s, simplex.columns), scheme->roots[s]);
    }
    for (uint32_t r = 0; r < scheme->rule_count; r++) {
        mpz_set_ui(bf_simplex_cell(&simplex, scheme->rules[r].parent, 1 + r), 1);
        for (uint32_t i = 0; i < scheme->rules[r].part_count; i++) {
            mpz_ptr cell = bf_simplex_cell(&simplex, scheme->rules[r].parts[i], 1 + r);
            mpz_sub_ui(cell, cell, 1);
        }
    }
    MUST(bf_simplex_solve(&simplex, &error));
    bf_set_ratio(multiple, simplex.primal[0], simplex.scale);
    bf_simplex_clear(&simplex);
}

TEST(the_simplex_equals_the_single_pass)
{
    mpq_t by_pass;
    mpq_t by_simplex;
    mpq_inits(by_pass, by_simplex, NULL);
    for (uint64_t seed = 0; seed < CASES; seed++) {
        solved it;
        solve_random(&it, seed, seed % 4 == 0 ? 3 : 1, 1);
        bf_set_ratio(by_pass, it.bounds.packing.multiple, it.bounds.packing.scale);
        solve_in_full(by_simplex, &it.subject.scheme, it.bounds.demand.weight);
        EXPECT(mpq_equal(by_pass, by_simplex), "seed %lu", seed);
        solved_clear(&it);
    }
    mpq_clears(by_pass, by_simplex, NULL);
}

TEST(a_forged_certificate_is_refused)
{
    solved it;
    solve_file(&it, "variant-lin");
    const bf_scheme *scheme = &it.subject.scheme;
    bf_packing *packing = &it.bounds.packing;
    mpz_ptr forged[] = {packing->multiple, packing->price[it.bounds.limiting],
                        packing->price[scheme->size_count - 1],
                        packing->uses[scheme->rule_count - 1]};
    for (size_t i = 0; i < 2 * BF_COUNT(forged); i++) {
        bf_error error;
        ck_assert(bf_packing_verify(packing, scheme, it.bounds.demand.weight, &error));
        (i % 2 == 0 ? mpz_add_ui : mpz_sub_ui)(forged[i / 2], forged[i / 2], 1);
        ck_assert(!bf_packing_verify(packing, scheme, it.bounds.demand.weight, &error));
        (i % 2 == 0 ? mpz_sub_ui : mpz_add_ui)(forged[i / 2], forged[i / 2], 1);
    }
    solved_clear(&it);
}

TEST(cutting_accounts_for_every_word)
{
    for (uint64_t seed = 0; seed < CASES; seed++) {
        solved it;
        solve_random(&it, seed, 3, 1);
        const bf_scheme *scheme = &it.subject.scheme;
        bf_cutting cutting;
        ck_assert(bf_cutting_init(&cutting, scheme, &it.bounds.pool));
        for (uint32_t s = 0; s < scheme->size_count; s++) {
            bf_cutting_solve(&cutting, scheme, s);
            uint64_t words = cutting.blocks * scheme->sizes[s];
            for (uint32_t f = 0; f < scheme->size_count; f++) {
                words += cutting.fragments[f] * scheme->sizes[f];
                EXPECT(cutting.fragments[f] == 0 || cutting.yield[f] == 0, "seed %lu", seed);
            }
            EXPECT(words == scheme->memory, "seed %lu", seed);
        }
        solved_clear(&it);
    }
}

TEST(waste_by_size_sums_to_internal)
{
    for (uint64_t seed = 0; seed < CASES; seed++) {
        solved it;
        solve_random(&it, seed, 2, 1);
        for (uint32_t s = 0; s < it.subject.scheme.size_count; s++) {
            if (bf_demand_requests(&it.bounds.demand, s)) {
                bf_size_waste row;
                bf_size_waste_init(&row, &it.subject.scheme, &it.bounds.demand, s);
                mpq_sub(it.bounds.internal.value, it.bounds.internal.value, row.contribution.value);
                bf_size_waste_clear(&row);
            }
        }
        EXPECT(mpq_sgn(it.bounds.internal.value) == 0, "seed %lu", seed);
        solved_clear(&it);
    }
}

TEST(schemes_at_the_stated_limits)
{
    bf_buffer rules = {0};
    for (int several = 0; several < 2; several++) {
        const int top = several ? BF_MAX_SIZES_IF_SEVERAL : 4096;
        bf_buffer_rewind(&rules);
        for (int s = top; s > 1; s--) {
            bf_printf(&rules, "%s{'size': %d, 'into': [%d, 1]}", s < top ? "," : "", s, s - 1);
            if (several) {
                bf_printf(&rules, ",{'size': %d, 'into': [%d, %d]}", s, s / 2, s - s / 2);
            }
        }
        solved it;
        solve(&it,
              "{'scheme': {'splits': [%s]}, 'memory': %d,"
              " 'requests': {'kind': 'uniform', 'min': %d, 'max': %d}}",
              rules.data, 100 * top, top / 2 + 1, top);
        /* Each root holds exactly one request. */
        ck_assert_uint_eq(it.subject.scheme.size_count, top);
        expect_fraction(&it.bounds.capacity, "100");
        ck_assert_double_eq(value_of(&it.bounds.external[BF_UPPER]), 0.25 - 0.5 / top);
        solved_clear(&it);
    }
    bf_buffer_clear(&rules);
}
