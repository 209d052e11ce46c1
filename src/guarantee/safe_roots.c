/*
 * Picks the proof that covers the allocator's choice of a free block, and asks it either way round:
 * the roots for a peak, or the peak for the roots. The latter searches over peaks, and returns only
 * one that was itself proven, so it does not rest on the bound rising with the peak.
 */
#include "guarantee/safe_roots.h"

#include <inttypes.h>

#include "guarantee/lowest.h"

/* Of one proof's work: later proofs start from what the first has learnt. */
enum { MAX_SHARES = 3 };

typedef struct {
    uint64_t peak;
    uint64_t roots;
} point;

/* A NULL prover stands for the lowest address, whose bound needs none. */
static bool new_prover(bf_prover **prover, const bf_load *load, bf_free_list free_list,
                       bf_error *error)
{
    const bf_scheme *scheme = load->scheme;
    *prover = NULL;
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        if (load->sizes[s].requested && scheme->next_leftover[s] == s) {
            return BF_RULE_OUT(error,
                               "some requests take blocks of %" PRIu64 ", which the top block of "
                               "%" PRIu64 " does not yield; make `memory` a multiple of the top "
                               "block, or add a rule that yields that size",
                               scheme->sizes[s], bf_scheme_largest(scheme));
        }
    }
    return free_list == BF_LOWEST || bf_prover_new(prover, load, error);
}

/* The steps are copied into the pool, so that they outlast the prover. */
static bool prove(bf_proof *proof, bf_prover *prover, const bf_load *load,
                  const bf_proof_means *means, bf_error *error)
{
    if (prover == NULL) {
        return bf_prove_lowest(proof, load, means->pool, error);
    }
    if (!bf_prove(proof, prover, load->peak, means->work, error)) {
        return false;
    }
    bf_proof_step *steps = BF_POOL_NEW(means->pool, bf_proof_step, proof->step_count + 1);
    if (steps == NULL) {
        return BF_NO_MEMORY(error);
    }
    for (size_t i = 0; i < proof->step_count; i++) {
        steps[i] = proof->steps[i];
    }
    proof->steps = steps;
    return true;
}

bool bf_safe_roots(bf_proof *proof, const bf_load *load, const bf_proof_means *means,
                   bf_error *error)
{
    bf_prover *prover;
    const bool ok = new_prover(&prover, load, means->free_list, error) &&
                    prove(proof, prover, load, means, error);
    bf_prover_free(prover);
    return ok;
}

/* The bound is nearly linear in the peak, so a secant to `roots` and a half lands close. */
static uint64_t next_peak(point low, point high, uint64_t roots, bool bisect)
{
    const uint64_t width = high.peak - low.peak;
    if (bisect || high.roots == BF_UNLIMITED) {
        return low.peak + width / 2;
    }
    const bf_uint128 step = (bf_uint128)width * (2 * (roots - low.roots) + 1) /
                            (2 * (bf_uint128)(high.roots - low.roots));
    return low.peak + bf_min(bf_max((uint64_t)step, 1), width - 1);
}

/* With such a peak, the smallest requests alone overfill the memory. */
static uint64_t hopeless_peak(const bf_load *load)
{
    uint32_t s = 0;
    while (!load->sizes[s].requested) {
        s++;
    }
    const uint64_t blocks = load->scheme->memory / load->scheme->sizes[s] + 1;
    return bf_min(blocks * load->sizes[s].cost, BF_MAX_SIZE + 1);
}

static uint64_t least_cost(const bf_load *load)
{
    uint64_t least = UINT64_MAX;
    for (uint32_t s = 0; s < load->scheme->size_count; s++) {
        if (load->sizes[s].requested) {
            least = bf_min(least, load->sizes[s].cost);
        }
    }
    return least;
}

bool bf_largest_peak(uint64_t *peak, bf_proof *proof, const bf_load *load,
                     const bf_proof_means *means, bf_error *error)
{
    const uint64_t roots = load->scheme->roots[load->scheme->size_count - 1];
    point low = {least_cost(load) - 1, 0};
    point high = {hopeless_peak(load), BF_UNLIMITED};
    bf_load limited = *load;
    limited.peak = high.peak - 1;
    bf_prover *prover;
    bool ok = new_prover(&prover, &limited, means->free_list, error);
    bool settled = true;
    *peak = 0;
    uint64_t spent = 0;
    for (unsigned turn = 0; ok && low.peak + 1 < high.peak; turn++) {
        if (spent > MAX_SHARES * means->work && *peak > 0) {
            settled = false;
            break;
        }
        /* Every third turn halves the range, however the secant fares. */
        const uint64_t tried = next_peak(low, high, roots, turn % 3 == 2);
        bf_proof found;
        limited.peak = tried;
        ok = prove(&found, prover, &limited, means, error);
        if (!ok) {
            break;
        }
        spent += found.work;
        if (found.roots <= roots) {
            low = (point){tried, found.roots};
            *peak = tried;
            *proof = found;
        } else {
            high = (point){tried, found.roots};
            settled = found.settled;
        }
    }
    proof->settled = settled;
    bf_prover_free(prover);
    return ok;
}
