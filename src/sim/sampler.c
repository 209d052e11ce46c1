#include "sim/sampler.h"

#include <math.h>
#include <mpfr.h>
#include <stdlib.h>

#include "base/verify.h"

enum {
    SINGLE_CELLS = 4096, /* a curve over no more sizes than this gets a cell for each */
    SUMMED_WIDTH = 64,   /* a wider cell is integrated: quicker, and close where sizes are many */
    DEPTH = 100          /* sizes whose log weight is further below the peak are never drawn */
};
/* The most that the log weight moves within a cell. Rejection then keeps at least 88% of draws. */
#define CELL_SPREAD 0.0625L

typedef struct {
    bf_sampler *sampler;
    const bf_case *subject;
    size_t capacity;

} builder;

/* log w(r) - log w(reference), written so that huge terms cancel before they are rounded. */
static long double log_ratio(const bf_sampler_shape *shape, long double r, long double reference)
{
    const long double step =
        shape->logarithmic ? log1pl((r - reference) / reference) : r - reference;
    const long double from_centre =
        (shape->logarithmic ? logl(reference) : reference) - shape->centre;
    return step * (shape->slope + shape->curvature * (2 * from_centre + step));
}

uint64_t bf_draw_curved(const bf_sampler *sampler, const bf_cell *cell, bf_random *random)
{
    for (;;) {
        const uint64_t r = cell->first + bf_random_below(random, cell->width);
        const long double height = log_ratio(&sampler->shapes[cell->component], r, cell->first);
        if (log(bf_random_unit(random)) <= height - CELL_SPREAD) {
            return r;
        }
    }
}

uint64_t bf_draw_geometric(uint64_t mean, bf_random *random)
{
    return mean == 1 ? 1 : 1 + (uint64_t)(log(bf_random_unit(random)) / log1p(-1 / (double)mean));
}

uint64_t bf_lifetime_longest(bf_lifetime lifetime)
{
    /* bf_random_unit is at least 2^-53, whose logarithm is above -37. */
    return lifetime.kind == BF_LIFETIME_GEOMETRIC ? 37 * lifetime.max + 1 : lifetime.max;
}

static long double to_long_double(const mpq_t value)
{
    mpfr_t rounded;
    mpfr_init2(rounded, 64);
    mpfr_set_q(rounded, value, MPFR_RNDN);
    const long double result = mpfr_get_ld(rounded, MPFR_RNDN);
    mpfr_clear(rounded);
    return result;
}

/* Starts a cell at `first`, cut short where the block size changes. NULL means no memory. */
static bf_cell *add_cell(builder *b, size_t component, uint64_t first, uint64_t last)
{
    bf_sampler *sampler = b->sampler;
    if (!BF_RESERVE(sampler->cells, b->capacity, sampler->cell_count + 1)) {
        return NULL;
    }
    const bf_scheme *scheme = &b->subject->scheme;
    const uint32_t size = bf_scheme_size_for(scheme, first + b->subject->header);
    BF_ASSERT(size < scheme->size_count && first <= last);
    last = bf_min(last, scheme->sizes[size] - b->subject->header);
    bf_cell *cell = &sampler->cells[sampler->cell_count++];
    *cell = (bf_cell){first, last - first + 1, 0, size, (uint16_t)component, false};
    return cell;
}

static bool add_bins(builder *b, size_t index)
{
    const bf_component *component = &b->subject->requests->components[index];
    long double total = 0; /* weights may lie far outside a double's range */
    for (size_t i = 0; i < component->bin_count; i++) {
        total += to_long_double(component->bins[i].weight);
    }
    for (size_t i = 0; i < component->bin_count; i++) {
        const bf_bin *bin = &component->bins[i];
        const long double each = to_long_double(bin->weight) / total / (bin->max - bin->min + 1);
        for (uint64_t r = bin->min; r <= bin->max;) {
            bf_cell *cell = add_cell(b, index, r, bin->max);
            if (cell == NULL) {
                return false;
            }
            cell->weight = (double)(each * cell->width);
            r += cell->width;
        }
    }
    return true;
}

