#include "alloc/holes.h"

static uint64_t first_start(uint64_t from, uint64_t length, uint64_t shift)
{
    const uint64_t past = (length & (length - 1)) == 0 ? from & (length - 1) : from % length;
    const uint64_t to_boundary = (length - past) & (0 - (uint64_t)(past != 0));
    return from + to_boundary - bf_min(to_boundary, shift);
}

/* For each alignment, one more than the largest k whose run fits. A smaller k then fits too. */
static inline bf_marks marks_of(const bf_holes *holes, bf_span span)
{
    const bf_lanes places = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    bf_marks marks = {{0}};
    for (size_t a = 0; a < holes->alignment_count; a++) {
        const bf_alignment *alignment = &holes->alignments[a];
        if (span.length >= alignment->base) {
            int k = __builtin_clzll(alignment->base) - __builtin_clzll(span.length);
            k -= alignment->base << k > span.length;
            const uint64_t length = alignment->base << k;
            const bool fits = first_start(span.start, length, alignment->shift) + length <=
                              span.start + span.length;
            const uint8_t mark = (uint8_t)(k + fits); /* half of it fits anywhere */
            marks.of |= (bf_lanes)(places == (uint8_t)a) & mark;
        }
    }
    return marks;
}

/* From the least length of this length's class to that of the next. */
static uint64_t class_width(bf_length_classes classes, uint64_t length)
{
    BF_ASSERT(length >= classes.offset);
    const uint64_t high = (length - classes.offset) >> classes.bits;
    return UINT64_C(1) << (63 - __builtin_clzll(high | 1));
}

uint64_t bf_class_floor(bf_length_classes classes, uint64_t length)
{
    return length - ((length - classes.offset) & (class_width(classes, length) - 1));
}

uint64_t bf_class_ceiling(bf_length_classes classes, uint64_t length)
{
    const uint64_t least = bf_class_floor(classes, length);
    return least == length ? length : least + class_width(classes, length);
}

/* A segregated hole is ranked as if it had its class's least length, and the newer the lower. */
static void add_by_length(bf_holes *holes, uint32_t node, bf_span span)
{
    if (holes->segregated) {
        span =
            (bf_span){BF_MAX_SIZE - holes->rankings++, bf_class_floor(holes->classes, span.length)};
    }
    const uint32_t twin = bf_tree_insert(&holes->by_length, span, (bf_marks){{0}});
    if (twin == 0) {
        holes->failed = true;
        return;
    }
    holes->by_address.nodes[node].twin = twin;
    holes->by_length.nodes[twin].twin = node;
}

static void add(bf_holes *holes, bf_span span)
{
    const uint32_t node = bf_tree_insert(&holes->by_address, span, marks_of(holes, span));
    if (node == 0) {
        holes->failed = true;
    } else if (holes->ranked) {
        add_by_length(holes, node, span);
    }
}

