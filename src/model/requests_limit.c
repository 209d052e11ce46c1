/* Leaving the largest requests out. */
#include <inttypes.h>
#include <math.h>

#include "base/figure.h"
#include "base/integer.h"
#include "model/requests.h"

enum { ALL, LOST, ALL_WORDS, LOST_WORDS, TERM, FACTOR, SUMS };

/* Adds the part of a bin from `first` on to a sum of weights, and to the matching sum of words. */
static void add_tail(mpq_t *sums, int which, const bf_bin *bin, uint64_t first)
{
    mpq_set_ui(sums[FACTOR], bin->max - first + 1, bin->max - bin->min + 1);
    mpq_canonicalize(sums[FACTOR]);
    mpq_mul(sums[TERM], sums[FACTOR], bin->weight);
    mpq_add(sums[which], sums[which], sums[TERM]);
    mpq_set_ui(sums[FACTOR], first + bin->max, 1);
    mpq_mul(sums[FACTOR], sums[FACTOR], sums[TERM]);
    mpq_add(sums[which + ALL_WORDS], sums[which + ALL_WORDS], sums[FACTOR]);
}

static void cut_bins(bf_component *component, uint64_t max_request, mpq_t *sums)
{
    size_t kept = 0;
    component->max = 0;
    for (size_t i = 0; i < component->bin_count; i++) {
        bf_bin *bin = &component->bins[i];
        add_tail(sums, ALL, bin, bin->min);
        if (bin->max > max_request) {
            add_tail(sums, LOST, bin, bf_max(bin->min, max_request + 1));
            mpq_sub(bin->weight, bin->weight, sums[TERM]);
            bin->max = max_request;
        }
        if (bin->min > max_request) {
            mpq_clear(bin->weight);
        } else {
            component->max = bf_max(component->max, bin->max);
            component->bins[kept++] = *bin;
        }
    }
    component->bin_count = kept;
}

static double ratio(mpq_t *sums, int part, int whole)
{
    mpq_div(sums[TERM], sums[part], sums[whole]);
    return bf_nearest_double(sums[TERM]);
}

static void note_shares(bf_requests *requests, uint64_t max_request, double share, double of_words,
                        bool alone)
{
    requests->left_out = share;
    requests->left_out_words = of_words;
    bf_printf(&requests->notes, "Requests above %" PRIu64 " are left out", max_request);
    if (!isnan(share)) {
        bf_printf(&requests->notes, ": %.3g%% of the weight and %.3g%% of the space", 100 * share,
                  100 * of_words);
    }
    bf_puts(&requests->notes, !alone ? " of one part of the mixture.\n" : ".\n");
}

bool bf_component_limit(bf_component *component, bf_requests *requests, uint64_t max_request,
                        bool alone, bf_error *error)
{
    if (component->max <= max_request) {
        return true;
    }
    if (component->bin_count == 0 && component->min <= max_request) {
        component->max = max_request;
        note_shares(requests, max_request, NAN, NAN, alone);
        return alone || BF_REJECT(error, "a curve in a mixture cannot be cut short; lower its max");
    }
    if (component->min > max_request) {
        mpq_set_ui(component->rate, 0, 1);
        note_shares(requests, max_request, 1, 1, alone);
        return true;
    }
    bf_pool pool = {0};
    mpq_t *sums = bf_pool_rationals(&pool, SUMS);
    if (sums == NULL) {
        return BF_NO_MEMORY(error);
    }
    cut_bins(component, max_request, sums);
    const double of_words = ratio(sums, LOST_WORDS, ALL_WORDS);
    note_shares(requests, max_request, ratio(sums, LOST, ALL), of_words, alone);
    bf_complement(sums[TERM], sums[TERM]);
    mpq_mul(component->rate, component->rate, sums[TERM]);
    bf_pool_clear(&pool);
    return true;
}
