#include "guarantee/cut.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/integer.h"

static bool build(bf_scheme *scheme, const bf_case *subject, uint64_t memory, uint64_t max_block,
                  uint64_t request, bf_error *error)
{
    bf_scheme_spec spec = subject->spec;
    spec.memory = memory;
    spec.root_count = 0;
    spec.max_block = max_block;
    return bf_scheme_init_up_to(scheme, &spec, request + subject->header, error);
}

static void add_range(bf_size_load *sizes, const bf_scheme *scheme, uint64_t header, uint64_t low,
                      uint64_t high)
{
    while (low <= high) {
        const uint32_t s = bf_scheme_size_for(scheme, low + header);
        sizes[s].request = sizes[s].requested ? bf_min(sizes[s].request, low) : low;
        sizes[s].requested = true;
        low = scheme->sizes[s] - header + 1;
    }
}

static void add_requests(bf_size_load *sizes, const bf_scheme *scheme, const bf_case *subject,
                         bool counted)
{
    for (size_t c = 0; c < subject->requests->count; c++) {
        const bf_component *component = &subject->requests->components[c];
        if (component->bin_count == 0) {
            add_range(sizes, scheme, subject->header, component->min, component->max);
        }
        for (size_t i = 0; i < component->bin_count; i++) {
            const bf_bin *bin = &component->bins[i];
            add_range(sizes, scheme, subject->header, bin->min, bin->max);
            if (counted) {
                const uint32_t s = bf_scheme_size_for(scheme, bin->min + subject->header);
                sizes[s].count += mpz_get_ui(mpq_numref(bin->weight));
            }
        }
    }
}

/* What a live request adds to the peak. One of no words must cost something, as it takes a block.
 */
static uint64_t cost_of(uint64_t request, const bf_scheme *scheme, uint64_t header, bf_peak_of of)
{
    if (of == BF_PEAK_OF_BLOCKS) {
        return scheme->sizes[bf_scheme_size_for(scheme, request + header)];
    }
    return bf_max(request, 1);
}

static bool measure_peak(bf_cut *cut, uint64_t header, const bf_guarantee_options *options,
                         bf_error *error)
{
    const bf_spool *spool = &options->trace->events;
    bf_event *events = malloc(BF_SPOOL_CHUNK * sizeof *events);
    if (events == NULL) {
        return BF_NO_MEMORY(error);
    }
    uint64_t live = 0;
    uint64_t peak = 0;
    bool ok = true;
    for (uint64_t first = 0; ok && first < spool->count; first += BF_SPOOL_CHUNK) {
        size_t count = 0;
        ok = bf_spool_read(spool, first, events, &count, error);
        for (size_t i = 0; ok && i < count && peak <= BF_MAX_SIZE; i++) {
            const uint64_t cost = cost_of(events[i].words, &cut->scheme, header, options->peak_of);
            live = events[i].frees ? live - cost : live + cost;
            peak = bf_max(peak, live);
        }
    }
    free(events);
    cut->load.peak = peak;
    if (ok && peak > BF_MAX_SIZE) {
        return BF_REJECT(error, "the trace's peak passes the limit of 2^62 words");
    }
    return ok;
}

bool bf_cut_init(bf_cut *cut, const bf_case *subject, const bf_guarantee_options *options,
                 uint64_t memory, uint64_t max_block, bf_error *error)
{
    *cut = (bf_cut){0};
    bf_scheme *scheme = &cut->scheme;
    const uint64_t largest = bf_requests_largest(subject->requests);
    if (!build(scheme, subject, memory, max_block, largest, error)) {
        return false;
    }
    if (largest + subject->header > bf_scheme_largest(scheme)) {
        return BF_REJECT(error, "a top block of %" PRIu64 " does not hold a request of %" PRIu64,
                         bf_scheme_largest(scheme), largest);
    }
    bf_size_load *sizes = BF_POOL_NEW(&scheme->pool, bf_size_load, scheme->size_count);
    if (sizes == NULL) {
        return BF_NO_MEMORY(error);
    }
    add_requests(sizes, scheme, subject, options->counted);
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        if (!sizes[s].requested) {
            continue;
        }
        if (scheme->next_leftover[s] == s) {
            return BF_REJECT(error,
                             "some requests take blocks of %" PRIu64 ", which the top block of "
                             "%" PRIu64 " does not yield; make `memory` a multiple of the top "
                             "block, or add a rule that yields that size",
                             scheme->sizes[s], bf_scheme_largest(scheme));
        }
        sizes[s].cost = cost_of(sizes[s].request, scheme, subject->header, options->peak_of);
        if (!options->counted) {
            sizes[s].count = options->each > 0 ? options->each : BF_UNLIMITED;
        }
    }
    cut->load = (bf_load){scheme, sizes, options->peak > 0 ? options->peak : BF_UNLIMITED};
    if (options->peak == 0 && options->trace != NULL) {
        return measure_peak(cut, subject->header, options, error);
    }
    return true;
}

void bf_cut_clear(bf_cut *cut)
{
    bf_scheme_clear(&cut->scheme);
}

/* Takes as many blocks as are allowed of each size in turn, from `first` up. */
static bf_uint128 fill_from(const bf_load *load, uint32_t first)
{
    bf_uint128 words = 0;
    uint64_t room = load->peak;
    for (uint32_t s = first; s < load->scheme->size_count && words <= BF_MAX_SIZE; s++) {
        const bf_size_load *size = &load->sizes[s];
        if (!size->requested) {
            continue;
        }
        uint64_t count = size->count;
        if (load->peak != BF_UNLIMITED) {
            count = bf_min(count, room / size->cost);
            room -= count * size->cost;
        }
        words += (bf_uint128)count * load->scheme->sizes[s];
    }
    return words;
}

