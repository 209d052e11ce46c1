/*
 * Puts the proof together (docs/proof.md). A root for each block that can be live is always safe.
 * To do better, it names counts that only a split can raise (potentials.h), searches for a bound on
 * each (bound_search.h), and checks that the bounds hold together (induction.h). The last count is
 * the roots in use.
 */
#include "guarantee/proof.h"

#include <stdio.h>
#include <stdlib.h>

#include "guarantee/bound_search.h"

/* Larger programs would take seconds each, so only the trivial bound is given. */
enum { MAX_KINDS = 400 };

struct bf_prover {
    bf_load load;
    bool usable; /* it is small enough for the programs */
    bf_potentials potentials;
    bf_induction induction;
    bf_bound_search search;
    bf_proof_step *steps;
    bf_pool pool;
};

static bool prepare(bf_prover *p)
{
    const bf_scheme *scheme = p->load.scheme;
    if (scheme->size_count > BF_MAX_PROOF_SIZES || scheme->rule_count > MAX_KINDS) {
        return true;
    }
    if (!bf_potentials_init(&p->potentials, &p->load, &p->pool)) {
        return false;
    }
    if (p->potentials.kind_count > MAX_KINDS) {
        return true;
    }
    p->steps = BF_POOL_NEW(&p->pool, bf_proof_step, p->potentials.count);
    p->usable = p->steps != NULL && bf_induction_init(&p->induction, &p->potentials, &p->pool) &&
                bf_bound_search_init(&p->search, &p->induction, &p->pool);
    return p->usable;
}

bool bf_prover_new(bf_prover **prover, const bf_load *load, bf_error *error)
{
    *prover = calloc(1, sizeof **prover);
    if (*prover == NULL) {
        return BF_NO_MEMORY(error);
    }
    (*prover)->load = *load;
    return prepare(*prover) || BF_NO_MEMORY(error);
}

void bf_prover_free(bf_prover *prover)
{
    if (prover == NULL) {
        return;
    }
    bf_induction_clear(&prover->induction);
    bf_pool_clear(&prover->pool);
    free(prover);
}

/* The most blocks that can be live at once: the cheapest first. Costs need not rise with size. */
static uint64_t max_live_blocks(const bf_load *load)
{
    uint64_t blocks = 0;
    uint64_t left = load->peak;
    for (uint64_t paid = 0; blocks <= BF_MAX_SIZE;) {
        uint64_t cost = UINT64_MAX;
        uint64_t count = 0;
        for (uint32_t s = 0; s < load->scheme->size_count; s++) {
            const bf_size_load *size = &load->sizes[s];
            if (size->requested && size->cost > paid && size->cost <= cost) {
                count = (size->cost == cost ? count : 0) + bf_min(size->count, BF_MAX_SIZE + 1);
                count = bf_min(count, BF_MAX_SIZE + 1);
                cost = size->cost;
            }
        }
        if (count == 0) {
            return blocks;
        }
        if (load->peak != BF_UNLIMITED) {
            count = bf_min(count, left / cost);
            left -= count * cost;
        }
        blocks += count;
        paid = cost;
    }
    return BF_UNLIMITED;
}

static bool describe(bf_prover *p, size_t j, bf_error *error)
{
    const uint64_t *sizes = p->load.scheme->sizes;
    mpz_srcptr bound = p->induction.program.limits[j];
    const bool is_ceiling = mpz_cmp(bound, p->induction.ceilings[j]) >= 0;
    const bf_obligation *deciding = is_ceiling ? NULL : bf_bound_search_deciding(&p->search, j);
    bf_proof_step *step = &p->steps[j];
    bf_buffer what = {0};
    bf_potential_describe(&what, &p->potentials, &p->potentials.all[j]);
    *step = (bf_proof_step){0};
    (void)snprintf(step->what, sizeof step->what, "%s", bf_buffer_text(&what));
    (void)gmp_snprintf(step->bound, sizeof step->bound, "%Zd", bound);
    if (deciding != NULL) {
        step->request = sizes[deciding->wanted];
        step->source = sizes[deciding->source];
        step->gain = deciding->gain;
    }
    const bool failed = what.failed;
    bf_buffer_clear(&what);
    return !failed || BF_NO_MEMORY(error);
}

bool bf_prove(bf_proof *proof, bf_prover *prover, uint64_t peak, uint64_t work, bf_error *error)
{
    prover->load.peak = peak;
    const uint64_t trivial = max_live_blocks(&prover->load);
    *proof =
        (bf_proof){.roots = trivial, .trivial_roots = trivial, .trivial = true, .settled = true};
    if (!prover->usable || trivial == BF_UNLIMITED) {
        return true;
    }
    bf_induction_start(&prover->induction, trivial);
    if (!bf_bound_search_run(&prover->search, &proof->settled, work, error) ||
        !bf_induction_check(&prover->induction, &proof->certificates, error)) {
        return false;
    }
    const size_t count = prover->potentials.count;
    for (size_t j = 0; j < count; j++) {
        if (!describe(prover, j, error)) {
            return false;
        }
    }
    proof->steps = prover->steps;
    proof->step_count = count;
    proof->roots = mpz_get_ui(prover->induction.program.limits[count - 1]);
    proof->trivial = proof->roots == trivial;
    proof->work = prover->search.work;
    return true;
}
