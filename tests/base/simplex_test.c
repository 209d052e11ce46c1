#include "base/simplex.h"

#include "support/corrupt.h"

enum { ROWS = 6, COLUMNS = 5 };

typedef struct {
    long cell[ROWS][COLUMNS + 1];
} program;

static void load(bf_simplex *simplex, const program *p)
{
    MUST(bf_simplex_init(simplex, ROWS, COLUMNS, &error));
    for (size_t i = 0; i < ROWS; i++) {
        for (size_t j = 0; j <= COLUMNS; j++) {
            mpz_set_si(bf_simplex_cell(simplex, i, j), p->cell[i][j]);
        }
    }
}

/* The first row bounds every variable. Many of the others have b = 0, which stalls the pivots. */
static program random_program(uint64_t seed)
{
    bf_random random = bf_random_stream(seed, 0);
    program p;
    for (size_t i = 0; i < ROWS; i++) {
        for (size_t j = 0; j < COLUMNS; j++) {
            p.cell[i][j] = (long)between(&random, 1, 7) - (i == 0 ? 0 : 4);
        }
        p.cell[i][COLUMNS] = i == 0 ? 9 : (long)between(&random, 0, 2);
    }
    return p;
}

static void expect_feasible(const bf_simplex *simplex, const program *p)
{
    for (size_t i = 0; i < ROWS; i++) {
        long sum = 0;
        for (size_t j = 0; j < COLUMNS; j++) {
            EXPECT(mpz_sgn(simplex->primal[j]) >= 0, "a negative variable");
            sum += p->cell[i][j] * mpz_get_si(simplex->primal[j]);
        }
        EXPECT(sum <= p->cell[i][COLUMNS] * mpz_get_si(simplex->scale), "row %zu is broken", i);
    }
}

/* Prices y >= 0 with y A >= 0 prove that z[0] <= y b / (y A)[0]. The answer must meet that. */
static void expect_optimal(const bf_simplex *simplex, const program *p)
{
    long priced[COLUMNS + 1] = {0};
    for (size_t j = 0; j <= COLUMNS; j++) {
        for (size_t i = 0; i < ROWS; i++) {
            EXPECT(mpz_sgn(simplex->dual[i]) >= 0, "a negative price");
            priced[j] += p->cell[i][j] * mpz_get_si(simplex->dual[i]);
        }
        EXPECT(priced[j] >= (j == 0), "column %zu is underpriced", j);
    }
    EXPECT(mpz_get_si(simplex->primal[0]) * priced[0] ==
               priced[COLUMNS] * mpz_get_si(simplex->scale),
           "the maximum is not reached");
}

TEST(the_simplex_meets_the_bound_that_its_prices_prove)
{
    for (uint64_t seed = 0; seed < 500; seed++) {
        const program p = random_program(seed);
        bf_simplex simplex;
        load(&simplex, &p);
        MUST(bf_simplex_solve(&simplex, &error));
        expect_no_fault(bf_simplex_verify(&simplex));
        expect_feasible(&simplex, &p);
        expect_optimal(&simplex, &p);
        bf_simplex_clear(&simplex);
    }
}

TEST(a_program_with_no_maximum_fails)
{
    bf_simplex simplex;
    bf_error error;
    load(&simplex, &(program){{{1, -1, 0, 0, 0, 3}}});
    ck_assert(!bf_simplex_solve(&simplex, &error));
    ck_assert_ptr_nonnull(strstr(error.message, "no maximum"));
    bf_simplex_clear(&simplex);
}

TEST(a_corrupt_tableau_is_caught)
{
    const program p = random_program(0);
    bf_simplex simplex;
    load(&simplex, &p);
    EXPECT_CAUGHT(bf_simplex_verify(&simplex), simplex.basic[2], 0, "missing");
    mpz_set_si(bf_simplex_cell(&simplex, 1, COLUMNS), -1);
    expect_fault(bf_simplex_verify(&simplex), "negative");
    mpz_set_si(simplex.scale, 0);
    expect_fault(bf_simplex_verify(&simplex), "denominator");
    bf_simplex_clear(&simplex);
}
