/*
 * "Proven" rests on the verifier of a certificate and on the final check of the bounds. Both are
 * given true proofs, which they must pass, and forged ones, which they must not.
 */
#include "guarantee/bound_search.h"
#include "support/test.h"
#include "support/tiny_loads.h"

enum { SAFE_ROOTS = 1000, WORK = 100000000, RANDOM_LOADS = 120, FORGERIES = 8 };

/* A finished search. It points into itself, so it must not be copied. */
typedef struct {
    tiny_load tiny;
    bf_potentials potentials;
    bf_induction induction;
    bf_bound_search search;
    bf_pool pool;
} proven;

static void search_for_bounds(proven *p)
{
    p->pool = (bf_pool){0};
    EXPECT(bf_potentials_init(&p->potentials, &p->tiny.load, &p->pool) &&
               bf_induction_init(&p->induction, &p->potentials, &p->pool) &&
               bf_bound_search_init(&p->search, &p->induction, &p->pool),
           "no memory");
    bf_induction_start(&p->induction, SAFE_ROOTS);
    bool settled = false;
    MUST(bf_bound_search_run(&p->search, &settled, WORK, &error));
}

/* In `prove_binary`: the potentials of the split blocks of 8 and of the roots, and the size of 4.
 */
enum { EIGHTS = 4, ROOTS = 5, FOURS = 2 };

/* Blocks of 1 to 8, under a peak of 100. */
static void prove_binary(proven *p)
{
    MUST(tiny_load_known(&p->tiny, &(known_load){BF_BINARY, 8, 8, 100, 0, 0, 0}, &error));
    search_for_bounds(p);
    ck_assert_uint_eq(p->potentials.count, ROOTS + 1);
    ck_assert_uint_eq(p->potentials.all[EIGHTS].size, FOURS + 1);
    ck_assert_uint_eq(p->potentials.all[EIGHTS].least.rank[0], BF_WHOLE);
}

static void prove_random(proven *p, uint64_t seed)
{
    MUST(tiny_load_random(&p->tiny, seed, 12, &error));
    search_for_bounds(p);
}

static void proven_clear(proven *p)
{
    bf_induction_clear(&p->induction);
    bf_pool_clear(&p->pool);
    bf_scheme_clear(&p->tiny.scheme);
}

/* It has room for one more price. */
static bf_certificate copy_of(proven *p, const bf_certificate *original)
{
    bf_certificate copy = *original;
    copy.rows = BF_POOL_NEW(&p->pool, uint32_t, copy.count + 1);
    copy.prices = bf_pool_integers(&p->pool, copy.count + 2);
    EXPECT(!p->pool.failed, "no memory");
    copy.divisor = copy.prices[copy.count + 1];
    mpz_set(copy.divisor, original->divisor);
    for (size_t i = 0; i < copy.count; i++) {
        copy.rows[i] = original->rows[i];
        mpz_set(copy.prices[i], original->prices[i]);
    }
    return copy;
}

static void add_price(bf_certificate *certificate, uint32_t row, long price)
{
    certificate->rows[certificate->count] = row;
    mpz_set_si(certificate->prices[certificate->count++], price);
}

/* The obligation of the largest request that raises the potential. */
static bf_obligation *last_obligation(const proven *p, uint32_t potential)
{
    const bf_obligation_list *list = &p->induction.obligations[potential];
    return &list->items[list->count - 1];
}

/* It bounds the split blocks of 8 when no block of 4 is free. */
static bf_certificate true_certificate(proven *p)
{
    return copy_of(p, last_obligation(p, EIGHTS)->certificate);
}

static bool verifies(const proven *p, bf_certificate *certificate, uint32_t potential)
{
    bf_error error;
    const bool passed =
        bf_certificate_verify(certificate, &p->induction.program, potential, &error);
    EXPECT(passed || error.status == BFRAG_FAILED, "%s", error.message);
    return passed;
}

/* Whether it passes, and for a request before which only the sizes in `empty` have no free block.
 */
static bool serves(const proven *p, bf_certificate *certificate, bf_size_set empty)
{
    return verifies(p, certificate, EIGHTS) && (certificate->needs_empty & ~empty) == 0;
}

