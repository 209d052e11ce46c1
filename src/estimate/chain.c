/*
 * Builds the chain for one scheme and one mix. For each requested size, a "kind", it works out
 * beforehand which sizes can serve it and how each is split on the way. Serving a request is then
 * only a few look-ups. The choices must be the reference allocator's, or the exact estimate would
 * be of another allocator.
 */
#include "estimate/chain.h"

#include <string.h>

#include "base/verify.h"

enum { MAX_FUSED_PARTS = 8 }; /* ample for the families; wider pairs of splits stay unfused */

static bool is_rule(const bf_rule *rule, const uint32_t *parts, uint32_t count)
{
    return rule->lost == 0 && rule->part_count == count &&
           memcmp(rule->parts, parts, count * sizeof *parts) == 0;
}

static const bf_rule *rule_with(const bf_scheme *scheme, uint64_t words, const uint32_t *parts,
                                uint32_t count)
{
    const uint32_t size = bf_scheme_size_for(scheme, words);
    for (uint32_t r = scheme->first_rule[size];
         size < scheme->size_count && r < scheme->first_rule[size + 1]; r++) {
        if (is_rule(&scheme->rules[r], parts, count)) {
            return &scheme->rules[r];
        }
    }
    return NULL;
}

static uint32_t place_of(const bf_chain_move *move)
{
    uint32_t i = 0;
    while (move->rule->parts[i] != move->kept) {
        i++;
    }
    return i;
}

/* If the leftovers of this split and the next merge, the two come to another rule of the block. */
static void fuse(bf_chain_move *move, const bf_chain_move *next, const bf_scheme *scheme)
{
    if (move->rule->lost > 0 || next->rule->lost > 0) {
        return;
    }
    const uint32_t count = move->rule->part_count + next->rule->part_count - 1;
    uint32_t parts[MAX_FUSED_PARTS] = {0};
    const uint32_t at = place_of(move);
    const uint32_t kept = at + place_of(next);
    for (uint32_t pair = 0; count <= MAX_FUSED_PARTS && pair + 1 < count; pair++) {
        if (pair == kept || pair + 1 == kept) {
            continue;
        }
        for (uint32_t i = 0; i < count; i++) {
            const bool inner = i >= at && i < at + next->rule->part_count;
            parts[i] = inner ? next->rule->parts[i - at]
                             : move->rule->parts[i < at ? i : i + 1 - next->rule->part_count];
        }
        const bf_rule *merge = rule_with(
            scheme, scheme->sizes[parts[pair]] + scheme->sizes[parts[pair + 1]], parts + pair, 2);
        if (merge == NULL) {
            continue;
        }
        parts[pair] = merge->parent;
        memmove(parts + pair + 1, parts + pair + 2, (count - pair - 2) * sizeof *parts);
        const bf_rule *whole =
            rule_with(scheme, scheme->sizes[move->rule->parent], parts, count - 1);
        if (whole != NULL) {
            *move = (bf_chain_move){whole, next->kept};
            return;
        }
    }
}

static void find_moves(bf_kind *kind, const bf_scheme *scheme, bf_split_choice split)
{
    kind->sources[kind->size / 64] = UINT64_C(1) << kind->size % 64;
    for (uint32_t s = kind->size + 1; s < scheme->size_count; s++) {
        bf_chain_move *move = &kind->moves[s];
        for (uint32_t r = scheme->first_rule[s]; r < scheme->first_rule[s + 1]; r++) {
            for (uint32_t i = 0; i < scheme->rules[r].part_count; i++) {
                const uint32_t part = scheme->rules[r].parts[i];
                if (bf_kind_can_use(kind, part) &&
                    (move->rule == NULL ||
                     (split == BF_SPLIT_SMALLER ? part < move->kept : part > move->kept))) {
                    *move = (bf_chain_move){&scheme->rules[r], part};
                }
            }
        }
        if (move->rule != NULL && scheme->several_rules && kind->moves[move->kept].rule != NULL) {
            fuse(move, &kind->moves[move->kept], scheme);
        }
        if (move->rule != NULL) {
            kind->sources[s / 64] |= UINT64_C(1) << s % 64;
        }
    }
}

bool bf_chain_init(bf_chain *chain, const bf_scheme *scheme, bf_split_choice split,
                   const double *share, bf_error *error)
{
    *chain = (bf_chain){.scheme = scheme};
    const size_t sizes = scheme->size_count;
    if (sizes > BF_MAX_CHAIN_SIZES) {
        return BF_RULE_OUT(error, "an estimate is limited to %d block sizes; use simulate",
                           BF_MAX_CHAIN_SIZES);
    }
    chain->kinds = BF_POOL_NEW(&chain->pool, bf_kind, sizes);
    bf_chain_move *moves = BF_POOL_NEW(&chain->pool, bf_chain_move, sizes * sizes);
    if (chain->pool.failed) {
        return BF_NO_MEMORY(error);
    }
    double below = 0;
    for (uint32_t s = 0; s < sizes; s++) {
        if (share[s] >= 0) {
            bf_kind *kind = &chain->kinds[chain->kind_count++];
            below += share[s];
            *kind = (bf_kind){s,
                              share[s],
                              below < 1 ? (uint64_t)(below * 0x1p64) : UINT64_MAX,
                              {0},
                              moves + s * sizes};
            find_moves(kind, scheme, split);
            chain->mean_block += share[s] * (double)scheme->sizes[s];
        }
    }
    BF_ASSERT(chain->kind_count > 0);
    chain->kinds[chain->kind_count - 1].threshold = UINT64_MAX;
    uint16_t first = 0;
    for (uint64_t lead = 0; lead < BF_COUNT(chain->guide); lead++) {
        while (chain->kinds[first].threshold < lead << (64 - BF_GUIDE_BITS)) {
            first++;
        }
        chain->guide[lead] = first;
    }
    return true;
}

void bf_chain_clear(bf_chain *chain)
{
    bf_pool_clear(&chain->pool);
}

uint32_t bf_chain_source(const bf_chain *chain, const bf_kind *kind, const uint64_t *counts)
{
    for (uint32_t s = kind->size; s < chain->scheme->size_count; s++) {
        if (counts[s] > 0 && bf_kind_can_use(kind, s)) {
            return s;
        }
    }
    return BF_NONE;
}

uint64_t bf_chain_serve(const bf_kind *kind, uint64_t *counts, uint32_t source)
{
    BF_ASSERT(counts[source] > 0 && bf_kind_can_use(kind, source));
    uint64_t lost = 0;
    for (counts[source]--; source != kind->size; counts[source]--) {
        const bf_chain_move *move = &kind->moves[source];
        for (uint32_t i = 0; i < move->rule->part_count; i++) {
            counts[move->rule->parts[i]]++;
        }
        BF_ASSERT(move->kept < source); /* so the splitting ends */
        lost += move->rule->lost;
        source = move->kept;
    }
    return lost;
}
