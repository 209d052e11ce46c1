/*
 * Each potential has a bound, and an obligation for each request that can raise it: to show that
 * the potential is then at most its bound less the gain. If all are met, the bounds hold for ever,
 * by induction. Linear programs only suggest certificates; `confirm` is the proof (docs/proof.md).
 */
#include "guarantee/proof.h"

#include <stdio.h>
#include <stdlib.h>

#include "guarantee/gains.h"
#include "guarantee/program.h"

enum {
    /* Larger programs would take seconds each, so only the trivial bound is given. */
    MAX_KINDS = 400,
    /* A round that lowers no bound by one part in 2^this ends the search. */
    PROGRESS_BITS = 11,
    /* Passes with the certificates at hand, between rounds. Each lowers a bound by a fraction. */
    MAX_PASSES = 200,
    WORK_A_PRICE = 4 /* in cells of the simplex */
};

typedef struct {
    uint32_t wanted;
    uint32_t source;
    uint64_t gain;
    bf_size_set empty;                 /* the sizes that would have served it before `source` */
    const bf_certificate *certificate; /* the best known, or NULL */
    uint64_t solved_in;                /* the last round that solved its own program */
} obligation;

typedef struct {
    obligation *items;
    size_t count;
    size_t capacity;
} obligation_list;

/* Scratch integers. */
enum { VALUE, WORST, OFFERED, SCRATCH_COUNT };

struct bf_prover {
    bf_load load;
    bool usable; /* it is small enough for the programs */
    bf_potentials potentials;
    bf_program program; /* a potential's bound is the limit of its row */
    obligation_list *obligations;
    mpz_t *ceilings; /* bounds that hold with no proof */
    mpz_t *before;   /* the bounds at the start of a round */
    mpz_t *scratch;
    bool *needed;
    uint32_t *waiting;
    bf_proof_step *steps;
    uint64_t round;
    uint64_t work;
    bf_pool pool;
};

/* Of two sources of one request, the larger leaves fewer states, so it matters only if it gains
 * more. */
static bool add_obligations(bf_prover *p, uint32_t wanted, uint64_t *gains, uint64_t *covered)
{
    const bf_size_set sources = p->potentials.sources[wanted];
    for (size_t j = 0; j < p->potentials.count; j++) {
        covered[j] = 0;
    }
    for (uint32_t source = wanted; source < p->load.scheme->size_count; source++) {
        if ((sources & bf_size_bit(source)) == 0) {
            continue;
        }
        bf_gains_find(gains, &p->potentials, wanted, source);
        for (size_t j = 0; j < p->potentials.count; j++) {
            obligation_list *list = &p->obligations[j];
            if (gains[j] <= covered[j]) {
                continue;
            }
            if (!BF_RESERVE(list->items, list->capacity, list->count + 1)) {
                return false;
            }
            covered[j] = gains[j];
            list->items[list->count++] = (obligation){wanted, source, gains[j],
                                                      .empty = sources & (bf_size_bit(source) - 1)};
        }
    }
    return true;
}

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
    const size_t count = p->potentials.count;
    uint64_t *gains = BF_POOL_NEW(&p->pool, uint64_t, 2 * count);
    p->obligations = BF_POOL_NEW(&p->pool, obligation_list, count);
    p->steps = BF_POOL_NEW(&p->pool, bf_proof_step, count);
    p->needed = BF_POOL_NEW(&p->pool, bool, count);
    p->waiting = BF_POOL_NEW(&p->pool, uint32_t, count);
    p->ceilings = bf_pool_integers(&p->pool, count);
    p->before = bf_pool_integers(&p->pool, count);
    p->scratch = bf_pool_integers(&p->pool, SCRATCH_COUNT);
    if (p->pool.failed || !bf_program_init(&p->program, &p->potentials, &p->pool)) {
        return false;
    }
    for (uint32_t t = 0; t < scheme->size_count; t++) {
        if (p->load.sizes[t].requested && !add_obligations(p, t, gains, gains + count)) {
            return false;
        }
    }
    p->usable = true;
    return true;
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
    for (size_t j = 0; prover->obligations != NULL && j < prover->potentials.count; j++) {
        free(prover->obligations[j].items);
    }
    bf_program_clear(&prover->program);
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

