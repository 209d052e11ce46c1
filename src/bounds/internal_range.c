/*
 * The least and the most internal fragmentation that a binned histogram allows. Requested over
 * allocated words is a ratio of two sums, so Dinkelbach's method applies: given a ratio, each bin
 * picks the size that beats it by most, which gives a new ratio, until that changes no more.
 */
#include "base/integer.h"
#include "base/verify.h"
#include "bounds/internal.h"

typedef struct {
    const bf_case *subject;
    int sign; /* 1 to raise requested / allocated, and -1 to lower it */
    mpq_t ratio, requested, allocated, term;
    mpz_t gain, best;
} search;

static void add_best_size(search *s, const bf_bin *bin)
{
    const bf_scheme *scheme = &s->subject->scheme;
    const uint64_t header = s->subject->header;
    uint64_t chosen[2] = {0, 0};
    uint32_t size = bf_scheme_size_for(scheme, bin->min + header);
    for (uint64_t first = bin->min; first <= bin->max; size++) {
        const uint64_t last = bf_min(bin->max, scheme->sizes[size] - header);
        const uint64_t request = s->sign > 0 ? last : first;
        mpz_mul_ui(s->gain, mpq_denref(s->ratio), request);
        mpz_submul_ui(s->gain, mpq_numref(s->ratio), scheme->sizes[size]);
        if (first == bin->min || s->sign * mpz_cmp(s->gain, s->best) > 0) {
            mpz_swap(s->best, s->gain);
            chosen[0] = request;
            chosen[1] = scheme->sizes[size];
        }
        first = last + 1;
    }
    BF_ASSERT(chosen[1] > 0 && chosen[0] + header <= chosen[1]);
    mpq_ptr sums[] = {s->requested, s->allocated};
    for (size_t i = 0; i < 2; i++) {
        bf_scale_by(s->term, bin->weight, chosen[i], 1);
        mpq_add(sums[i], sums[i], s->term);
    }
}

void bf_internal_range(bf_figure range[2], const bf_case *subject)
{
    const bf_component *component = &subject->requests->components[0];
    search s = {.subject = subject};
    mpq_inits(s.ratio, s.requested, s.allocated, s.term, NULL);
    mpz_inits(s.gain, s.best, NULL);
    for (int end = 0; end < 2; end++) {
        s.sign = end == 0 ? 1 : -1;
        do {
            mpq_set_ui(s.requested, 0, 1);
            mpq_set_ui(s.allocated, 0, 1);
            for (size_t i = 0; i < component->bin_count; i++) {
                add_best_size(&s, &component->bins[i]);
            }
            mpq_div(s.term, s.requested, s.allocated);
            mpq_swap(s.term, s.ratio);
        } while (!mpq_equal(s.term, s.ratio));
        bf_complement(range[end].value, s.ratio);
    }
    mpq_clears(s.ratio, s.requested, s.allocated, s.term, NULL);
    mpz_clears(s.gain, s.best, NULL);
}