static bool closes(proven *p)
{
    bf_error error;
    uint64_t met = 0;
    const bool passed = bf_induction_check(&p->induction, &met, &error);
    EXPECT(passed || error.status == BFRAG_FAILED, "%s", error.message);
    return passed;
}

TEST(a_true_certificate_passes_and_reports_just_the_free_lists_that_it_needs_empty)
{
    proven p;
    prove_binary(&p);
    bf_certificate certificate = true_certificate(&p);
    const bf_size_set claims[] = {0, ~(bf_size_set)0};
    for (size_t i = 0; i < BF_COUNT(claims); i++) {
        certificate.needs_empty = claims[i];
        ck_assert(verifies(&p, &certificate, EIGHTS));
        ck_assert(certificate.needs_empty == bf_size_bit(FOURS));
    }
    proven_clear(&p);
}

/*
 * At most 50 blocks of 2 are split, and so 38 of 4. Each holds a live 1, which leaves room for the
 * request and for 14.5 live blocks of 4. None is free, so they come of 26.25 split blocks of 8.
 */
TEST(a_certificate_is_worth_its_priced_limits_rounded_down_and_the_request_adds_its_gain)
{
    proven p;
    prove_binary(&p);
    const bf_obligation *obligation = last_obligation(&p, EIGHTS);
    mpz_t value;
    mpz_init(value);
    bf_obligation_value(value, &p.induction, obligation, obligation->certificate);
    ck_assert_int_eq(mpz_get_si(value), 27);
    bf_certificate_value(value, obligation->certificate, &p.induction.program);
    ck_assert_int_eq(mpz_get_si(value), 26);
    mpz_clear(value);
    proven_clear(&p);
}

TEST(a_negative_price_is_rejected_even_where_the_columns_add_up)
{
    proven p;
    prove_binary(&p);
    /* Less of the potential's own row, and a divisor that is less by as much. */
    bf_certificate forged = true_certificate(&p);
    for (size_t i = 0; i < forged.count; i++) {
        mpz_mul_ui(forged.prices[i], forged.prices[i], 2);
    }
    mpz_mul_ui(forged.divisor, forged.divisor, 2);
    ck_assert(verifies(&p, &forged, EIGHTS));
    add_price(&forged, EIGHTS, -1);
    mpz_sub_ui(forged.divisor, forged.divisor, 1);
    ck_assert(!verifies(&p, &forged, EIGHTS));
    proven_clear(&p);
}

TEST(a_divisor_that_is_zero_negative_or_raised_is_rejected)
{
    proven p;
    prove_binary(&p);
    bf_certificate forged = true_certificate(&p);
    mpz_add_ui(forged.divisor, forged.divisor, 1);
    ck_assert(!verifies(&p, &forged, EIGHTS));
    for (long divisor = -1; divisor <= 0; divisor++) {
        mpz_set_si(forged.divisor, divisor);
        ck_assert(!verifies(&p, &forged, EIGHTS));
    }
    proven_clear(&p);
}

TEST(a_price_that_is_dropped_or_lowered_no_longer_serves)
{
    proven p;
    prove_binary(&p);
    const bf_size_set empty = last_obligation(&p, EIGHTS)->empty;
    bf_certificate whole = true_certificate(&p);
    ck_assert(serves(&p, &whole, empty));
    ck_assert_uint_ge(whole.count, 3);
    for (size_t i = 0; i < whole.count; i++) {
        bf_certificate forged = true_certificate(&p);
        mpz_sub_ui(forged.prices[i], forged.prices[i], 1);
        EXPECT(!serves(&p, &forged, empty), "price %zu was lowered", i);
        mpz_set_ui(forged.prices[i], 0);
        EXPECT(!serves(&p, &forged, empty), "price %zu was dropped", i);
    }
    whole.count = 0;
    ck_assert(!verifies(&p, &whole, EIGHTS));
    proven_clear(&p);
}

TEST(a_certificate_of_another_potential_is_rejected)
{
    proven p;
    prove_binary(&p);
    bf_certificate certificate = true_certificate(&p);
    ck_assert(!verifies(&p, &certificate, ROOTS));
    certificate = copy_of(&p, last_obligation(&p, 0)->certificate);
    ck_assert(verifies(&p, &certificate, 0));
    ck_assert(!verifies(&p, &certificate, EIGHTS));
    proven_clear(&p);
}

