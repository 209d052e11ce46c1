/* What one page of a span tree can tell by itself. Only the tree and its verifier include this. */
#ifndef BFRAG_ALLOC_SPAN_PAGE_H
#define BFRAG_ALLOC_SPAN_PAGE_H

#include <string.h>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "alloc/span_tree.h"

static inline bool precedes(bool by_length, bf_span a, bf_span b)
{
    if (by_length) {
        return ((bf_uint128)a.length << 64U | a.start) < ((bf_uint128)b.length << 64U | b.start);
    }
    return a.start < b.start;
}

/* How many entries precede the key. No branch depends on it, as none could be predicted. */
static inline uint32_t rank_in(const bf_span_page *page, bool by_length, bf_span key)
{
    const bf_span_entry *e = page->entries;
    size_t at = 0;
    _Static_assert(BF_FANOUT == 32, "the steps are 8, 2 and 1");
    if (by_length) {
        for (size_t step = BF_FANOUT / 2; step > 0; step /= 2) {
            at += step * precedes(true, e[at + step - 1].span, key);
        }
        return (uint32_t)at + precedes(true, e[at].span, key);
    }
    const uint64_t k = key.start;
    at = 8 * ((size_t)(e[7].span.start < k) + (e[15].span.start < k) + (e[23].span.start < k));
    e += at;
    const size_t more =
        2 * ((size_t)(e[1].span.start < k) + (e[3].span.start < k) + (e[5].span.start < k));
    e += more;
    return (uint32_t)(at + more + (e[0].span.start < k) + (e[1].span.start < k));
}

static inline uint64_t longest_in(const bf_span_page *page, uint32_t count)
{
    uint64_t longest = 0;
    for (uint32_t i = 0; i < count; i++) {
        longest = bf_max(longest, page->entries[i].span.length);
    }
    return longest;
}

static inline bf_lanes higher(bf_lanes a, bf_lanes b)
{
#ifdef __SSE2__
    return (bf_lanes)_mm_max_epu8((__m128i)a, (__m128i)b);
#else
    return b ^ ((a ^ b) & (bf_lanes)(a > b));
#endif
}

static inline bool any(bf_lanes lanes)
{
    uint64_t halves[2];
    memcpy(halves, &lanes, sizeof halves);
    return (halves[0] | halves[1]) != 0;
}

static inline bf_marks highest_in(const bf_span_page *page)
{
    bf_lanes highest = {0};
    for (uint32_t i = 0; i < page->count; i++) {
        highest = higher(highest, page->marks[i].of);
    }
    return (bf_marks){highest};
}

static inline bf_span summary_of(const bf_span_page *page)
{
    return (bf_span){page->entries[page->count - 1].span.start, longest_in(page, page->count)};
}

#endif
