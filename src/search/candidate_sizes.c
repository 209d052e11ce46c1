/*
 * Lists the sizes at which a block could usefully end, with the share of the requests that each
 * takes. Any other size could be lowered to one of these and serve the same requests. From the
 * running sum of the shares, any scheme's mix is found without reading the requests again. If there
 * are too many sizes, each is rounded up to fewer leading bits, which keeps small sizes finer than
 * large ones.
 */
#include "search/candidate_sizes.h"

#include <stdlib.h>

#include "base/hash.h"
#include "base/verify.h"

/* The leading bits first kept when thinning. The limit is at most 2^16 sizes, so keeping more
 * would seldom fit, and each try reads all the requests. */
enum { FINEST_THINNING = 16 };

typedef struct {
    bf_hash seen;
    uint64_t *sizes;
    size_t max_count;
    uint64_t alignment;
    uint64_t header;
    uint64_t largest; /* in alignments */
    int bits;         /* the leading bits that are kept of a size in alignments */
    bool failed;
} size_set;

/* False once there are too many. */
static bool gather_range(size_set *set, bf_size_range range)
{
    const uint64_t last = bf_round_to(range.max + set->header, set->alignment) / set->alignment;
    for (uint64_t units = bf_round_to(range.min + set->header, set->alignment) / set->alignment;
         units <= last; units++) {
        const int dropped = 64 - __builtin_clzll(units) - set->bits;
        if (dropped > 0) {
            units = bf_min(bf_round_to(units, UINT64_C(1) << dropped), set->largest);
        }
        bf_hash_entry *entry = bf_hash_find(&set->seen, units);
        if (entry == NULL) {
            set->failed = true;
            return false;
        }
        if (entry->value == BF_ABSENT && set->seen.count == set->max_count) {
            return false;
        }
        if (entry->value == BF_ABSENT) {
            set->sizes[set->seen.count] = units * set->alignment;
            bf_hash_set(&set->seen, entry, units, 0);
        }
    }
    return true;
}

static bool gather(size_set *set, const bf_requests *requests)
{
    bf_hash_clear(&set->seen);
    for (const bf_component *c = requests->components; c < requests->components + requests->count;
         c++) {
        for (size_t i = 0; i < bf_component_ranges(c); i++) {
            if (!gather_range(set, bf_component_range(c, i))) {
                return false;
            }
        }
    }
    return true;
}

static bool add_up(bf_candidate_sizes *candidates, bf_error *error)
{
    const bf_demand *demand = &candidates->demand;
    candidates->below = BF_POOL_NEW(&candidates->fine.pool, double, demand->largest + 2);
    mpq_t *sums = bf_pool_rationals(&candidates->fine.pool, 2);
    if (candidates->fine.pool.failed) {
        return BF_NO_MEMORY(error);
    }
    for (uint32_t s = 0; s <= demand->largest; s++) {
        candidates->below[s + 1] = candidates->below[s] + bf_demand_share(demand, s);
        mpq_add(sums[0], sums[0], demand->words[s]);
    }
    mpq_set_z(sums[1], demand->total);
    mpq_div(sums[0], sums[0], sums[1]);
    candidates->mean_request = bf_nearest_double(sums[0]);
    return true;
}

bool bf_candidate_sizes_init(bf_candidate_sizes *candidates, const bf_case *subject,
                             uint64_t alignment, size_t max_count, bf_error *error)
{
    *candidates = (bf_candidate_sizes){.fine = {.header = subject->header,
                                                .requests = subject->requests,
                                                .protocol = subject->protocol},
                                       .alignment = alignment};
    const uint64_t largest = bf_requests_largest(subject->requests) + subject->header;
    if (largest > BF_MAX_SIZE / alignment * alignment) {
        return BF_REJECT(
            error,
            "the largest request passes 2^62 with its header and alignment; use `max_request`");
    }
    size_set set = {.sizes = BF_POOL_NEW(&candidates->fine.pool, uint64_t, max_count),
                    .max_count = max_count,
                    .alignment = alignment,
                    .header = subject->header,
                    .largest = bf_round_to(largest, alignment) / alignment,
                    .bits = 64};
    while (set.sizes != NULL && !gather(&set, subject->requests) && !set.failed) {
        set.bits = set.bits > FINEST_THINNING ? FINEST_THINNING : set.bits - 1;
        candidates->thinned = true;
    }
    const size_t count = set.seen.count;
    bf_hash_clear(&set.seen);
    if (set.sizes == NULL || set.failed) {
        return BF_NO_MEMORY(error);
    }
    BF_ASSERT(count > 0 && count <= max_count);
    qsort(set.sizes, count, sizeof *set.sizes, bf_compare_sizes);
    candidates->fine.scheme = (bf_scheme){.size_count = (uint32_t)count,
                                          .sizes = set.sizes}; /* all that a demand reads */
    return bf_demand_init(&candidates->demand, &candidates->fine, error) &&
           add_up(candidates, error);
}

void bf_candidate_sizes_clear(bf_candidate_sizes *candidates)
{
    bf_demand_clear(&candidates->demand);
    bf_case_clear(&candidates->fine);
}
