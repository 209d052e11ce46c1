/*
 * The bounds start at their ceilings, and each is lowered to the most that its obligations allow.
 * That tightens the programs of the others, so it goes in rounds. A program is dear and a known
 * certificate is cheap, so only the worst obligations are solved and the rest share what they find.
 */
#include "guarantee/bound_search.h"

enum {
    /* A round that lowers no bound by one part in 2^this ends the search. */
    PROGRESS_BITS = 11,
    /* Passes with the certificates at hand, between rounds. Each lowers a bound by a fraction. */
    MAX_PASSES = 200,
    WORK_A_PRICE = 4 /* in cells of the simplex */
};

/* Scratch integers. */
enum { VALUE, WORST, OFFERED, SOLVED, SCRATCH_COUNT };

static size_t potential_count(const bf_bound_search *s)
{
    return s->induction->potentials->count;
}

static mpz_ptr bound_of(const bf_bound_search *s, size_t j)
{
    return s->induction->program.limits[j];
}

bool bf_bound_search_init(bf_bound_search *search, bf_induction *induction, bf_pool *pool)
{
    const size_t count = induction->potentials->count;
    *search = (bf_bound_search){.induction = induction, .pool = pool};
    search->before = bf_pool_integers(pool, count);
    search->scratch = bf_pool_integers(pool, SCRATCH_COUNT);
    search->needed = BF_POOL_NEW(pool, bool, count);
    search->waiting = BF_POOL_NEW(pool, uint32_t, count);
    return !pool->failed;
}

/* No bound is under 0, so lower values are all as good. */
static void evaluate(mpz_ptr value, bf_bound_search *s, const bf_obligation *o,
                     const bf_certificate *certificate)
{
    bf_obligation_value(value, s->induction, o, certificate);
    s->work += WORK_A_PRICE * certificate->count;
    if (mpz_sgn(value) < 0) {
        mpz_set_ui(value, 0);
    }
}

/* Leaves the largest value in scratch[WORST], and gives its obligation, or NULL if there is none.
 */
static bf_obligation *find_worst(bf_bound_search *s, size_t j)
{
    const bf_obligation_list *list = &s->induction->obligations[j];
    bf_obligation *worst = NULL;
    mpz_set_ui(s->scratch[WORST], 0);
    for (size_t i = list->count; i-- > 0;) { /* a larger request's certificate serves more others */
        bf_obligation *o = &list->items[i];
        if (!bf_obligation_applies(s->induction, o)) {
            continue;
        }
        if (o->certificate == NULL) {
            mpz_set(s->scratch[WORST], s->induction->ceilings[j]);
            return o;
        }
        evaluate(s->scratch[VALUE], s, o, o->certificate);
        if (worst == NULL || mpz_cmp(s->scratch[VALUE], s->scratch[WORST]) > 0) {
            mpz_swap(s->scratch[VALUE], s->scratch[WORST]);
            worst = o;
        }
    }
    return worst;
}

static void lower_bound(bf_bound_search *s, size_t j)
{
    if (mpz_cmp(s->scratch[WORST], bound_of(s, j)) < 0) {
        mpz_set(bound_of(s, j), s->scratch[WORST]);
    }
}

/* Gives the certificate to each of the potential's obligations that it holds for and does better
 * by. */
static void share_out(bf_bound_search *s, size_t j, const bf_certificate *certificate)
{
    const bf_obligation_list *list = &s->induction->obligations[j];
    for (bf_obligation *o = list->items; o < list->items + list->count; o++) {
        if (!bf_obligation_applies(s->induction, o) ||
            (certificate->needs_empty & ~o->empty) != 0) {
            continue;
        }
        if (o->certificate != NULL) {
            evaluate(s->scratch[VALUE], s, o, o->certificate);
            evaluate(s->scratch[OFFERED], s, o, certificate);
        }
        if (o->certificate == NULL || mpz_cmp(s->scratch[OFFERED], s->scratch[VALUE]) < 0) {
            o->certificate = certificate;
        }
    }
}

static int count_sizes(bf_size_set sizes)
{
    return __builtin_popcountll((uint64_t)sizes) + __builtin_popcountll((uint64_t)(sizes >> 64));
}

/*
 * The obligation whose program to solve next, or NULL if no other could lower the bound in this
 * round. The first is the worst. Then only those that are worse than all the solved ones matter,
 * and of those the one with the fewest empty free lists, as its certificate serves the most others.
 */