bf_uint128 bf_cut_live_words(const bf_cut *cut)
{
    bf_uint128 most = 0;
    for (uint32_t s = 0; s < cut->scheme.size_count; s++) {
        const bf_uint128 words = fill_from(&cut->load, s);
        most = words > most ? words : most;
    }
    return most;
}

bool bf_cut_is_replayed(bool *same, const bf_cut *cut, const bf_case *subject, uint64_t memory,
                        uint64_t top_roots, uint64_t request, bf_error *error)
{
    const bf_scheme *own = &cut->scheme;
    const uint64_t top = bf_scheme_largest(own);
    bf_scheme other;
    const bool ok = build(&other, subject, memory, top, request, error);
    *same = ok && other.size_count == own->size_count && other.rule_count == own->rule_count;
    for (uint32_t s = 0; *same && s < own->size_count; s++) {
        const uint64_t roots = own->sizes[s] == top ? top_roots : own->roots[s];
        *same = other.sizes[s] == own->sizes[s] && other.roots[s] == roots;
    }
    bf_scheme_clear(&other);
    return ok;
}

static bool has_roots(const bf_case *subject, uint64_t memory, uint64_t top, uint64_t count)
{
    bf_scheme scheme;
    bf_error unfit;
    bool has = build(&scheme, subject, memory, top, bf_requests_largest(subject->requests), &unfit);
    has = has && bf_scheme_largest(&scheme) == top && scheme.roots[scheme.size_count - 1] >= count;
    bf_scheme_clear(&scheme);
    return has;
}

uint64_t bf_memory_for_roots(const bf_case *subject, uint64_t top, uint64_t count)
{
    if (count > BF_MAX_SIZE / top) {
        return UINT64_MAX;
    }
    uint64_t low = count * top;
    uint64_t high = low;
    for (uint64_t step = top; !has_roots(subject, high, top, count); step *= 2) {
        if (step > BF_MAX_SIZE - high) {
            return UINT64_MAX;
        }
        low = high + 1;
        high += step;
    }
    while (low < high) {
        const uint64_t middle = low + (high - low) / 2;
        if (has_roots(subject, middle, top, count)) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    return high;
}

uint64_t bf_largest_root(const bf_case *subject, uint64_t memory, uint64_t max_block,
                         bf_error *error)
{
    bf_scheme scheme;
    const bool ok =
        build(&scheme, subject, memory, max_block, bf_requests_largest(subject->requests), error);
    const uint64_t top = ok ? bf_scheme_largest(&scheme) : 0;
    bf_scheme_clear(&scheme);
    return top;
}

/* The top block under this limit, or 0 if there is none. */
static uint64_t top_under(const bf_case *subject, uint64_t limit, bf_error *error)
{
    return bf_largest_root(subject, limit, limit, error);
}

/* The smallest top block of at least `words`, or 0. */
static uint64_t top_from(const bf_case *subject, uint64_t words)
{
    bf_error unfit;
    uint64_t low = words;
    uint64_t high = words;
    while (high <= BF_MAX_SIZE && top_under(subject, high, &unfit) < words) {
        low = high + 1;
        high = high == BF_MAX_SIZE ? UINT64_MAX : bf_min(2 * high, BF_MAX_SIZE);
    }
    if (high > BF_MAX_SIZE) {
        return 0;
    }
    while (low < high) {
        const uint64_t middle = low + (high - low) / 2;
        const uint64_t top = top_under(subject, middle, &unfit);
        if (top >= words) {
            high = top;
        } else {
            low = middle + 1;
        }
    }
    return high;
}

/* A double is headed by a power of two only for a trace that needs it, so that cut is not fixed. */
static bool is_fixed_top(const bf_scheme_spec *spec, uint64_t top)
{
    return spec->kind != BF_SPEC_FAMILY || spec->family != BF_DOUBLE ||
           top / spec->min_block % 3 == 0;
}

bool bf_list_tops(uint64_t tops[BF_MAX_TOPS], size_t *count, const bf_case *subject,
                  uint64_t memory, bf_error *error)
{
    const uint64_t request = bf_requests_largest(subject->requests);
    const uint64_t words = bf_max(request + subject->header, 1);
    const uint64_t max_block = subject->spec.max_block;
    *count = 0;
    if (max_block > 0) {
        const uint64_t fitting =
            memory > 0 ? top_under(subject, bf_min(memory, max_block), error) : 0;
        tops[0] = fitting >= words ? fitting : top_under(subject, max_block, error);
        if (tops[0] == 0) {
            return false;
        }
        *count = tops[0] >= words;
    }
    for (uint64_t top = words - 1; max_block == 0 && *count < BF_MAX_TOPS;) {
        top = top_from(subject, top + 1);
        if (top == 0 || (memory > 0 && top > memory && *count > 0)) {
            break;
        }
        if (is_fixed_top(&subject->spec, top)) {
            tops[(*count)++] = top;
        }
    }
    if (*count == 0) {
        return BF_REJECT(error,
                         "no block holds a request of %" PRIu64 " with a header of %" PRIu64
                         "; %s, or leave such requests out with `max_request`",
                         request, subject->header,
                         max_block > 0 ? "raise `max_block`" : "add a larger size");
    }
    return true;
}
