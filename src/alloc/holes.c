#include "alloc/holes.h"

static uint64_t first_start(uint64_t from, uint64_t length, uint64_t shift)
{
    const uint64_t past = (length & (length - 1)) == 0 ? from & (length - 1) : from % length;
    const uint64_t to_boundary = past == 0 ? 0 : length - past;
    return from + to_boundary - bf_min(to_boundary, shift);
}

/* For each alignment, one more than the largest k whose run fits. A smaller k then fits too. */
static bf_marks marks_of(const bf_holes *holes, bf_span span)
{
    bf_marks marks = {{0}};
    for (size_t a = 0; a < holes->alignment_count; a++) {
        const bf_alignment *alignment = &holes->alignments[a];
        if (span.length >= alignment->base) {
            int k = __builtin_clzll(alignment->base) - __builtin_clzll(span.length);
            k -= alignment->base << k > span.length;
            const uint64_t length = alignment->base << k;
            const bool fits = first_start(span.start, length, alignment->shift) + length <=
                              span.start + span.length;
            marks.of[a] = (uint8_t)(k + fits); /* half of it fits anywhere */
        }
    }
    return marks;
}

static void add(bf_holes *holes, bf_span span)
{
    holes->failed |=
        bf_tree_insert(&holes->by_address, span, marks_of(holes, span)) == 0 ||
        (holes->ranked && bf_tree_insert(&holes->by_length, span, (bf_marks){{0}}) == 0);
}

/* A length of 0 removes the hole. */
static void change(bf_holes *holes, uint32_t node, bf_span span)
{
    if (holes->ranked) {
        uint32_t around[2];
        bf_tree_around(around, &holes->by_length, holes->by_address.nodes[node].span);
        bf_tree_remove(&holes->by_length, around[1]);
        holes->failed |=
            span.length > 0 && bf_tree_insert(&holes->by_length, span, (bf_marks){{0}}) == 0;
    }
    if (span.length > 0) {
        bf_tree_change(&holes->by_address, node, span, marks_of(holes, span));
    } else {
        bf_tree_remove(&holes->by_address, node);
    }
}

static bf_span span_of(const bf_span_tree *tree, uint32_t node)
{
    return node != 0 ? tree->nodes[node].span : (bf_span){BF_NOWHERE, 0};
}

void bf_holes_give(bf_holes *holes, bf_span span)
{
    if (holes->failed || span.length == 0) {
        return;
    }
    holes->by_length.by_length = true;
    holes->free_words += span.length;
    uint32_t around[2];
    bf_tree_around(around, &holes->by_address, span);
    const bf_span below = span_of(&holes->by_address, around[0]);
    const bf_span above = span_of(&holes->by_address, around[1]);
    const bool joins_below = below.start + below.length == span.start;
    const bool joins_above = above.start == span.start + span.length;
    holes->merges += (uint64_t)joins_below + joins_above;
    if (joins_below) {
        span = (bf_span){below.start, below.length + span.length};
    }
    span.length += joins_above ? above.length : 0;
    if (joins_below && joins_above) {
        change(holes, around[1], (bf_span){0, 0});
    }
    if (joins_below || joins_above) {
        change(holes, around[!joins_below], span);
    } else {
        add(holes, span);
    }
}

void bf_holes_take(bf_holes *holes, bf_span span)
{
    if (holes->failed) {
        return;
    }
    holes->free_words -= span.length;
    uint32_t around[2];
    bf_tree_around(around, &holes->by_address, (bf_span){span.start + 1, 0});
    const bf_span hole = span_of(&holes->by_address, around[0]);
    const bf_span below = {hole.start, span.start - hole.start};
    const bf_span above = {span.start + span.length, hole.length - below.length - span.length};
    holes->splits += (uint64_t)(below.length > 0) + (above.length > 0);
    change(holes, around[0], below.length > 0 ? below : above);
    if (below.length > 0 && above.length > 0) {
        add(holes, above);
    }
}

bf_span bf_holes_first(const bf_holes *holes, uint64_t length)
{
    return span_of(&holes->by_address, bf_tree_first_long(&holes->by_address, length));
}

bf_span bf_holes_best(const bf_holes *holes, uint64_t length)
{
    return span_of(&holes->by_length, bf_tree_first_long(&holes->by_length, length));
}

bf_span bf_holes_from(const bf_holes *holes, uint64_t address)
{
    uint32_t around[2];
    bf_tree_around(around, &holes->by_address, (bf_span){address, 0});
    return span_of(&holes->by_address, around[1]);
}

uint64_t bf_holes_aligned(const bf_holes *holes, size_t alignment, unsigned k)
{
    const uint32_t node = bf_tree_first_marked(&holes->by_address, alignment, (uint8_t)(k + 1));
    const bf_alignment *wanted = &holes->alignments[alignment];
    return node == 0 ? BF_NOWHERE
                     : first_start(holes->by_address.nodes[node].span.start, wanted->base << k,
                                   wanted->shift);
}

void bf_holes_clear(bf_holes *holes)
{
    bf_tree_clear(&holes->by_address);
    bf_tree_clear(&holes->by_length);
}