TEST(a_row_or_a_potential_out_of_range_is_rejected)
{
    proven p;
    prove_binary(&p);
    const bf_program *program = &p.induction.program;
    const uint32_t rows[] = {program->rows, BF_NONE};
    for (size_t i = 0; i < BF_COUNT(rows); i++) {
        bf_certificate forged = true_certificate(&p);
        ck_assert(!verifies(&p, &forged, rows[i]));
        add_price(&forged, rows[i], 0);
        ck_assert(!verifies(&p, &forged, EIGHTS));
    }
    /* Any row bounds itself, but this one is no potential. */
    bf_certificate itself = true_certificate(&p);
    itself.count = 0;
    add_price(&itself, program->peak_row, 1);
    mpz_set_ui(itself.divisor, 1);
    ck_assert(!verifies(&p, &itself, program->peak_row));
    proven_clear(&p);
}

/* The program's matrix, with every cell written out. */
static long *dense_matrix(proven *p)
{
    const bf_program *program = &p->induction.program;
    long *cells = BF_POOL_NEW(&p->pool, long, (size_t)program->rows * program->columns);
    EXPECT(cells != NULL, "no memory");
    for (size_t i = 0; i < program->entry_count; i++) {
        const bf_coefficient *entry = &program->entries[i];
        cells[(size_t)entry->row * program->columns + entry->column] += entry->value;
    }
    return cells;
}

/* The definition of a certificate, a column at a time. */
static bool holds_densely(bf_size_set *needs_empty, const bf_program *program, const long *cells,
                          const bf_certificate *certificate, uint32_t potential)
{
    bool holds = mpz_cmp_si(certificate->divisor, 1) >= 0;
    mpz_t covered;
    mpz_t term;
    mpz_inits(covered, term, NULL);
    *needs_empty = 0;
    for (size_t column = 0; holds && column < program->columns; column++) {
        mpz_set_ui(covered, 0);
        for (size_t i = 0; holds && i < certificate->count; i++) {
            const size_t row = certificate->rows[i];
            holds = row < program->rows && mpz_cmp_si(certificate->prices[i], 0) >= 0;
            mpz_mul_si(term, certificate->prices[i],
                       holds ? cells[row * program->columns + column] : 0);
            mpz_add(covered, covered, term);
        }
        mpz_mul_si(term, certificate->divisor,
                   cells[(size_t)potential * program->columns + column]);
        if (holds && mpz_cmp(covered, term) < 0) {
            holds = program->freed_size[column] != BF_NONE;
            *needs_empty |= holds ? bf_size_bit(program->freed_size[column]) : 0;
        }
    }
    mpz_clears(covered, term, NULL);
    return holds;
}

static void forge(bf_certificate *certificate, uint32_t *potential, const proven *p,
                  bf_random *random)
{
    const uint32_t row = (uint32_t)between(random, 0, p->induction.program.rows);
    const size_t i = bf_random_below(random, certificate->count);
    const uint64_t kind = between(random, 0, 7);
    mpz_ptr number = between(random, 0, 3) == 0 ? certificate->divisor : certificate->prices[i];
    if (kind == 0) {
        mpz_add_ui(number, number, 1);
    } else if (kind == 1) {
        mpz_sub_ui(number, number, 1);
    } else if (kind == 2) {
        mpz_mul_si(number, number, (long)between(random, 0, 3) - 1);
    } else if (kind == 3) {
        mpz_mul_2exp(number, number, 64); /* so that a verifier in machine words would see 0 */
    } else if (kind == 4) {
        certificate->rows[i] = row;
    } else if (kind == 5) {
        *potential = (uint32_t)bf_random_below(random, p->potentials.count);
    } else {
        add_price(certificate, row, (long)between(random, 0, 3) - 1);
    }
}

typedef struct {
    size_t passed;
    size_t rejected;
    size_t need_more; /* passed, but only with more free lists empty than the original needs */
} tally;