/* A length of 0 removes the hole. */
static void change(bf_holes *holes, uint32_t node, bf_span span)
{
    if (holes->ranked) {
        bf_tree_remove(&holes->by_length, holes->by_address.nodes[node].twin);
        if (span.length > 0) {
            add_by_length(holes, node, span);
        }
    }
    if (span.length > 0) {
        bf_tree_change(&holes->by_address, node, span, marks_of(holes, span));
    } else {
        bf_tree_remove(&holes->by_address, node);
        holes->found = 0;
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
    if (holes->paused) {
        return;
    }
    uint32_t around[2];
    bf_tree_around(around, &holes->by_address, span);
    const bf_span below = span_of(&holes->by_address, around[0]);
    const bf_span above = span_of(&holes->by_address, around[1]);
    BF_ASSERT(around[0] == 0 || below.start + below.length <= span.start);
    BF_ASSERT(span.start + span.length <= above.start);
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
    BF_VERIFY_IF_DUE(&holes->verify_countdown, holes->by_address.count, bf_holes_verify(holes));
}

/* The hole is mostly the one that was last found, which saves a search. */
static uint32_t hole_with(const bf_holes *holes, uint64_t address)
{
    const bf_span found = span_of(&holes->by_address, holes->found);
    if (address >= found.start && address - found.start < found.length) {
        return holes->found;
    }
    uint32_t around[2];
    bf_tree_around(around, &holes->by_address, (bf_span){address + 1, 0});
    return around[0];
}

void bf_holes_take(bf_holes *holes, bf_span span)
{
    if (holes->failed) {
        return;
    }
    holes->free_words -= span.length;
    if (holes->paused) {
        return;
    }
    const uint32_t node = hole_with(holes, span.start);
    const bf_span hole = span_of(&holes->by_address, node);
    BF_ASSERT(node != 0 && span.start + span.length <= hole.start + hole.length);
    const bf_span below = {hole.start, span.start - hole.start};
    const bf_span above = {span.start + span.length, hole.length - below.length - span.length};
    holes->splits += (uint64_t)(below.length > 0) + (above.length > 0);
    change(holes, node, below.length > 0 ? below : above);
    if (below.length > 0 && above.length > 0) {
        add(holes, above);
    }
    BF_VERIFY_IF_DUE(&holes->verify_countdown, holes->by_address.count, bf_holes_verify(holes));
}

bf_span bf_holes_first(bf_holes *holes, uint64_t length)
{
    holes->found = bf_tree_first_long(&holes->by_address, length);
    return span_of(&holes->by_address, holes->found);
}

bf_span bf_holes_best(bf_holes *holes, uint64_t length)
{
    const uint32_t twin = bf_tree_first_long(&holes->by_length, length);
    holes->found = twin != 0 ? holes->by_length.nodes[twin].twin : 0;
    return span_of(&holes->by_address, holes->found);
}

bf_span bf_holes_from(const bf_holes *holes, uint64_t address)
{
    uint32_t around[2];
    bf_tree_around(around, &holes->by_address, (bf_span){address, 0});
    return span_of(&holes->by_address, around[1]);
}

uint64_t bf_holes_aligned(bf_holes *holes, size_t alignment, unsigned k)
{
    BF_ASSERT(alignment < holes->alignment_count);
    const uint32_t node = bf_tree_first_marked(&holes->by_address, alignment, (uint8_t)(k + 1));
    holes->found = node;
    const bf_alignment *wanted = &holes->alignments[alignment];
    return node == 0 ? BF_NOWHERE
                     : first_start(holes->by_address.nodes[node].span.start, wanted->base << k,
                                   wanted->shift);
}

static uint64_t ranked_length(const bf_holes *holes, uint64_t length)
{
    return holes->segregated ? bf_class_floor(holes->classes, length) : length;
}

static bool is_ranked(const bf_holes *holes, uint32_t node)
{
    const bf_span_node *hole = &holes->by_address.nodes[node];
    if (hole->twin > holes->by_length.count) {
        return false;
    }
    const bf_span key = {holes->segregated ? span_of(&holes->by_length, hole->twin).start
                                           : hole->span.start,
                         ranked_length(holes, hole->span.length)};
    uint32_t around[2];
    bf_tree_around(around, &holes->by_length, key);
    const bf_span found = span_of(&holes->by_length, around[1]);
    if (found.start != key.start || found.length != key.length) {
        return false;
    }
    return hole->twin == around[1] && holes->by_length.nodes[around[1]].twin == node;
}

/* The node after the one that holds `span`, in the tree's own order. */
static uint32_t node_after(const bf_span_tree *tree, bf_span span)
{
    uint32_t around[2];
    bf_tree_around(around, tree, (bf_span){span.start + 1, span.length});
    return around[1];
}

static const char *verify_spans(const bf_holes *holes)
{
    const bf_span_tree *tree = &holes->by_address;
    uint64_t words = 0;
    uint64_t ranked_words = 0;
    for (uint32_t n = bf_tree_first_long(tree, 1); n != 0;) {
        const bf_span hole = tree->nodes[n].span;
        if (!bf_same_marks(marks_of(holes, hole), bf_tree_marks(tree, n))) {
            return "a hole's marks are stale";
        }
        if (holes->ranked && !is_ranked(holes, n)) {
            return "a hole is missing from the order by length";
        }
        n = node_after(tree, hole);
        if (hole.length == 0 || span_of(tree, n).start <= hole.start + hole.length) {
            return "a hole is empty, or touches the next";
        }
        words += hole.length;
        ranked_words += ranked_length(holes, hole.length);
    }
    if (words != holes->free_words) {
        return "the holes do not add up to the free words";
    }
    tree = &holes->by_length;
    for (uint32_t n = bf_tree_first_long(tree, 1); n != 0;
         n = node_after(tree, tree->nodes[n].span)) {
        ranked_words -= tree->nodes[n].span.length;
    }
    return !holes->ranked || ranked_words == 0 ? NULL : "the order by length has a hole too many";
}

const char *bf_holes_verify(const bf_holes *holes)
{
    if (holes->failed || holes->paused) {
        return NULL;
    }
    const char *fault = bf_tree_verify(&holes->by_address);
    if (fault == NULL) {
        fault = bf_tree_verify(&holes->by_length);
    }
    return fault != NULL ? fault : verify_spans(holes);
}

void bf_holes_resume(bf_holes *holes, bf_span all)
{
    bf_holes_clear(holes);
    holes->paused = false;
    holes->free_words = 0;
    bf_holes_give(holes, all);
}

void bf_holes_clear(bf_holes *holes)
{
    holes->found = 0;
    bf_tree_clear(&holes->by_address);
    bf_tree_clear(&holes->by_length);
}