/*
 * With more roots than `trivial` the arena is safe anyway, so assume that it has no more. Blocks of
 * one size do not overlap, so its words over that size are then a bound on any count of them.
 */
static void start_at_ceilings(bf_prover *p, uint64_t trivial)
{
    const bf_scheme *scheme = p->load.scheme;
    mpz_ptr words = p->scratch[VALUE];
    mpz_set_ui(words, trivial);
    mpz_mul_ui(words, words, bf_scheme_largest(scheme));
    for (uint32_t s = 0; s + 1 < scheme->size_count; s++) {
        mpz_add_ui(words, words, scheme->roots[s] * scheme->sizes[s]);
    }
    for (size_t j = 0; j < p->potentials.count; j++) {
        if (p->potentials.all[j].type == BF_OF_ROOTS) {
            mpz_set_ui(p->ceilings[j], trivial);
        } else if (p->potentials.all[j].type == BF_OF_SMALL) {
            mpz_set(p->ceilings[j], words);
        } else {
            mpz_fdiv_q_ui(p->ceilings[j], words, scheme->sizes[p->potentials.all[j].size]);
        }
        mpz_set(p->program.limits[j], p->ceilings[j]);
    }
}

static bool can_happen(const bf_prover *p, const obligation *o)
{
    return p->load.sizes[o->wanted].cost <= p->load.peak;
}

/* The load's rows, just before that request: there must be room for it. */
static void leave_room_for(bf_prover *p, uint32_t wanted)
{
    const bf_program *program = &p->program;
    if (program->peak_row != BF_NONE) {
        mpz_set_ui(program->limits[program->peak_row], p->load.peak - p->load.sizes[wanted].cost);
    }
    for (uint32_t s = 0; s < p->load.scheme->size_count; s++) {
        if (program->count_row[s] != BF_NONE) {
            mpz_set_ui(program->limits[program->count_row[s]],
                       p->load.sizes[s].count - (s == wanted));
        }
    }
}

/* The most that the potential can be after the request, by that certificate. */
static void evaluate(mpz_ptr value, bf_prover *p, const obligation *o,
                     const bf_certificate *certificate)
{
    leave_room_for(p, o->wanted);
    mpz_set_ui(value, 0);
    for (size_t i = 0; i < certificate->count; i++) {
        mpz_addmul(value, certificate->prices[i], p->program.limits[certificate->rows[i]]);
    }
    p->work += WORK_A_PRICE * certificate->count;
    if (mpz_sgn(value) < 0) {
        mpz_set_ui(value, 0); /* no potential is negative, so no state leads to this request */
        return;
    }
    mpz_fdiv_q(value, value, certificate->divisor);
    mpz_add_ui(value, value, o->gain);
}

/* Leaves the largest value in scratch[WORST], and gives its obligation, or NULL if there is none.
 */
static obligation *find_worst(bf_prover *p, size_t j)
{
    const obligation_list *list = &p->obligations[j];
    obligation *worst = NULL;
    mpz_set_ui(p->scratch[WORST], 0);
    for (size_t i = list->count; i-- > 0;) { /* a larger request's certificate serves more others */
        obligation *o = &list->items[i];
        if (!can_happen(p, o)) {
            continue;
        }
        if (o->certificate == NULL) {
            mpz_set(p->scratch[WORST], p->ceilings[j]);
            return o;
        }
        evaluate(p->scratch[VALUE], p, o, o->certificate);
        if (worst == NULL || mpz_cmp(p->scratch[VALUE], p->scratch[WORST]) > 0) {
            mpz_swap(p->scratch[VALUE], p->scratch[WORST]);
            worst = o;
        }
    }
    return worst;
}