static void judge_forgeries(tally *sum, proven *p, const long *cells, uint32_t j,
                            const bf_certificate *original, bf_random *random)
{
    for (int n = 0; n <= FORGERIES; n++) {
        bf_certificate certificate = copy_of(p, original);
        uint32_t potential = j;
        if (n > 0) {
            forge(&certificate, &potential, p, random);
        }
        bf_size_set needed = 0;
        const bool holds =
            holds_densely(&needed, &p->induction.program, cells, &certificate, potential);
        EXPECT(holds || n > 0, "a true certificate does not hold");
        EXPECT(verifies(p, &certificate, potential) == holds, "the verifier does not say %d",
               holds);
        EXPECT(!holds || certificate.needs_empty == needed, "the wrong free lists are reported");
        sum->passed += holds && n > 0;
        sum->rejected += !holds;
        sum->need_more += holds && (needed & ~original->needs_empty) != 0;
    }
}

TEST(random_forgeries_pass_just_when_a_dense_check_passes_them)
{
    tally sum = {0};
    for (uint64_t seed = 0; seed < RANDOM_LOADS; seed++) {
        proven p;
        prove_random(&p, seed);
        const long *cells = dense_matrix(&p);
        bf_random random = bf_random_stream(seed, 1);
        for (uint32_t j = 0; j < p.potentials.count; j++) {
            const bf_obligation_list *list = &p.induction.obligations[j];
            for (size_t i = 0; i < list->count; i++) {
                const bf_certificate *original = list->items[i].certificate;
                if (original != NULL && original->count > 0) {
                    judge_forgeries(&sum, &p, cells, j, original, &random);
                }
            }
        }
        proven_clear(&p);
    }
    EXPECT(sum.passed > 1000 && sum.rejected > 1000 && sum.need_more > 100,
           "%zu passed, %zu were rejected and %zu need more", sum.passed, sum.rejected,
           sum.need_more);
}

TEST(the_final_check_passes_the_bounds_that_were_found_and_none_that_is_one_lower)
{
    proven p;
    prove_binary(&p);
    ck_assert(closes(&p));
    for (size_t j = 0; j < p.potentials.count; j++) {
        mpz_ptr bound = p.induction.program.limits[j];
        mpz_sub_ui(bound, bound, 1);
        EXPECT(!closes(&p), "potential %zu", j);
        mpz_add_ui(bound, bound, 1);
    }
    proven_clear(&p);
}

TEST(the_final_check_verifies_each_certificate_for_the_potential_that_uses_it)
{
    proven p;
    prove_binary(&p);
    bf_obligation *obligation = last_obligation(&p, EIGHTS);
    const bf_certificate *original = obligation->certificate;
    bf_certificate forged = copy_of(&p, original);
    obligation->certificate = &forged;
    ck_assert(closes(&p));
    mpz_mul_ui(forged.divisor, forged.divisor, 2);
    ck_assert(!closes(&p));
    obligation->certificate = NULL;
    ck_assert(!closes(&p));
    forged = copy_of(&p, original);
    obligation->certificate = &forged;
    ck_assert(closes(&p));
    /* The split roots are fewer than the roots in use, so their certificate gives a low value. */
    bf_obligation *of_roots = last_obligation(&p, ROOTS);
    of_roots->certificate = original;
    of_roots->empty = obligation->empty;
    ck_assert(!closes(&p));
    proven_clear(&p);
}

TEST(the_final_check_rejects_a_certificate_that_needs_a_free_list_empty_that_may_not_be)
{
    proven p;
    prove_binary(&p);
    /* A request for a whole root leaves every smaller block free, whatever `needs_empty` says. */
    bf_obligation *obligation = last_obligation(&p, ROOTS);
    bf_certificate forged;
    uint64_t work = 0;
    bf_obligation_assume(&p.induction, obligation);
    MUST(bf_certificate_find(&forged, &work, &p.induction.program, ROOTS, bf_size_bit(FOURS),
                             &p.pool, &error));
    ck_assert(forged.needs_empty == 0 && obligation->empty == 0);
    obligation->certificate = &forged;
    ck_assert(!closes(&p));
    obligation->empty = bf_size_bit(FOURS);
    ck_assert(closes(&p));
    proven_clear(&p);
}

TEST(the_final_check_rejects_a_bound_that_the_empty_heap_breaks)
{
    proven p;
    prove_binary(&p);
    p.tiny.load.peak = 0; /* no request is allowed, so there is no obligation to meet */
    mpz_set_si(p.induction.program.limits[0], 0);
    ck_assert(closes(&p));
    mpz_set_si(p.induction.program.limits[0], -1);
    ck_assert(!closes(&p));
    proven_clear(&p);
}
