/*
 * Verifies a packing before any figure is given. The uses of the rules show that it can be made.
 * The prices show that none is larger: no split makes parts worth more than their block, so nothing
 * cut from the roots is worth more than they are, and the packed mix is worth exactly that. It
 * shares no code with the solvers, so a fault there cannot hide here.
 */
#include "bounds/packing.h"

/* No rule is used a negative number of times, and no size runs short. */
static bool can_be_made(const bf_packing *packing, const bf_scheme *scheme, mpz_t *weight,
                        mpz_t *left)
{
    for (uint32_t r = 0; r < scheme->rule_count; r++) {
        const bf_rule *rule = &scheme->rules[r];
        if (mpz_sgn(packing->uses[r]) < 0) {
            return false;
        }
        mpz_sub(left[rule->parent], left[rule->parent], packing->uses[r]);
        for (uint32_t i = 0; i < rule->part_count; i++) {
            mpz_add(left[rule->parts[i]], left[rule->parts[i]], packing->uses[r]);
        }
    }
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        mpz_addmul_ui(left[s], packing->scale, scheme->roots[s]);
        mpz_submul(left[s], packing->multiple, weight[s]);
        if (mpz_sgn(left[s]) < 0) {
            return false;
        }
    }
    return mpz_sgn(packing->scale) > 0;
}

/* No split adds worth, and the packed mix is worth all that the roots are. */
static bool cannot_be_beaten(const bf_packing *packing, const bf_scheme *scheme, mpz_t *weight,
                             mpz_t *sums)
{
    for (uint32_t r = 0; r < scheme->rule_count; r++) {
        const bf_rule *rule = &scheme->rules[r];
        mpz_set(sums[0], packing->price[rule->parent]);
        for (uint32_t i = 0; i < rule->part_count; i++) {
            mpz_sub(sums[0], sums[0], packing->price[rule->parts[i]]);
        }
        if (mpz_sgn(sums[0]) < 0) {
            return false;
        }
    }
    mpz_ptr roots = sums[1];
    mpz_ptr mix = sums[2];
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        if (mpz_sgn(packing->price[s]) < 0) {
            return false;
        }
        mpz_addmul_ui(roots, packing->price[s], scheme->roots[s]);
        mpz_addmul(mix, packing->price[s], weight[s]);
    }
    mpz_mul(roots, roots, packing->scale);
    mpz_submul(roots, mix, packing->multiple);
    return mpz_sgn(mix) > 0 && mpz_sgn(roots) == 0;
}

bool bf_packing_verify(const bf_packing *packing, const bf_scheme *scheme, mpz_t *weight,
                       bf_error *error)
{
    bf_pool pool = {0};
    mpz_t *scratch = bf_pool_integers(&pool, scheme->size_count + 3);
    if (scratch == NULL) {
        return BF_NO_MEMORY(error);
    }
    const bool proved = can_be_made(packing, scheme, weight, scratch + 3) &&
                        cannot_be_beaten(packing, scheme, weight, scratch);
    bf_pool_clear(&pool);
    return proved || BF_FAIL(error, BFRAG_FAILED,
                             "the lower bound's certificate does not verify, so no figure is "
                             "given. This is a fault in buddyfrag; please report the case");
}