static void lower_bound(bf_prover *p, size_t j)
{
    if (mpz_cmp(p->scratch[WORST], p->program.limits[j]) < 0) {
        mpz_set(p->program.limits[j], p->scratch[WORST]);
    }
}

/* Gives the certificate to each of the potential's obligations that it holds for and does better
 * by. */
static void share_out(bf_prover *p, size_t j, const bf_certificate *certificate)
{
    const obligation_list *list = &p->obligations[j];
    for (obligation *o = list->items; o < list->items + list->count; o++) {
        if (!can_happen(p, o) || (certificate->needs_empty & ~o->empty) != 0) {
            continue;
        }
        if (o->certificate != NULL) {
            evaluate(p->scratch[VALUE], p, o, o->certificate);
            evaluate(p->scratch[OFFERED], p, o, certificate);
        }
        if (o->certificate == NULL || mpz_cmp(p->scratch[OFFERED], p->scratch[VALUE]) < 0) {
            o->certificate = certificate;
        }
    }
}

/* Solves the worst obligation's program, until the worst is one that has been solved. */
static bool improve(bf_prover *p, size_t j, uint64_t max_work, bf_error *error)
{
    obligation *o;
    while ((o = find_worst(p, j)) != NULL && o->solved_in != p->round && p->work < max_work) {
        bf_certificate *certificate = BF_POOL_NEW(&p->pool, bf_certificate, 1);
        if (certificate == NULL) {
            return BF_NO_MEMORY(error);
        }
        leave_room_for(p, o->wanted);
        if (!bf_certificate_find(certificate, &p->work, &p->program, (uint32_t)j, o->empty,
                                 &p->pool, error) ||
            !bf_certificate_verify(certificate, &p->program, (uint32_t)j, error)) {
            return false;
        }
        o->solved_in = p->round;
        share_out(p, j, certificate);
    }
    lower_bound(p, j);
    return true;
}

static void remember_bounds(bf_prover *p)
{
    for (size_t j = 0; j < p->potentials.count; j++) {
        mpz_set(p->before[j], p->program.limits[j]);
    }
}

/* Whether some bound has fallen by more than one part in 2^bits since it was remembered. */
static bool has_progressed(bf_prover *p, unsigned bits)
{
    for (size_t j = 0; j < p->potentials.count; j++) {
        mpz_sub(p->scratch[VALUE], p->before[j], p->program.limits[j]);
        mpz_mul_2exp(p->scratch[VALUE], p->scratch[VALUE], bits);
        if (mpz_cmp(p->scratch[VALUE], p->before[j]) > 0) {
            return true;
        }
    }
    return false;
}

/* A certificate holds for any bounds, so lower bounds give lower ones with no new program. */
static void reuse_certificates(bf_prover *p)
{
    for (int pass = 0; pass < MAX_PASSES; pass++) {
        remember_bounds(p);
        for (size_t j = 0; j < p->potentials.count; j++) {
            (void)find_worst(p, j);
            lower_bound(p, j);
        }
        if (!has_progressed(p, PROGRESS_BITS + 5)) {
            return;
        }
    }
}

static void mark_rows(bf_prover *p, const obligation *o, size_t *waiting)
{
    for (size_t i = 0; o->certificate != NULL && i < o->certificate->count; i++) {
        const uint32_t row = o->certificate->rows[i];
        if (row < p->potentials.count && !p->needed[row]) {
            p->needed[row] = true;
            p->waiting[(*waiting)++] = row;
        }
    }
}

/* Marks the potentials that the bound on the roots rests on, through the certificates. */
static void mark_needed(bf_prover *p)
{
    const size_t count = p->potentials.count;
    for (size_t j = 0; j < count; j++) {
        p->needed[j] = j + 1 == count;
    }
    p->waiting[0] = (uint32_t)count - 1;
    for (size_t waiting = 1; waiting > 0;) {
        const obligation_list *list = &p->obligations[p->waiting[--waiting]];
        for (size_t i = 0; i < list->count; i++) {
            mark_rows(p, &list->items[i], &waiting);
        }
    }
}

