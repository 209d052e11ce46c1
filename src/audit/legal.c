#include "audit/legal.h"

#include <stdlib.h>

#include "base/integer.h"

enum {
    SEEN_BITS = 13,     /* 192 KB, which stay in the processor's cache */
    MAX_STEPS = 1 << 24 /* a fraction of a second, so that a hopeless scheme is refused quickly */
};

struct bf_root_span {
    bf_extent extent;
    uint32_t size;
};

struct bf_seen_block {
    bf_placed_block block;
    uint64_t round;
};

/* Rules are in order of their parents, so each part's set is whole before it is used. */
static void find_yields(bf_legal_blocks *legal)
{
    const bf_scheme *scheme = legal->scheme;
    const size_t words = legal->set_words;
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        legal->yields[s * words + s / 64] = UINT64_C(1) << s % 64;
    }
    for (const bf_rule *rule = scheme->rules; rule != scheme->rules + scheme->rule_count; rule++) {
        for (uint32_t i = 0; i < rule->part_count; i++) {
            for (size_t w = 0; w < words; w++) {
                legal->yields[rule->parent * words + w] |=
                    legal->yields[rule->parts[i] * words + w];
            }
        }
    }
}

static void lay_roots(bf_legal_blocks *legal)
{
    const bf_scheme *scheme = legal->scheme;
    for (const bf_root_run *run = scheme->runs; run < scheme->runs + scheme->run_count; run++) {
        const uint64_t start = run->address - scheme->runs[0].address;
        legal->end = start + run->count * scheme->sizes[run->size];
        legal->roots[legal->root_count++] = (struct bf_root_span){{start, legal->end}, run->size};
    }
}

bool bf_legal_blocks_init(bf_legal_blocks *legal, const bf_scheme *scheme, bf_error *error)
{
    *legal = (bf_legal_blocks){.scheme = scheme, .set_words = scheme->size_count / 64 + 1};
    legal->yields = BF_POOL_NEW(&legal->pool, uint64_t, scheme->size_count * legal->set_words);
    legal->roots = BF_POOL_NEW(&legal->pool, struct bf_root_span, scheme->run_count);
    for (size_t i = 0; scheme->several_rules && i < BF_COUNT(legal->walks); i++) {
        legal->walks[i].seen = BF_POOL_NEW(&legal->pool, struct bf_seen_block, 1 << SEEN_BITS);
    }
    if (legal->pool.failed) {
        return BF_NO_MEMORY(error);
    }
    find_yields(legal);
    lay_roots(legal);
    return true;
}

void bf_legal_blocks_clear(bf_legal_blocks *legal)
{
    for (size_t i = 0; i < BF_COUNT(legal->walks); i++) {
        free(legal->walks[i].stack);
    }
    bf_pool_clear(&legal->pool);
    *legal = (bf_legal_blocks){0};
}

static bf_extent extent_of(const bf_legal_blocks *legal, bf_placed_block block)
{
    return (bf_extent){block.start, block.start + legal->scheme->sizes[block.size]};
}

static uint64_t shared_words(bf_extent a, bf_extent b)
{
    const uint64_t start = bf_max(a.start, b.start);
    return bf_max(bf_min(a.end, b.end), start) - start;
}

static bool contains(bf_extent outer, bf_extent inner)
{
    return outer.start <= inner.start && inner.end <= outer.end;
}

static void push(bf_legal_blocks *legal, bf_block_walk *walk, bf_placed_block block)
{
    if (walk->seen != NULL) {
        const uint64_t key =
            (block.start ^ (uint64_t)block.size << 48) * UINT64_C(0x9E3779B97F4A7C15);
        struct bf_seen_block *seen = &walk->seen[key >> (64 - SEEN_BITS)];
        if (seen->round == walk->round && seen->block.start == block.start &&
            seen->block.size == block.size) {
            return;
        }
        *seen = (struct bf_seen_block){block, walk->round};
    }
    if (!BF_RESERVE(walk->stack, walk->capacity, walk->depth + 1)) {
        legal->status = BFRAG_NO_MEMORY;
        return;
    }
    walk->stack[walk->depth++] = block;
}

/* Starts at the root that holds the address. */
static void begin(bf_legal_blocks *legal, bf_block_walk *walk, const struct bf_root_span *span,
                  uint64_t address)
{
    walk->depth = 0;
    walk->steps = 0;
    walk->round++;
    const uint64_t inside = (address - span->extent.start) % legal->scheme->sizes[span->size];
    push(legal, walk, (bf_placed_block){address - inside, span->size});
}

static bool next(bf_placed_block *block, bf_legal_blocks *legal, bf_block_walk *walk)
{
    if (walk->steps++ == MAX_STEPS) {
        legal->status = BFRAG_BAD_INPUT;
    }
    if (walk->depth == 0 || legal->status != BFRAG_OK) {
        return false;
    }
    *block = walk->stack[--walk->depth];
    return true;
}

