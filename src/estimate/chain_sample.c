/* Sampling the chain.  */
#include <string.h>

#include "base/statistics.h"
#include "estimate/turnover.h"

/* bf_chain_serve, with a set of the sizes in stock. `words` is constant where it is 1. */
static inline __attribute__((always_inline)) bf_fill fill(const bf_chain *chain, uint64_t *counts,
                                                          bf_random random, uint64_t max_requests,
                                                          uint32_t words)
{
    const bf_scheme *scheme = chain->scheme;
    bf_fill result = {0};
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
        result.free_words -= scheme->sizes[kind->size];
    }
    return result;
}

static bf_fill fill_from(const bf_chain *chain, uint64_t *counts, bf_random random,
                         uint64_t max_requests)
{
    return chain->scheme->size_count <= 64
               ? fill(chain, counts, random, max_requests, 1)
               : fill(chain, counts, random, max_requests, BF_CHAIN_WORDS);
}

bf_fill bf_chain_fill(const bf_chain *chain, bf_random random, uint64_t max_requests)
{
    uint64_t counts[BF_MAX_CHAIN_SIZES];
    memcpy(counts, chain->scheme->roots, chain->scheme->size_count * sizeof *counts);
    return fill_from(chain, counts, random, max_requests);
}

static bf_fill fill_after(bf_turnover *turnover, bf_random random)
{
    uint64_t counts[BF_MAX_CHAIN_SIZES];
    uint64_t live;
    const bool lasted = bf_turnover_run(turnover, counts, &live, &random);
    bf_fill run = fill_from(turnover->chain, counts, random, lasted ? UINT64_MAX : 0);
    run.served += live;
    const bf_scheme *scheme = turnover->chain->scheme;
    for (uint32_t r = 0; r < scheme->rule_count; r++) {
        run.free_words += turnover->uses[r] * scheme->rules[r].lost;
    }
    return run;
}

bf_fill_stats bf_chain_sample(const bf_chain *chain, bf_turnover *turnover, uint64_t seed,
                              uint64_t runs)
{
    bf_statistic external = {0};
    bf_statistic blocks = {0};
    uint64_t served = 0;
    uint64_t splits = 0;
    while (external.count < runs) {
        const bf_random random = bf_random_stream(seed, external.count);
        const bf_fill run = turnover != NULL ? fill_after(turnover, random)
                                             : bf_chain_fill(chain, random, UINT64_MAX);
        bf_statistic_add(&external, (double)run.free_words / (double)chain->scheme->memory);
        bf_statistic_add(&blocks, (double)run.served);
        served += run.served;
        splits += run.splits;
    }
    return (bf_fill_stats){external.mean,
                           bf_statistic_sd(&external),
                           bf_statistic_error(&external),
                           blocks.mean,
                           bf_statistic_sd(&blocks),
                           (double)splits / (double)bf_max(served, 1),
                           external.count,
                           served + splits};
}