/* One round of programs, over all the potentials or the needed ones. */
static bool solve_round(bf_prover *p, bool all, uint64_t max_work, bf_error *error)
{
    reuse_certificates(p);
    mark_needed(p);
    remember_bounds(p);
    p->round++;
    for (size_t j = 0; j < p->potentials.count; j++) {
        if ((all || p->needed[j]) && !improve(p, j, max_work, error)) {
            return false;
        }
    }
    return true;
}

/* Rounds over the needed potentials are cheap. One over them all shows whether others would help.
 */
static bool search(bf_prover *p, bool *settled, uint64_t max_work, bf_error *error)
{
    bool all = true;
    *settled = false;
    while (!*settled && p->work < max_work) {
        if (!solve_round(p, all, max_work, error)) {
            return false;
        }
        const bool stalled = p->work < max_work && !has_progressed(p, PROGRESS_BITS);
        *settled = stalled && all;
        all = stalled;
    }
    reuse_certificates(p);
    return true;
}

static bool describe(bf_prover *p, size_t j, const obligation *deciding, bf_error *error)
{
    const uint64_t *sizes = p->load.scheme->sizes;
    bf_proof_step *step = &p->steps[j];
    bf_buffer what = {0};
    bf_potential_describe(&what, &p->potentials, &p->potentials.all[j]);
    *step = (bf_proof_step){0};
    (void)snprintf(step->what, sizeof step->what, "%s", bf_buffer_text(&what));
    (void)gmp_snprintf(step->bound, sizeof step->bound, "%Zd", p->program.limits[j]);
    if (deciding != NULL) {
        step->request = sizes[deciding->wanted];
        step->source = sizes[deciding->source];
        step->gain = deciding->gain;
    }
    const bool failed = what.failed;
    bf_buffer_clear(&what);
    return !failed || BF_NO_MEMORY(error);
}

/* Under the final bounds, each one is its ceiling, or else meets all its obligations. */
static bool confirm(bf_proof *proof, bf_prover *p, bf_error *error)
{
    for (size_t j = 0; j < p->potentials.count; j++) {
        const bool needs_proof = mpz_cmp(p->program.limits[j], p->ceilings[j]) < 0;
        const obligation *deciding = needs_proof ? find_worst(p, j) : NULL;
        if (needs_proof && mpz_cmp(p->scratch[WORST], p->program.limits[j]) > 0) {
            return BF_FAIL(error, BFRAG_FAILED,
                           "the proof does not close; please report this case");
        }
        for (size_t i = 0; needs_proof && i < p->obligations[j].count; i++) {
            proof->certificates += can_happen(p, &p->obligations[j].items[i]);
        }
        if (!describe(p, j, deciding, error)) {
            return false;
        }
    }
    proof->steps = p->steps;
    proof->step_count = p->potentials.count;
    return true;
}

bool bf_prove(bf_proof *proof, bf_prover *prover, uint64_t peak, uint64_t work, bf_error *error)
{
    prover->load.peak = peak;
    prover->work = 0;
    const uint64_t trivial = max_live_blocks(&prover->load);
    *proof =
        (bf_proof){.roots = trivial, .trivial_roots = trivial, .trivial = true, .settled = true};
    if (!prover->usable || trivial == BF_UNLIMITED) {
        return true;
    }
    start_at_ceilings(prover, trivial);
    if (!search(prover, &proof->settled, work, error) || !confirm(proof, prover, error)) {
        return false;
    }
    proof->roots = mpz_get_ui(prover->program.limits[prover->potentials.count - 1]);
    proof->trivial = proof->roots == trivial;
    proof->work = prover->work;
    return true;
}