/*
 * Goes on to the parts, by every rule, that share at least `least` words with `within`.
 * Tells whether some rule loses words there.
 */
static bool descend(bf_legal_blocks *legal, bf_block_walk *walk, bf_placed_block block,
                    bf_extent within, uint64_t least)
{
    const bf_scheme *scheme = legal->scheme;
    const uint64_t end = extent_of(legal, block).end;
    bool loses = false;
    for (uint32_t r = scheme->first_rule[block.size]; r < scheme->first_rule[block.size + 1]; r++) {
        const bf_rule *rule = &scheme->rules[r];
        uint64_t start = block.start;
        for (uint32_t i = 0; i < rule->part_count; i++) {
            const bf_placed_block part = {start, rule->parts[i]};
            if (shared_words(extent_of(legal, part), within) >= least) {
                push(legal, walk, part);
            }
            start += scheme->sizes[part.size];
        }
        loses |= shared_words((bf_extent){start, end}, within) > 0;
    }
    return loses;
}

/* The first span of roots that ends after the address, which is in the arena. */
static const struct bf_root_span *span_at(const bf_legal_blocks *legal, uint64_t address)
{
    size_t low = 0;
    size_t high = legal->root_count - 1;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (legal->roots[middle].extent.end <= address) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return &legal->roots[low];
}

bool bf_legal_blocks_has(bf_legal_blocks *legal, bf_placed_block block)
{
    const bf_extent wanted = extent_of(legal, block);
    const struct bf_root_span *span = span_at(legal, block.start);
    if (!contains(span->extent, wanted)) {
        return false;
    }
    bf_block_walk *walk = &legal->walks[0];
    begin(legal, walk, span, block.start);
    for (bf_placed_block at; next(&at, legal, walk);) {
        if (at.size == block.size && at.start == block.start) {
            return true;
        }
        if (bf_legal_blocks_yield(legal, at.size, block.size)) {
            (void)descend(legal, walk, at, wanted, wanted.end - wanted.start);
        }
    }
    return false;
}

/*
 * With several rules a size, a free block that is of no use for `size` may lie across an edge of
 * `block`, or another cut may have lost words inside it. Merging cannot then be asked to make it.
 */
static bool is_certain(bf_legal_blocks *legal, bf_placed_block block, bf_extent gap, uint32_t size)
{
    const bf_extent whole = extent_of(legal, block);
    bf_block_walk *walk = &legal->walks[1];
    begin(legal, walk, span_at(legal, block.start), block.start);
    for (bf_placed_block at; next(&at, legal, walk);) {
        const bf_extent extent = extent_of(legal, at);
        if (contains(whole, extent)) {
            if (!bf_legal_blocks_yield(legal, block.size, at.size)) {
                return false;
            }
            continue;
        }
        if (contains(gap, extent) && !bf_legal_blocks_yield(legal, at.size, size)) {
            return false;
        }
        if (descend(legal, walk, at, whole, 1)) {
            return false;
        }
    }
    return true;
}

static bool find_in_root(bf_placed_block *found, bf_legal_blocks *legal, bf_extent gap,
                         uint32_t size, bool certain)
{
    bf_block_walk *walk = &legal->walks[0];
    while (next(found, legal, walk)) {
        if (!bf_legal_blocks_yield(legal, found->size, size)) {
            continue;
        }
        if (!contains(gap, extent_of(legal, *found))) {
            (void)descend(legal, walk, *found, gap, legal->scheme->sizes[size]);
        } else if (!certain || is_certain(legal, *found, gap, size)) {
            return true;
        }
    }
    return false;
}

/* A whole root ends the search, so it looks into at most two of each span. */
bool bf_legal_blocks_find(bf_placed_block *found, bf_legal_blocks *legal, bf_extent gap,
                          uint32_t size, bool certain)
{
    const struct bf_root_span *last = legal->roots + legal->root_count;
    for (const struct bf_root_span *span = span_at(legal, gap.start);
         span < last && span->extent.start < gap.end; span++) {
        const uint64_t words = legal->scheme->sizes[span->size];
        const uint64_t end =
            bf_legal_blocks_yield(legal, span->size, size) ? bf_min(gap.end, span->extent.end) : 0;
        uint64_t at = bf_max(gap.start, span->extent.start);
        for (at -= (at - span->extent.start) % words; at < end && legal->status == BFRAG_OK;
             at += words) {
            begin(legal, &legal->walks[0], span, at);
            if (find_in_root(found, legal, gap, size, certain)) {
                return true;
            }
        }
    }
    return false;
}

bool bf_legal_blocks_are_sound(const bf_legal_blocks *legal, bf_error *error)
{
    if (legal->status == BFRAG_NO_MEMORY) {
        return BF_NO_MEMORY(error);
    }
    return legal->status == BFRAG_OK || BF_FAIL(error, BFRAG_FAILED,
                                                "the scheme has too many ways to reach one block "
                                                "to be audited; give it fewer rules a size");
}
