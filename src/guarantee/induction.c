/*
 * Lists the obligations, and checks that a set of bounds meets them. The search for the bounds is
 * elsewhere, and may be wrong in any way without making a wrong bound pass here.
 */
#include "guarantee/induction.h"

#include <stdlib.h>

#include "base/verify.h"
#include "guarantee/gains.h"

/*
 * Of two sources of one request, the larger leaves fewer states, so it matters only if it gains
 * more. That is not so once the smaller one's obligation assumes that its source exists.
 */
static bool add_obligations(bf_induction *induction, uint32_t wanted, uint64_t *gains,
                            uint64_t *covered)
{
    const bf_size_set sources = induction->potentials->sources[wanted];
    for (size_t j = 0; j < induction->potentials->count; j++) {
        covered[j] = 0;
    }
    for (uint32_t source = wanted; source < induction->potentials->load->scheme->size_count;
         source++) {
        if ((sources & bf_size_bit(source)) == 0) {
            continue;
        }
        bf_gains_find(gains, induction->potentials, wanted, source);
        for (size_t j = 0; j < induction->potentials->count; j++) {
            bf_obligation_list *list = &induction->obligations[j];
            if (gains[j] <= covered[j]) {
                continue;
            }
            if (!BF_RESERVE(list->items, list->capacity, list->count + 1)) {
                return false;
            }
            covered[j] = induction->program.source_row[source] == BF_NONE ? gains[j] : 0;
            list->items[list->count++] = (bf_obligation){
                wanted, source, gains[j], .empty = sources & (bf_size_bit(source) - 1)};
        }
    }
    return true;
}

bool bf_induction_init(bf_induction *induction, const bf_potentials *potentials, bf_pool *pool)
{
    const size_t count = potentials->count;
    *induction = (bf_induction){.potentials = potentials};
    uint64_t *gains = BF_POOL_NEW(pool, uint64_t, 2 * count);
    induction->obligations = BF_POOL_NEW(pool, bf_obligation_list, count);
    induction->ceilings = bf_pool_integers(pool, count);
    if (pool->failed || !bf_program_init(&induction->program, potentials, pool)) {
        return false;
    }
    for (uint32_t t = 0; t < potentials->load->scheme->size_count; t++) {
        if (potentials->load->sizes[t].requested &&
            !add_obligations(induction, t, gains, gains + count)) {
            return false;
        }
    }
    return true;
}

void bf_induction_clear(bf_induction *induction)
{
    for (size_t j = 0; induction->obligations != NULL && j < induction->potentials->count; j++) {
        free(induction->obligations[j].items);
    }
    induction->obligations = NULL;
    bf_program_clear(&induction->program);
}

/*
 * With more roots than `safe_roots` the arena is safe anyway, so assume that it has no more. Blocks
 * of one size do not overlap, so its words over that size are then a bound on any count of them.
 */
void bf_induction_start(bf_induction *induction, uint64_t safe_roots)
{
    const bf_potentials *potentials = induction->potentials;
    const bf_scheme *scheme = potentials->load->scheme;
    mpz_t words;
    mpz_init_set_ui(words, safe_roots);
    mpz_mul_ui(words, words, bf_scheme_largest(scheme));
    for (uint32_t s = 0; s + 1 < scheme->size_count; s++) {
        mpz_add_ui(words, words, scheme->roots[s] * scheme->sizes[s]);
    }
    for (size_t j = 0; j < potentials->count; j++) {
        if (potentials->all[j].type == BF_OF_ROOTS) {
            mpz_set_ui(induction->ceilings[j], safe_roots);
        } else if (potentials->all[j].type == BF_OF_SMALL) {
            mpz_set(induction->ceilings[j], words);
        } else {
            mpz_fdiv_q_ui(induction->ceilings[j], words, scheme->sizes[potentials->all[j].size]);
        }
        mpz_set(induction->program.limits[j], induction->ceilings[j]);
    }
    mpz_clear(words);
}

bool bf_obligation_applies(const bf_induction *induction, const bf_obligation *obligation)
{
    const bf_load *load = induction->potentials->load;
    return load->sizes[obligation->wanted].cost <= load->peak;
}

/* The load has room for the request, and its source exists. */
void bf_obligation_assume(bf_induction *induction, const bf_obligation *obligation)
{
    BF_ASSERT(bf_obligation_applies(induction, obligation));
    const bf_program *program = &induction->program;
    const bf_load *load = induction->potentials->load;
    const uint32_t wanted = obligation->wanted;
    if (program->peak_row != BF_NONE) {
        mpz_set_ui(program->limits[program->peak_row], load->peak - load->sizes[wanted].cost);
    }
    for (uint32_t s = 0; s < load->scheme->size_count; s++) {
        if (program->source_row[s] != BF_NONE) {
            mpz_set_si(program->limits[program->source_row[s]], -(s == obligation->source));
        }
        if (program->count_row[s] != BF_NONE) {
            mpz_set_ui(program->limits[program->count_row[s]],
                       load->sizes[s].count - (s == wanted));
        }
    }
}

void bf_obligation_value(mpz_ptr value, bf_induction *induction, const bf_obligation *obligation,
                         const bf_certificate *certificate)
{
    bf_obligation_assume(induction, obligation);
    bf_certificate_value(value, certificate, &induction->program);
    mpz_add_ui(value, value, obligation->gain);
}

static bool does_not_close(bf_error *error)
{
    return BF_FAIL(error, BFRAG_FAILED, "the proof does not close; please report this case");
}

static bool check_bound(bf_induction *induction, uint32_t j, uint64_t *met, mpz_ptr value,
                        bf_error *error)
{
    mpz_srcptr bound = induction->program.limits[j];
    if (mpz_sgn(bound) < 0) {
        return does_not_close(error); /* the induction starts from an empty heap */
    }
    if (mpz_cmp(bound, induction->ceilings[j]) >= 0) {
        return true;
    }
    const bf_obligation_list *list = &induction->obligations[j];
    const bf_certificate *last = NULL; /* neighbours often share one, which is verified once */
    bf_certificate verified = {0};
    for (size_t i = 0; i < list->count; i++) {
        const bf_obligation *obligation = &list->items[i];
        if (!bf_obligation_applies(induction, obligation)) {
            continue;
        }
        if (obligation->certificate == NULL) {
            return does_not_close(error);
        }
        if (obligation->certificate != last) {
            last = obligation->certificate;
            verified = *last;
            if (!bf_certificate_verify(&verified, &induction->program, j, error)) {
                return false;
            }
        }
        bf_obligation_value(value, induction, obligation, &verified);
        if ((verified.needs_empty & ~obligation->empty) != 0 || mpz_cmp(value, bound) > 0) {
            return does_not_close(error);
        }
        ++*met;
    }
    return true;
}

bool bf_induction_check(bf_induction *induction, uint64_t *met, bf_error *error)
{
    mpz_t value;
    mpz_init(value);
    *met = 0;
    bool holds = true;
    for (uint32_t j = 0; holds && j < induction->potentials->count; j++) {
        holds = check_bound(induction, j, met, value, error);
    }
    mpz_clear(value);
    return holds;
}
