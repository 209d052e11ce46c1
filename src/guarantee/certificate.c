/*
 * Checks a certificate in integers. Every count is at least 0, so if the priced sum of the rows
 * covers the potential in each column, the priced sum of their limits bounds it. "Proven" rests on
 * this file, so it trusts nothing in the certificate and calls nothing that made it.
 */
#include "guarantee/certificate.h"

#include "base/verify.h"

static void add_product(mpz_ptr sum, mpz_srcptr price, int64_t value)
{
    if (value < 0) {
        mpz_submul_ui(sum, price, (uint64_t)-value);
    } else {
        mpz_addmul_ui(sum, price, (uint64_t)value);
    }
}

static bool reject(bf_error *error)
{
    return BF_FAIL(error, BFRAG_FAILED,
                   "a certificate of the proof does not hold; please report this case");
}

/* A negative price would turn its inequality round, and a negative divisor the conclusion. */
static bool is_well_formed(const bf_certificate *certificate, const bf_program *program)
{
    for (size_t i = 0; i < certificate->count; i++) {
        if (certificate->rows[i] >= program->rows || mpz_sgn(certificate->prices[i]) < 0) {
            return false;
        }
    }
    return mpz_sgn(certificate->divisor) > 0;
}

bool bf_certificate_verify(bf_certificate *certificate, const bf_program *program,
                           uint32_t potential, bf_error *error)
{
    if (potential >= program->potentials->count || !is_well_formed(certificate, program)) {
        return reject(error);
    }
    bf_pool pool = {0};
    mpz_t *price = bf_pool_integers(&pool, program->rows);
    mpz_t *surplus = bf_pool_integers(&pool, program->columns);
    if (pool.failed) {
        bf_pool_clear(&pool);
        return BF_NO_MEMORY(error);
    }
    for (size_t i = 0; i < certificate->count; i++) {
        mpz_add(price[certificate->rows[i]], price[certificate->rows[i]], certificate->prices[i]);
    }
    mpz_sub(price[potential], price[potential], certificate->divisor);
    for (const bf_coefficient *entry = program->entries;
         entry < program->entries + program->entry_count; entry++) {
        add_product(surplus[entry->column], price[entry->row], entry->value);
    }
    bool sound = true;
    certificate->needs_empty = 0;
    for (uint32_t column = 0; column < program->columns; column++) {
        if (mpz_sgn(surplus[column]) >= 0) {
            continue;
        }
        if (program->freed_size[column] == BF_NONE) {
            sound = false;
        } else {
            certificate->needs_empty |= bf_size_bit(program->freed_size[column]);
        }
    }
    bf_pool_clear(&pool);
    return sound || reject(error);
}

void bf_certificate_value(mpz_ptr value, const bf_certificate *certificate,
                          const bf_program *program)
{
    BF_ASSERT(mpz_sgn(certificate->divisor) > 0);
    mpz_set_ui(value, 0);
    for (size_t i = 0; i < certificate->count; i++) {
        mpz_addmul(value, certificate->prices[i], program->limits[certificate->rows[i]]);
    }
    mpz_fdiv_q(value, value, certificate->divisor); /* a potential is a whole number */
}