static uint64_t find_mode(const bf_sampler_shape *shape, uint64_t low, uint64_t high)
{
    while (low < high) {
        const uint64_t middle = low + (high - low) / 2;
        if (log_ratio(shape, middle + 1, middle) > 0) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

/* The furthest size on the way from `from` to `end` whose log weight is within `spread` of it. */
static uint64_t reach(const bf_sampler_shape *shape, uint64_t from, uint64_t end,
                      long double spread)
{
    uint64_t inside = from;
    uint64_t probe = end;
    do {
        if (fabsl(log_ratio(shape, probe, from)) <= spread) {
            inside = probe;
        } else {
            end = probe;
        }
        probe = (inside + end) / 2;
    } while (probe != inside && probe != end);
    return inside;
}

/* A short cell is summed; a long one is integrated by three-point Gauss quadrature. */
static double cell_weight(const bf_sampler_shape *shape, const bf_cell *cell, uint64_t mode)
{
    long double sum = 0;
    if (cell->width <= SUMMED_WIDTH) {
        for (uint64_t i = 0; i < cell->width; i++) {
            sum += expl(log_ratio(shape, cell->first + i, mode));
        }
        return (double)sum;
    }
    const long double half = cell->width / 2.0L;
    const long double middle = cell->first - 0.5L + half;
    for (int node = -1; node <= 1; node++) {
        sum +=
            (node == 0 ? 8 : 5) * expl(log_ratio(shape, middle + node * half * sqrtl(0.6L), mode));
    }
    return (double)(sum * half / 9);
}

static bool add_curve(builder *b, size_t index)
{
    const bf_component *component = &b->subject->requests->components[index];
    const bf_curve *curve = &component->curve;
    bf_sampler_shape *shape = &b->sampler->shapes[index];
    *shape = (bf_sampler_shape){curve->logarithmic, to_long_double(curve->slope),
                                to_long_double(curve->curvature), to_long_double(curve->centre)};
    const uint64_t mode = find_mode(shape, component->min, component->max);
    const uint64_t first = reach(shape, mode, component->min, DEPTH);
    const uint64_t last = reach(shape, mode, component->max, DEPTH);
    for (uint64_t r = first; r <= last;) {
        uint64_t end = r;
        if (last - first >= SINGLE_CELLS) {
            end = r < mode ? mode : last;
        }
        end = reach(shape, r, shape->logarithmic ? bf_min(end, r + r / 8) : end, CELL_SPREAD);
        bf_cell *cell = add_cell(b, index, r, end);
        if (cell == NULL) {
            return false;
        }
        cell->curved = cell->width > 1;
        cell->weight = cell_weight(shape, cell, mode);
        r += cell->width;
    }
    return true;
}

/* Scales each component's cells to its share of the arriving or of the stored requests. */
static void weigh(double *shares, const builder *b, bool stored)
{
    const bf_sampler *sampler = b->sampler;
    const bf_requests *requests = b->subject->requests;
    long double rates[BF_MAX_COMPONENTS] = {0};
    double sums[BF_MAX_COMPONENTS] = {0};
    long double total = 0;
    for (size_t c = 0; c < requests->count; c++) {
        const bf_lifetime life = bf_case_lifetime(b->subject, c);
        rates[c] = to_long_double(requests->components[c].rate) *
                   (stored ? bf_max(life.min + life.max, 1) : 1);
        total += rates[c];
    }
    for (size_t i = 0; i < sampler->cell_count; i++) {
        sums[sampler->cells[i].component] += sampler->cells[i].weight;
    }
    for (size_t i = 0; i < sampler->cell_count; i++) {
        const size_t c = sampler->cells[i].component;
        shares[i] = sampler->cells[i].weight / sums[c] * (double)(rates[c] / total);
    }
}

static bool make_tables(builder *b, bool common_lifetime)
{
    bf_sampler *sampler = b->sampler;
    const size_t count = sampler->cell_count;
    double *shares = sampler->stored_share = BF_POOL_NEW(&sampler->pool, double, count);
    if (shares == NULL) {
        return false;
    }
    if (!common_lifetime) {
        weigh(shares, b, false);
        if (!bf_alias_init(&sampler->arriving, shares, count, &sampler->pool)) {
            return false;
        }
    }
    weigh(shares, b, true);
    const bool ok = bf_alias_init(&sampler->stored, shares, count, &sampler->pool);
    if (common_lifetime) {
        sampler->arriving = sampler->stored;
    }
    return ok;
}

bool bf_sampler_init(bf_sampler *sampler, const bf_case *subject, bf_lifetime common,
                     bf_error *error)
{
    const bf_requests *requests = subject->requests;
    const bool common_lifetime = common.kind != BF_LIFETIME_DEFAULT;
    *sampler = (bf_sampler){0};
    sampler->lifetimes = BF_POOL_NEW(&sampler->pool, bf_lifetime, requests->count);
    sampler->shapes = BF_POOL_NEW(&sampler->pool, bf_sampler_shape, requests->count);
    builder b = {.sampler = sampler, .subject = subject};
    bool ok = !sampler->pool.failed;
    for (size_t c = 0; ok && c < requests->count; c++) {
        sampler->lifetimes[c] = common_lifetime ? common : bf_case_lifetime(subject, c);
        ok = requests->components[c].bin_count > 0 ? add_bins(&b, c) : add_curve(&b, c);
    }
    ok = ok && make_tables(&b, common_lifetime);

    return ok || BF_NO_MEMORY(error);
}

void bf_sampler_clear(bf_sampler *sampler)
{
    free(sampler->cells);
    bf_pool_clear(&sampler->pool);
    *sampler = (bf_sampler){0};
}
