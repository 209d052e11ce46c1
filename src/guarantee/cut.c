/*
 * A verdict is about the memory that `replay` would use, so the same code cuts it into roots here.
 * That code fits a family to the trace: `double` gets its top block and its leftover roots by the
 * largest request. One memory can therefore have several cuts, and is safe only if each one is.
 */
#include "guarantee/cut.h"

#include <inttypes.h>
#include <string.h>

#include "base/integer.h"
#include "base/verify.h"

/* The least request, and the largest that is at most `limit`; or the least twice if none is. */
static bf_size_range requests_up_to(const bf_requests *requests, uint64_t limit)
{
    bf_size_range all = {UINT64_MAX, 0};
    for (size_t c = 0; c < requests->count; c++) {
        for (size_t i = 0; i < bf_component_ranges(&requests->components[c]); i++) {
            const bf_size_range own = bf_component_range(&requests->components[c], i);
            all.min = bf_min(all.min, own.min);
            all.max = own.min <= limit ? bf_max(all.max, bf_min(own.max, limit)) : all.max;
        }
    }
    return (bf_size_range){all.min, bf_max(all.min, all.max)};
}

static void add_range(bf_size_load *sizes, const bf_scheme *scheme, uint64_t header,
                      bf_size_range own, uint64_t count)
{
    while (own.min <= own.max) {
        const uint32_t s = bf_scheme_size_for(scheme, own.min + header);
        sizes[s].request = sizes[s].requested ? bf_min(sizes[s].request, own.min) : own.min;
        sizes[s].requested = true;
        sizes[s].count += count;
        own.min = scheme->sizes[s] - header + 1;
    }
}

/* Counts go by block size, so all the requests that share the largest one's block are added. */
static void add_requests(bf_size_load *sizes, const bf_cut *cut, const bf_question *question)
{
    const bf_requests *requests = question->subject->requests;
    const uint64_t header = question->subject->header;
    const uint64_t block =
        cut->scheme.sizes[bf_scheme_size_for(&cut->scheme, cut->request + header)];
    for (size_t c = 0; c < requests->count; c++) {
        const bf_component *component = &requests->components[c];
        for (size_t i = 0; i < bf_component_ranges(component); i++) {
            bf_size_range own = bf_component_range(component, i);
            own.max = bf_min(own.max, block - header);
            const uint64_t count =
                question->options->counted ? mpz_get_ui(mpq_numref(component->bins[i].weight)) : 0;
            add_range(sizes, &cut->scheme, header, own, count);
        }
    }
}

static bool add_load(bf_cut *cut, const bf_question *question, bf_error *error)
{
    bf_scheme *scheme = &cut->scheme;
    const bf_guarantee_options *options = question->options;
    bf_size_load *sizes = BF_POOL_NEW(&scheme->pool, bf_size_load, scheme->size_count);
    if (sizes == NULL) {
        return BF_NO_MEMORY(error);
    }
    add_requests(sizes, cut, question);
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        if (!sizes[s].requested) {
            continue;
        }
        sizes[s].cost = bf_question_cost(question, scheme, sizes[s].request);
        if (!options->counted) {
            sizes[s].count = options->each > 0 ? options->each : BF_UNLIMITED;
        }
    }
    cut->load = (bf_load){scheme, sizes, question->peak};
    return true;
}

/*
 * A binary root that is larger than any request behaves just as a row of smaller ones would
 * (docs/proof-binary.md). So the same words are cut again, into blocks of at most `top`.
 */
static bool cut_down(bf_scheme *scheme, bf_scheme_spec spec, uint64_t top, bf_error *error)
{
    spec.memory = scheme->memory;
    spec.base = scheme->runs[0].address;
    spec.max_block = top;
    spec.metadata = 0;
    spec.one_root = false;
    bf_scheme_clear(scheme);
    const bool ok = bf_scheme_init(scheme, &spec, error);
    BF_ASSERT(!ok || (scheme->memory == spec.memory && bf_scheme_largest(scheme) == top));
    return ok;
}

bool bf_cut_init(bf_cut *cut, const bf_question *question, const bf_scheme_spec *spec,
                 uint64_t request, bf_error *error)
{
    *cut = (bf_cut){.request = request};
    bf_scheme *scheme = &cut->scheme;
    const uint64_t words = request + question->subject->header;
    if (!bf_scheme_init_up_to(scheme, spec, words, error)) {
        return false;
    }
    const uint32_t needed = bf_scheme_size_for(scheme, words);
    if (needed == scheme->size_count) {
        return BF_RULE_OUT(error, "a top block of %" PRIu64 " does not hold a request of %" PRIu64,
                           bf_scheme_largest(scheme), request);
    }
    if (question->binary && !cut_down(scheme, *spec, scheme->sizes[needed], error)) {
        return false;
    }
    return add_load(cut, question, error);
}

void bf_cut_clear(bf_cut *cut)
{
    bf_scheme_clear(&cut->scheme);
}

static bool is_cut_alike(bool *alike, const bf_scheme *own, const bf_scheme_spec *spec,
                         uint64_t words, bf_error *error)
{
    bf_scheme other;
    const bool ok = bf_scheme_init_up_to(&other, spec, words, error);
    const size_t bytes = own->size_count * sizeof *own->sizes;
    *alike = ok && other.size_count == own->size_count &&
             memcmp(other.sizes, own->sizes, bytes) == 0 &&
             memcmp(other.roots, own->roots, bytes) == 0;
    bf_scheme_clear(&other);
    return ok;
}

/*
 * The largest allowed request that gets another cut, or the cut's own if there is none. As requests
 * grow, the top block only rises and leftover sizes only go, so each cut has one range of them.
 */
static bool next_request(uint64_t *request, const bf_cut *cut, const bf_question *question,
                         const bf_scheme_spec *spec, bf_error *error)
{
    const bf_case *subject = question->subject;
    uint64_t low = requests_up_to(subject->requests, 0).min;
    bool alike = question->binary;
    *request = cut->request;
    if (!alike && !is_cut_alike(&alike, &cut->scheme, spec, low + subject->header, error)) {
        return false;
    }
    if (alike) {
        return true;
    }
    for (uint64_t high = cut->request; high - low > 1;) {
        const uint64_t middle = low + (high - low) / 2;
        if (!is_cut_alike(&alike, &cut->scheme, spec, middle + subject->header, error)) {
            return false;
        }
        *(alike ? &high : &low) = middle;
    }
    *request = requests_up_to(subject->requests, low).max;
    return true;
}

bool bf_each_cut(const bf_question *question, const bf_scheme_spec *spec, bf_cut_visitor visit,
                 void *context, bf_error *error)
{
    uint64_t request = bf_requests_largest(question->subject->requests);
    for (;;) {
        bf_cut cut;
        const bool ok = bf_cut_init(&cut, question, spec, request, error) &&
                        visit(context, &cut, error) &&
                        next_request(&request, &cut, question, spec, error);
        const bool was_last = request == cut.request;
        bf_cut_clear(&cut);
        if (!ok || was_last) {
            return ok;
        }
    }
}
