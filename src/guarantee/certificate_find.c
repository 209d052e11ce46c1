/*
 * Finds a certificate with the exact simplex: it maximises the potential, and takes the prices of
 * the optimum. Nothing here is trusted. A fault could only give a certificate that is rejected.
 */
#include "base/simplex.h"
#include "guarantee/certificate.h"

/*
 * The simplex starts from z = 0, which a negative limit rules out: leftover roots, or a source
 * that must exist. So those limits are scaled by a variable of at most 1, with a reward of
 * 2^REWARD_BITS that drives it there. If it cannot get there, no state fits, and the prices bound
 * the potential far below 0. The reward only steers: the prices are verified against the true rows.
 */
enum { REWARD_BITS = 140 };

/* The simplex's own columns and rows come before the program's. */
enum { GOAL, SCALE, OWN };

static void add_to(mpz_ptr cell, int64_t value)
{
    if (value < 0) {
        mpz_sub_ui(cell, cell, (uint64_t)-value);
    } else {
        mpz_add_ui(cell, cell, (uint64_t)value);
    }
}

static bool is_emptied(const bf_program *program, uint32_t column, bf_size_set empty)
{
    const uint32_t size = program->freed_size[column];
    return size != BF_NONE && (empty & bf_size_bit(size)) != 0;
}

static void fill(bf_simplex *simplex, const bf_program *program, uint32_t potential,
                 bf_size_set empty)
{
    const size_t limit = simplex->columns;
    mpz_set_ui(bf_simplex_cell(simplex, GOAL, GOAL), 1);
    mpz_set_ui(bf_simplex_cell(simplex, SCALE, SCALE), 1);
    mpz_set_ui(bf_simplex_cell(simplex, SCALE, limit), 1);
    for (const bf_coefficient *entry = program->entries;
         entry < program->entries + program->entry_count; entry++) {
        if (is_emptied(program, entry->column, empty)) {
            continue;
        }
        add_to(bf_simplex_cell(simplex, OWN + entry->row, OWN + entry->column), entry->value);
        if (entry->row == potential) {
            add_to(bf_simplex_cell(simplex, GOAL, OWN + entry->column), -entry->value);
        }
    }
    for (uint32_t row = 0; row < program->rows; row++) {
        if (mpz_sgn(program->limits[row]) > 0) {
            mpz_set(bf_simplex_cell(simplex, OWN + row, limit), program->limits[row]);
        } else if (mpz_sgn(program->limits[row]) < 0) {
            mpz_neg(bf_simplex_cell(simplex, OWN + row, SCALE), program->limits[row]);
            mpz_ptr reward = bf_simplex_cell(simplex, GOAL, SCALE);
            mpz_set_si(reward, -1);
            mpz_mul_2exp(reward, reward, REWARD_BITS);
        }
    }
}

static bool take_prices(bf_certificate *certificate, bf_simplex *simplex, bf_pool *pool)
{
    size_t count = 0;
    for (size_t row = OWN; row < simplex->rows; row++) {
        count += mpz_sgn(simplex->dual[row]) != 0;
    }
    *certificate = (bf_certificate){.rows = BF_POOL_NEW(pool, uint32_t, count),
                                    .prices = bf_pool_integers(pool, count + 1)};
    if (pool->failed) {
        return false;
    }
    certificate->divisor = certificate->prices[count];
    mpz_swap(certificate->divisor, simplex->dual[GOAL]);
    for (size_t row = OWN; row < simplex->rows; row++) {
        if (mpz_sgn(simplex->dual[row]) != 0) {
            certificate->rows[certificate->count] = (uint32_t)(row - OWN);
            mpz_swap(certificate->prices[certificate->count++], simplex->dual[row]);
        }
    }
    return true;
}

bool bf_certificate_find(bf_certificate *certificate, uint64_t *work, const bf_program *program,
                         uint32_t potential, bf_size_set empty, bf_pool *pool, bf_error *error)
{
    bf_simplex simplex;
    bool ok = bf_simplex_init(&simplex, OWN + program->rows, OWN + program->columns, error);
    if (ok) {
        fill(&simplex, program, potential, empty);
        ok = bf_simplex_solve(&simplex, error);
    }
    ok = ok && (take_prices(certificate, &simplex, pool) || BF_NO_MEMORY(error));
    *work += simplex.work;
    bf_simplex_clear(&simplex);
    return ok;
}
