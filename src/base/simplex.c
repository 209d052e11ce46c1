/*
 * Integer pivoting (Edmonds): every cell is a subdeterminant, so each division is exact and no
 * gcd is needed. A row that a pivot does not touch keeps the denominator it last had.
 */
#include "base/simplex.h"

#include "base/integer.h"
#include "base/verify.h"

#define NONE SIZE_MAX

/*
 * Pivots without progress, for each row, before Bland's rule takes over. It is slow but cannot
 * cycle. Any number is correct; a whole solution seldom takes more than a few pivots a row.
 */
enum { STALLS_A_ROW = 4 };

bool bf_simplex_init(bf_simplex *simplex, size_t rows, size_t columns, bf_error *error)
{
    *simplex = (bf_simplex){.rows = rows, .columns = columns};
    simplex->work = rows * columns;
    bf_pool *pool = &simplex->pool;
    simplex->cells = bf_pool_integers(pool, (rows + 1) * (columns + 1));
    simplex->denominator = bf_pool_integers(pool, rows + 2);
    simplex->basic = BF_POOL_NEW(pool, size_t, rows);
    simplex->nonbasic = BF_POOL_NEW(pool, size_t, columns);
    simplex->primal = bf_pool_integers(pool, columns);
    simplex->dual = bf_pool_integers(pool, rows);
    if (pool->failed) {
        return BF_NO_MEMORY(error);
    }
    simplex->scale = simplex->denominator[rows + 1];
    for (size_t i = 0; i < rows + 2; i++) {
        mpz_set_ui(simplex->denominator[i], 1);
    }
    for (size_t i = 0; i < rows; i++) {
        simplex->basic[i] = columns + i;
    }
    for (size_t j = 0; j < columns; j++) {
        simplex->nonbasic[j] = j;
    }
    mpz_set_si(bf_simplex_cell(simplex, rows, 0), -1);
    return true;
}

void bf_simplex_clear(bf_simplex *simplex)
{
    bf_pool_clear(&simplex->pool);
}

/* The steepest improving column or, by Bland's rule, the one with the lowest variable. */
static size_t entering_column(const bf_simplex *simplex, bool bland)
{
    size_t best = NONE;
    for (size_t j = 0; j < simplex->columns; j++) {
        mpz_srcptr cost = bf_simplex_cell(simplex, simplex->rows, j);
        if (mpz_sgn(cost) >= 0) {
            continue;
        }
        if (best == NONE ||
            (bland ? simplex->nonbasic[j] < simplex->nonbasic[best]
                   : mpz_cmp(cost, bf_simplex_cell(simplex, simplex->rows, best)) < 0)) {
            best = j;
        }
    }
    return best;
}

static size_t leaving_row(const bf_simplex *simplex, size_t column, mpz_t difference)
{
    const size_t b = simplex->columns;
    size_t best = NONE;
    for (size_t i = 0; i < simplex->rows; i++) {
        if (mpz_sgn(bf_simplex_cell(simplex, i, column)) <= 0) {
            continue;
        }
        if (best == NONE) {
            best = i;
            continue;
        }
        mpz_mul(difference, bf_simplex_cell(simplex, i, b), bf_simplex_cell(simplex, best, column));
        mpz_submul(difference, bf_simplex_cell(simplex, best, b),
                   bf_simplex_cell(simplex, i, column));
        if (mpz_sgn(difference) < 0 ||
            (mpz_sgn(difference) == 0 && simplex->basic[i] < simplex->basic[best])) {
            best = i;
        }
    }
    return best;
}

/* Brings a row to the current common denominator, from `first` column on. */
static void rescale_row(bf_simplex *simplex, size_t row, size_t first)
{
    if (mpz_cmp(simplex->denominator[row], simplex->scale) == 0) {
        return;
    }
    for (size_t j = first; j <= simplex->columns; j++) {
        mpz_ptr cell = bf_simplex_cell(simplex, row, j);
        if (mpz_sgn(cell) != 0) {
            mpz_mul(cell, cell, simplex->scale);
            mpz_divexact(cell, cell, simplex->denominator[row]);
        }
    }
}

__extension__ typedef __int128 int128;

/* Most cells fit in a machine word, and the processor then does a step ten times as fast as GMP. */
static inline bool fits_word(int64_t *word, mpz_srcptr value)
{
    const mp_limb_t limb = mpz_getlimbn(value, 0);
    *word = mpz_sgn(value) < 0 ? (int64_t)-limb : (int64_t)limb;
    return mpz_size(value) <= 1 && limb <= INT64_MAX;
}

/* cell = (cell * pivot - factor * above) / divisor, for one row, in machine words. */
typedef struct {
    bool fits;
    int64_t pivot;
    int64_t factor;
    int64_t divisor;
    int twos;         /* in the divisor */
    uint64_t inverse; /* of its odd part, modulo 2^64: an exact division is a product with this */
} word_step;

static word_step word_step_of(mpz_srcptr pivot, mpz_srcptr factor, mpz_srcptr divisor)
{
    word_step step = {0};
    step.fits = fits_word(&step.pivot, pivot) && fits_word(&step.factor, factor) &&
                fits_word(&step.divisor, divisor);
    if (!step.fits) {
        return step;
    }
    step.twos = __builtin_ctzll((uint64_t)step.divisor);
    const uint64_t odd = (uint64_t)step.divisor >> step.twos;
    step.inverse = odd; /* right to 3 bits, and each of Newton's steps doubles that */
    for (int bits = 3; bits < 64; bits *= 2) {
        step.inverse *= 2 - odd * step.inverse;
    }
    return step;
}

