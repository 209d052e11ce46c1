/*
 * Solves the chain by sampling: it serves random requests until one fails, many times over. It
 * keeps only counts of free blocks, so it is much quicker than the allocator. Each run has its own
 * stream of the seed, so two designs rated with one seed see alike requests, and differ by less
 * noise.
 */
#include <string.h>

#include "base/statistics.h"
#include "base/verify.h"
#include "search/chain_fill.h"

typedef struct {
    uint64_t served;
    uint64_t free_words; /* with those lost by splits */
    uint64_t splits;
} fill_result;

/*
 * bf_chain_serve until a request fails, with a set of the sizes in stock. This is the search's
 * inner loop, and it is inlined so that `words` is a constant in the usual case, where it is 1.
 */
static inline __attribute__((always_inline)) fill_result fill(const bf_chain *chain,
                                                              uint64_t *counts, bf_random random,
                                                              uint64_t max_requests, uint32_t words)
{
    const bf_scheme *scheme = chain->scheme;
    fill_result result = {0};
    uint64_t stocked[BF_CHAIN_WORDS] = {0};
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        result.free_words += counts[s] * scheme->sizes[s];
        stocked[s / 64 % words] |= (uint64_t)(counts[s] > 0) << s % 64;
    }

    for (; result.served < max_requests; result.served++) {
        const bf_kind *kind = bf_chain_draw(chain, &random);
        uint32_t s = bf_kind_source(kind, stocked, words);
        if (s == BF_NONE) {
            break;
        }
        for (;; result.splits++) {
            stocked[s / 64 % words] ^= (uint64_t)(--counts[s] == 0) << s % 64;
            const bf_chain_move *move = &kind->moves[s];
            if (s == kind->size) {
                break;
            }
            for (uint32_t i = 0; i < move->rule->part_count; i++) {
                const uint32_t part = move->rule->parts[i];
                counts[part]++;
                stocked[part / 64 % words] |= UINT64_C(1) << part % 64;
            }
            s = move->kept;
        }
        BF_ASSERT(result.free_words >= scheme->sizes[kind->size]);
        result.free_words -= scheme->sizes[kind->size];
    }
    return result;
}

static fill_result run_once(const bf_chain *chain, bf_turnover *turnover, bf_random random)
{
    const bf_scheme *scheme = chain->scheme;
    uint64_t counts[BF_MAX_CHAIN_SIZES];
    uint64_t live = 0;
    memcpy(counts, scheme->roots, scheme->size_count * sizeof *counts);
    /* A request that fails in the turnover ends the run there. */
    const bool lasted = turnover == NULL || bf_turnover_run(turnover, counts, &live, &random);
    const uint64_t max_requests = lasted ? UINT64_MAX : 0;
    fill_result run = scheme->size_count <= 64
                          ? fill(chain, counts, random, max_requests, 1)
                          : fill(chain, counts, random, max_requests, BF_CHAIN_WORDS);
    run.served += live;
    for (uint32_t r = 0; turnover != NULL && r < scheme->rule_count; r++) {
        run.free_words += turnover->uses[r] * scheme->rules[r].lost;
    }
    return run;
}

bf_fill_means bf_chain_sample(const bf_chain *chain, bf_turnover *turnover, uint64_t seed,
                              uint64_t runs)
{
    bf_statistic external = {0};
    uint64_t served = 0;
    uint64_t splits = 0;
    while (external.count < runs) {
        const fill_result run = run_once(chain, turnover, bf_random_stream(seed, external.count));
        bf_statistic_add(&external, (double)run.free_words / (double)chain->scheme->memory);
        served += run.served;
        splits += run.splits;
    }
    return (bf_fill_means){external.mean, (double)splits / (double)bf_max(served, 1), true,
                           served + splits};
}
