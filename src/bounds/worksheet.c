/*
 * Fills in the tables by which a reader can check the bounds by hand. The solver does not work in
 * the paper's steps, so each step is worked out again here, a size at a time from the largest down:
 * how many blocks the memory gives, how many of them the mix uses up, and what the trailing
 * requests waste. No bound is computed from these tables.
 */
#include "bounds/worksheet.h"

#include <stdlib.h>

#include "base/integer.h"
#include "base/verify.h"
#include "bounds/cutting.h"

enum {
    PLAIN_WEIGHT_BITS = 32,  /* longer weights are hard to read, and are shown as shares */
    LONG_WEIGHT_BITS = 1024, /* longer ones are slow to work with, and are rounded */
    FIRST_EXCESS_BITS = 64   /* any start would do, as it doubles until it is enough */
};

typedef struct {
    bf_worksheet *sheet;
    const bf_scheme *scheme;
    const bf_bounds *bounds;
    mpz_t *weight; /* scratch, by size */
    mpq_t *term;   /* scratch */
    bf_cutting cutting;
    const uint32_t *consumer;
} working;

/* Whether the prices value the memory at y(t) blocks of t, as they must when n is small. */
static bool prices_start_at_most(const working *w, const bf_packing *packing, uint32_t t)
{
    mpz_ptr worth = mpq_numref(*w->term);
    mpq_set_ui(*w->term, 0, 1);
    for (uint32_t s = 0; s < w->scheme->size_count; s++) {
        mpz_addmul_ui(worth, packing->price[s], w->scheme->roots[s]);
    }
    mpz_submul_ui(worth, packing->price[t], w->sheet->most[t]);
    return mpz_sgn(worth) == 0;
}

/*
 * How many blocks of t are lost for each n, once t and all larger sizes are served. Those sizes
 * are packed together with ever more of t, until the prices are those of a memory given over to t.
 */
static bool find_loss(working *w, uint32_t t, bf_error *error)
{
    const bf_demand *demand = &w->bounds->demand;
    mpq_ptr loss = w->sheet->loss[t];
    bool ok = true;
    for (size_t excess = FIRST_EXCESS_BITS; ok && mpq_sgn(loss) == 0; excess *= 2) {
        for (uint32_t s = 0; s < w->scheme->size_count; s++) {
            mpz_mul_ui(w->weight[s], demand->weight[s], s >= t);
        }
        mpz_setbit(w->weight[t], mpz_sizeinbase(demand->total, 2) + excess);
        bf_packing packing;
        ok = bf_packing_init(&packing, w->scheme, w->weight, error);
        const bool found = ok && prices_start_at_most(w, &packing, t);
        for (uint32_t s = t; found && s <= demand->largest; s++) {
            bf_set_ratio(*w->term, packing.price[s], packing.price[t]);
            mpq_mul(*w->term, *w->term, w->sheet->frequency[s]);
            mpq_add(loss, loss, *w->term);
        }
        bf_packing_clear(&packing);
        if (found) {
            break;
        }
    }
    return ok;
}

static bool add_trailing(working *w, uint32_t s, uint32_t c, uint64_t words)
{
    bf_worksheet *sheet = w->sheet;
    mpq_t *cells = bf_pool_rationals(&sheet->pool, 3);
    if (cells == NULL) {
        return false;
    }
    sheet->trailing[sheet->trailing_count++] = (bf_trailing){s, c, cells[0], cells[1], cells[2]};
    mpq_set_ui(cells[0], 1, 1);
    mpq_add(cells[0], cells[0], sheet->stored[c]);
    mpq_div(cells[0], sheet->stored[s], cells[0]);
    mpq_set_ui(cells[1], words / sheet->unit, sheet->most[s]);
    mpq_canonicalize(cells[1]);
    mpq_mul(cells[2], cells[0], cells[1]);
    mpq_add(sheet->waste_sum, sheet->waste_sum, cells[2]);
    return true;
}

static bool find_trailing(working *w, uint32_t s)
{
    uint64_t words[BF_MAX_WORKSHEET_SIZES] = {0};
    for (uint32_t f = 0; f < w->scheme->size_count; f++) {
        if (w->consumer[f] != BF_NONE) {
            words[w->consumer[f]] += w->scheme->sizes[f] * w->cutting.fragments[f];
        }
    }
    for (uint32_t c = w->bounds->demand.largest + 1; c-- > 0;) {
        if (words[c] > 0 && !add_trailing(w, s, c, words[c])) {
            return false;
        }
    }
    return true;
}