/* False, with nothing changed, if some number is too long for it. */
static inline bool take_word_step(mpz_ptr cell, mpz_srcptr above, const word_step *step)
{
    int64_t old;
    int64_t other;
    if (!step->fits || !fits_word(&old, cell) || !fits_word(&other, above)) {
        return false;
    }
    const int128 sum = (int128)old * step->pivot - (int128)step->factor * other;
    const int64_t quotient = (int64_t)((uint64_t)((bf_uint128)sum >> step->twos) * step->inverse);
    if ((int128)quotient * step->divisor != sum) {
        return false;
    }
    if (quotient != old) {
        mpz_set_si(cell, quotient);
    }
    return true;
}

static void eliminate(bf_simplex *simplex, size_t row, size_t pivot_row, size_t column, mpz_t sum)
{
    mpz_srcptr pivot_cell = bf_simplex_cell(simplex, pivot_row, column);
    mpz_ptr factor = bf_simplex_cell(simplex, row, column);
    simplex->work += simplex->columns;
    const word_step step = word_step_of(pivot_cell, factor, simplex->denominator[row]);
    mpz_ptr cell = bf_simplex_cell(simplex, row, 0);
    mpz_srcptr above = bf_simplex_cell(simplex, pivot_row, 0);
    for (mpz_srcptr last = cell + simplex->columns; cell <= last; cell++, above++) {
        if ((mpz_size(cell) | mpz_size(above)) == 0 || cell == factor) {
            continue;
        }
        if (!take_word_step(cell, above, &step)) {
            mpz_mul(sum, cell, pivot_cell);
            mpz_submul(sum, factor, above);
            mpz_divexact(cell, sum, simplex->denominator[row]);
        }
    }
    mpz_mul(sum, factor, simplex->scale);
    BF_VERIFY_NOW(mpz_divisible_p(sum, simplex->denominator[row]) ? NULL : "a division is inexact");
    mpz_divexact(factor, sum, simplex->denominator[row]);
    mpz_neg(factor, factor);
    mpz_set(simplex->denominator[row], pivot_cell);
}

static void pivot(bf_simplex *simplex, size_t row, size_t column, mpz_t scratch)
{
    BF_ASSERT(mpz_sgn(bf_simplex_cell(simplex, row, column)) > 0);
    BF_ASSERT(mpz_sgn(bf_simplex_cell(simplex, simplex->rows, column)) < 0);
    rescale_row(simplex, row, 0);
    for (size_t i = 0; i <= simplex->rows; i++) {
        if (i != row && mpz_sgn(bf_simplex_cell(simplex, i, column)) != 0) {
            eliminate(simplex, i, row, column, scratch);
        }
    }
    mpz_swap(bf_simplex_cell(simplex, row, column), simplex->scale);
    mpz_set(simplex->denominator[row], simplex->scale);
    const size_t leaving = simplex->basic[row];
    simplex->basic[row] = simplex->nonbasic[column];
    simplex->nonbasic[column] = leaving;
}

static void read_solution(bf_simplex *simplex)
{
    const size_t columns = simplex->columns;
    for (size_t i = 0; i < simplex->rows; i++) {
        if (simplex->basic[i] < columns) {
            rescale_row(simplex, i, columns);
            mpz_swap(simplex->primal[simplex->basic[i]], bf_simplex_cell(simplex, i, columns));
        }
    }
    for (size_t j = 0; j < columns; j++) {
        if (simplex->nonbasic[j] >= columns) {
            mpz_swap(simplex->dual[simplex->nonbasic[j] - columns],
                     bf_simplex_cell(simplex, simplex->rows, j));
        }
    }
}

/* Whether the rows and the columns name each variable once. */
static bool names_each_variable(const bf_simplex *simplex)
{
    const size_t count = simplex->rows + simplex->columns;
    mpz_t seen;
    mpz_init(seen);
    for (size_t i = 0; i < count; i++) {
        const size_t variable =
            i < simplex->rows ? simplex->basic[i] : simplex->nonbasic[i - simplex->rows];
        if (variable < count) {
            mpz_setbit(seen, variable);
        }
    }
    const size_t named = mpz_popcount(seen);
    mpz_clear(seen);
    return named == count;
}

const char *bf_simplex_verify(const bf_simplex *simplex)
{
    for (size_t i = 0; i < simplex->rows + 2; i++) {
        if (mpz_sgn(simplex->denominator[i]) <= 0) {
            return "a denominator is not positive";
        }
    }
    for (size_t i = 0; i < simplex->rows; i++) {
        if (mpz_sgn(bf_simplex_cell(simplex, i, simplex->columns)) < 0) {
            return "a basic variable is negative";
        }
    }
    return names_each_variable(simplex) ? NULL : "a variable is missing from the tableau";
}

/* False if z[0] has no maximum. */
static bool climb(bf_simplex *simplex, mpz_t scratch)
{
    size_t stalled = 0;
    for (;;) {
        BF_VERIFY_NOW(bf_simplex_verify(simplex)); /* it costs less than the pivot */
        const size_t column = entering_column(simplex, stalled > STALLS_A_ROW * simplex->rows);
        if (column == NONE) {
            return true;
        }
        const size_t row = leaving_row(simplex, column, scratch);
        if (row == NONE) {
            return false;
        }
        stalled = mpz_sgn(bf_simplex_cell(simplex, row, simplex->columns)) == 0 ? stalled + 1 : 0;
        pivot(simplex, row, column, scratch);
    }
}

bool bf_simplex_solve(bf_simplex *simplex, bf_error *error)
{
    mpz_t scratch;
    mpz_init(scratch);
    const bool bounded = climb(simplex, scratch);
    mpz_clear(scratch);
    if (!bounded) {
        return BF_FAIL(error, BFRAG_FAILED, "the linear program has no maximum");
    }
    read_solution(simplex);
    return true;
}