static bf_obligation *choose_next(bf_bound_search *s, size_t j)
{
    const bf_obligation_list *list = &s->induction->obligations[j];
    mpz_ptr solved = s->scratch[SOLVED]; /* the worst value among the solved ones */
    mpz_set_si(solved, -1);
    for (const bf_obligation *o = list->items; o < list->items + list->count; o++) {
        if (o->solved_in == s->round && o->certificate != NULL) {
            evaluate(s->scratch[VALUE], s, o, o->certificate);
            if (mpz_cmp(s->scratch[VALUE], solved) > 0) {
                mpz_swap(s->scratch[VALUE], solved);
            }
        }
    }
    if (mpz_sgn(solved) < 0) {
        bf_obligation *worst = find_worst(s, j);
        if (worst == NULL || worst->certificate != NULL) {
            return worst;
        }
    }
    bf_obligation *next = NULL;
    for (size_t i = list->count; i-- > 0;) {
        bf_obligation *o = &list->items[i];
        if (!bf_obligation_applies(s->induction, o) ||
            (next != NULL && count_sizes(o->empty) >= count_sizes(next->empty))) {
            continue;
        }
        if (o->certificate != NULL) {
            evaluate(s->scratch[VALUE], s, o, o->certificate);
        }
        if (o->certificate == NULL || mpz_cmp(s->scratch[VALUE], solved) > 0) {
            next = o;
        }
    }
    return next;
}

/* Solves programs until the worst obligation is one that has been solved. */
static bool improve(bf_bound_search *s, size_t j, uint64_t max_work, bf_error *error)
{
    bf_obligation *o;
    while (s->work < max_work && (o = choose_next(s, j)) != NULL) {
        bf_certificate *certificate = BF_POOL_NEW(s->pool, bf_certificate, 1);
        if (certificate == NULL) {
            return BF_NO_MEMORY(error);
        }
        bf_obligation_assume(s->induction, o);
        if (!bf_certificate_find(certificate, &s->work, &s->induction->program, (uint32_t)j,
                                 o->empty, s->pool, error) ||
            !bf_certificate_verify(certificate, &s->induction->program, (uint32_t)j, error)) {
            return false;
        }
        o->solved_in = s->round;
        share_out(s, j, certificate);
    }
    (void)find_worst(s, j);
    lower_bound(s, j);
    return true;
}

static void remember_bounds(bf_bound_search *s)
{
    for (size_t j = 0; j < potential_count(s); j++) {
        mpz_set(s->before[j], bound_of(s, j));
    }
}

/* Whether some bound has fallen by more than one part in 2^bits since it was remembered. */
static bool has_progressed(bf_bound_search *s, unsigned bits)
{
    for (size_t j = 0; j < potential_count(s); j++) {
        mpz_sub(s->scratch[VALUE], s->before[j], bound_of(s, j));
        mpz_mul_2exp(s->scratch[VALUE], s->scratch[VALUE], bits);
        if (mpz_cmp(s->scratch[VALUE], s->before[j]) > 0) {
            return true;
        }
    }
    return false;
}

/* A certificate holds for any bounds, so lower bounds give lower ones with no new program. */
static void reuse_certificates(bf_bound_search *s)
{
    for (int pass = 0; pass < MAX_PASSES; pass++) {
        remember_bounds(s);
        for (size_t j = 0; j < potential_count(s); j++) {
            (void)find_worst(s, j);
            lower_bound(s, j);
        }
        if (!has_progressed(s, PROGRESS_BITS + 5)) {
            return;
        }
    }
}

static void mark_rows(bf_bound_search *s, const bf_obligation *o, size_t *waiting)
{
    for (size_t i = 0; o->certificate != NULL && i < o->certificate->count; i++) {
        const uint32_t row = o->certificate->rows[i];
        if (row < potential_count(s) && !s->needed[row]) {
            s->needed[row] = true;
            s->waiting[(*waiting)++] = row;
        }
    }
}

/* Marks the potentials that the bound on the roots rests on, through the certificates. */
static void mark_needed(bf_bound_search *s)
{
    const size_t count = potential_count(s);
    for (size_t j = 0; j < count; j++) {
        s->needed[j] = j + 1 == count;
    }
    s->waiting[0] = (uint32_t)count - 1;
    for (size_t waiting = 1; waiting > 0;) {
        const bf_obligation_list *list = &s->induction->obligations[s->waiting[--waiting]];
        for (size_t i = 0; i < list->count; i++) {
            mark_rows(s, &list->items[i], &waiting);
        }
    }
}

/* One round of programs, over all the potentials or the needed ones. */
static bool solve_round(bf_bound_search *s, bool all, uint64_t max_work, bf_error *error)
{
    reuse_certificates(s);
    mark_needed(s);
    remember_bounds(s);
    s->round++;
    for (size_t j = 0; j < potential_count(s); j++) {
        if ((all || s->needed[j]) && !improve(s, j, max_work, error)) {
            return false;
        }
    }
    return true;
}

/* Rounds over the needed potentials are cheap. One over them all shows if others would help. */
bool bf_bound_search_run(bf_bound_search *search, bool *settled, uint64_t max_work, bf_error *error)
{
    search->work = 0;
    bool all = true;
    *settled = false;
    while (!*settled && search->work < max_work) {
        if (!solve_round(search, all, max_work, error)) {
            return false;
        }
        const bool stalled = search->work < max_work && !has_progressed(search, PROGRESS_BITS);
        *settled = stalled && all;
        all = stalled;
    }
    reuse_certificates(search);
    return true;
}

const bf_obligation *bf_bound_search_deciding(bf_bound_search *search, size_t potential)
{
    return find_worst(search, potential);
}