static void find_frequencies(working *w)
{
    bf_worksheet *sheet = w->sheet;
    const bf_demand *demand = &w->bounds->demand;
    const bool plain = demand->exact && mpz_sizeinbase(demand->total, 2) <= PLAIN_WEIGHT_BITS;
    mpq_set(sheet->n, w->bounds->capacity.value);
    if (plain) {
        bf_set_ratio(sheet->n, w->bounds->packing.multiple, w->bounds->packing.scale);
    }
    for (uint32_t s = 0; s <= demand->largest; s++) {
        if (!bf_demand_requests(demand, s)) {
            continue;
        }
        mpq_set_z(sheet->frequency[s], demand->weight[s]);
        mpq_div(sheet->mean_request[s], demand->words[s], sheet->frequency[s]);
        if (!plain) {
            bf_set_ratio(sheet->frequency[s], demand->weight[s], demand->total);
        }
        if (mpz_sizeinbase(demand->total, 2) > LONG_WEIGHT_BITS) {
            bf_shorten(sheet->frequency[s]); /* no printed digit depends on the rest */
            bf_shorten(sheet->n);
        }
        mpq_mul(sheet->stored[s], sheet->frequency[s], sheet->n);
        bf_scale_by(*w->term, sheet->frequency[s], w->scheme->sizes[s] / sheet->unit, 1);
        mpq_add(sheet->units_stored, sheet->units_stored, *w->term);
    }
}

static bool work_size(working *w, uint32_t s, bf_error *error)
{
    bf_worksheet *sheet = w->sheet;
    bf_cutting_solve(&w->cutting, w->scheme, s);
    sheet->most[s] = w->cutting.blocks;
    if (!find_loss(w, s, error)) {
        return false;
    }
    if (!bf_demand_requests(&w->bounds->demand, s)) {
        return true;
    }
    mpq_set_ui(*w->term, sheet->most[s], 1);
    BF_ASSERT(mpq_sgn(sheet->loss[s]) > 0); /* a requested size uses up its own blocks */
    mpq_div(sheet->bound[s], *w->term, sheet->loss[s]);
    mpq_div(sheet->proportion[s], sheet->frequency[s], *w->term);
    mpq_add(sheet->proportion_sum, sheet->proportion_sum, sheet->proportion[s]);
    return find_trailing(w, s) || BF_NO_MEMORY(error);
}

static bool allocate(bf_worksheet *sheet, size_t rows)
{
    bf_pool *pool = &sheet->pool;
    mpq_t **columns[] = {&sheet->frequency, &sheet->mean_request, &sheet->loss,
                         &sheet->bound,     &sheet->proportion,   &sheet->stored};
    for (size_t i = 0; i < BF_COUNT(columns); i++) {
        *columns[i] = bf_pool_rationals(pool, rows);
    }
    sheet->most = BF_POOL_NEW(pool, uint64_t, rows);
    sheet->trailing = BF_POOL_NEW(pool, bf_trailing, rows * rows);
    mpq_t *sums = bf_pool_rationals(pool, 4);
    if (pool->failed) {
        return false;
    }
    sheet->n = sums[0];
    sheet->units_stored = sums[1];
    sheet->proportion_sum = sums[2];
    sheet->waste_sum = sums[3];
    return true;
}

bool bf_worksheet_init(bf_worksheet *sheet, const bf_scheme *scheme, const bf_bounds *bounds,
                       bf_error *error)
{
    *sheet = (bf_worksheet){0};
    const uint32_t rows = bounds->demand.largest + 1;
    if (rows > BF_MAX_WORKSHEET_SIZES) {
        return BF_REJECT(error, "a worksheet has at most %d block sizes; leave out `explain`",
                         BF_MAX_WORKSHEET_SIZES);
    }
    bf_pool *pool = &sheet->pool;
    working w = {.sheet = sheet, .scheme = scheme, .bounds = bounds};
    w.weight = bf_pool_integers(pool, scheme->size_count);
    w.term = bf_pool_rationals(pool, 1);
    w.consumer = bf_consumers(scheme, &bounds->demand, pool);
    if (!bf_cutting_init(&w.cutting, scheme, pool) || !allocate(sheet, rows)) {
        return BF_NO_MEMORY(error);
    }
    sheet->unit = scheme->sizes[0];
    for (uint32_t s = 1; s < scheme->size_count; s++) {
        sheet->unit = bf_gcd(sheet->unit, scheme->sizes[s]);
    }
    find_frequencies(&w);
    bool ok = true;
    for (uint32_t s = rows; ok && bounds->has_external && s-- > 0;) {
        ok = work_size(&w, s, error);
    }
    return ok;
}

void bf_worksheet_clear(bf_worksheet *sheet)
{
    bf_pool_clear(&sheet->pool);
}
