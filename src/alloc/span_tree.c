#include "alloc/span_tree.h"

#include <stdlib.h>
#include <string.h>

#include "alloc/span_page.h"
#include "base/pool.h"

/* Neighbours this small are joined. It is well short of full, so that they do not split at once. */
enum { JOINED = BF_FANOUT * 3 / 4 };

static const bf_span_entry UNUSED = {{UINT64_MAX, UINT64_MAX}, 0};

static inline uint32_t place_of(const bf_span_tree *tree, uint32_t node)
{
    BF_ASSERT(node != 0 && node <= tree->count);
    const bf_span_page *leaf = &tree->pages[tree->nodes[node].page];
    uint32_t at = rank_in(leaf, tree->by_length, tree->nodes[node].span);
    while (at < leaf->count && leaf->entries[at].item != node) { /* past equal keys */
        at++;
    }
    return at;
}

/* Tells the pages above that one length in this page went from `before` to `after`; 0 is none. */
static inline void refresh_upwards(bf_span_tree *tree, const bf_span_page *page, uint64_t before,
                                   uint64_t after)
{
    while (page->parent != 0) {
        bf_span_page *parent = &tree->pages[page->parent];
        bf_span *known = &parent->entries[page->place].span;
        bf_span fresh = {page->entries[page->count - 1].span.start, bf_max(known->length, after)};
        if (before == known->length && after < before) {
            fresh.length = tree->by_length ? page->entries[page->count - 1].span.length
                                           : longest_in(page, page->count);
        }
        if (((fresh.start ^ known->start) | (fresh.length ^ known->length)) == 0) {
            return;
        }
        before = known->length;
        after = fresh.length;
        *known = fresh;
        page = parent;
    }
}

/* The same for one entry's marks. A page is scanned only if it may have lost its highest. */
static inline void refresh_marks(bf_span_tree *tree, const bf_span_page *page, bf_lanes before,
                                 bf_lanes after)
{
    while (tree->marked && page->parent != 0) {
        bf_span_page *parent = &tree->pages[page->parent];
        const bf_lanes known = parent->marks[page->place].of;
        const bool lost = any((bf_lanes)((before == known) & (after < before)));
        after = lost ? highest_in(page).of : higher(known, after);
        if (!any(after ^ known)) {
            return;
        }
        before = known;
        parent->marks[page->place].of = after;
        page = parent;
    }
}

/* Makes the items from one entry on lead back to their page. */
static void adopt(bf_span_tree *tree, uint32_t p, uint32_t from)
{
    const bf_span_page *page = &tree->pages[p];
    for (uint32_t i = from; i < page->count; i++) {
        const uint32_t item = page->entries[i].item;
        if (page->level == 0) {
            tree->nodes[item].page = p;
        } else {
            tree->pages[item].parent = p;
            tree->pages[item].place = i;
        }
    }
}

static inline void put(bf_span_tree *tree, uint32_t p, uint32_t at, bf_span_entry entry,
                       bf_marks marks)
{
    bf_span_page *page = &tree->pages[p];
    const size_t after = page->count++ - at;
    memmove(page->entries + at + 1, page->entries + at, after * sizeof entry);
    page->entries[at] = entry;
    if (tree->marked) {
        memmove(page->marks + at + 1, page->marks + at, after * sizeof marks);
        page->marks[at] = marks;
    }
    if (page->level > 0) {
        adopt(tree, p, at);
    }
}

static inline void cut(bf_span_tree *tree, uint32_t p, uint32_t at)
{
    bf_span_page *page = &tree->pages[p];
    const size_t after = --page->count - at;
    memmove(page->entries + at, page->entries + at + 1, after * sizeof *page->entries);
    page->entries[page->count] = UNUSED;
    if (tree->marked) {
        memmove(page->marks + at, page->marks + at + 1, after * sizeof *page->marks);
    }
    if (page->level > 0) {
        adopt(tree, p, at);
    }
}

/* Moves the entries of `source`, from one on, to the end of `target`. */
static void move_tail(bf_span_tree *tree, uint32_t target, uint32_t source, uint32_t from)
{
    bf_span_page *to = &tree->pages[target];
    bf_span_page *page = &tree->pages[source];
    const uint32_t had = to->count;
    for (uint32_t i = from; i < page->count; i++) {
        to->entries[to->count] = page->entries[i];
        to->marks[to->count++] = page->marks[i];
        page->entries[i] = UNUSED;
    }
    page->count = from;
    adopt(tree, target, had);
}

/* 0 means no memory. The pages may move. */
static uint32_t new_page(bf_span_tree *tree, uint32_t level)
{
    uint32_t p = tree->spare_page;
    if (p != 0) {
        tree->spare_page = tree->pages[p].parent;
    } else if (BF_RESERVE(tree->pages, tree->page_capacity, tree->page_count + 2)) {
        p = (uint32_t)++tree->page_count;
    } else {
        return 0;
    }
    tree->pages[p] = (bf_span_page){.level = level};
    for (uint32_t i = 0; i < BF_FANOUT; i++) {
        tree->pages[p].entries[i] = UNUSED;
    }
    return p;
}

static void drop_page(bf_span_tree *tree, uint32_t p)
{
    tree->pages[p].parent = tree->spare_page;
    tree->spare_page = p;
}

static void summarise(bf_span_tree *tree, uint32_t p)
{
    const bf_span_page *page = &tree->pages[p];
    tree->pages[page->parent].entries[page->place].span = summary_of(page);
    tree->pages[page->parent].marks[page->place] = highest_in(page);
}

/* Halves a full page, or first the highest of the full pages that are directly above it. */
static bool split(bf_span_tree *tree, uint32_t p)
{
    while (p != tree->root && tree->pages[tree->pages[p].parent].count == BF_FANOUT) {
        p = tree->pages[p].parent;
    }
    if (p == tree->root) {
        const uint32_t root = new_page(tree, tree->pages[p].level + 1);
        if (root == 0) {
            return false;
        }
        put(tree, root, 0, (bf_span_entry){.item = p}, (bf_marks){{0}});
        summarise(tree, p);
        tree->root = root;
    }
    const uint32_t half = new_page(tree, tree->pages[p].level);
    if (half == 0) {
        return false;
    }
    move_tail(tree, half, p, BF_FANOUT / 2);
    put(tree, tree->pages[p].parent, tree->pages[p].place + 1, (bf_span_entry){.item = half},
        (bf_marks){{0}});
    summarise(tree, p);
    summarise(tree, half);
    return true;
}

/* Joins a page to a neighbour if both are small, and so on upwards. */
static void join(bf_span_tree *tree, uint32_t p)
{
    bf_span_page *pages = tree->pages;
    while (p != tree->root && pages[p].count < JOINED / 2) {
        const uint32_t parent = pages[p].parent;
        const uint32_t at = pages[p].place - (pages[p].place > 0);
        if (pages[parent].count > 1) {
            const uint32_t left = pages[parent].entries[at].item;
            const uint32_t right = pages[parent].entries[at + 1].item;
            if (pages[left].count + pages[right].count > JOINED) {
                break;
            }
            move_tail(tree, left, right, 0);
            cut(tree, parent, at + 1);
            drop_page(tree, right);
            summarise(tree, left);
        }
        p = parent;
    }
    while (pages[tree->root].level > 0 && pages[tree->root].count == 1) {
        const uint32_t old = tree->root;
        tree->root = pages[old].entries[0].item;
        pages[tree->root].parent = 0;
        drop_page(tree, old);
    }
}

/* The leaf with the first span from `key` on, or else the last leaf. */
static inline uint32_t leaf_for(const bf_span_tree *tree, bf_span key)
{
    uint32_t p = tree->root;
    while (tree->pages[p].level > 0) {
        const bf_span_page *page = &tree->pages[p];
        p = page->entries[bf_min(rank_in(page, tree->by_length, key), page->count - 1)].item;
    }
    return p;
}

static uint32_t new_node(bf_span_tree *tree)
{
    const uint32_t spare = tree->spare;
    if (spare != 0) {
        tree->spare = tree->nodes[spare].page;
        return spare;
    }
    if (tree->count >= INT32_MAX || !BF_RESERVE(tree->nodes, tree->capacity, tree->count + 2)) {
        return 0;
    }
    tree->nodes[0] = (bf_span_node){0};
    return (uint32_t)++tree->count;
}

static inline void note_marks(bf_span_tree *tree, bf_marks marks)
{
    tree->marked |= any(marks.of);
}

uint32_t bf_tree_insert(bf_span_tree *tree, bf_span span, bf_marks marks)
{
    if (tree->root == 0) {
        tree->root = new_page(tree, 0);
    }
    if (tree->root == 0) {
        return 0;
    }
    uint32_t p = leaf_for(tree, span);
    for (; tree->pages[p].count == BF_FANOUT; p = leaf_for(tree, span)) {
        if (!split(tree, p)) {
            return 0;
        }
    }
    const uint32_t n = new_node(tree);
    if (n == 0) {
        return 0;
    }
    note_marks(tree, marks);
    tree->nodes[n] = (bf_span_node){span, p, 0};
    put(tree, p, rank_in(&tree->pages[p], tree->by_length, span), (bf_span_entry){span, n}, marks);
    refresh_upwards(tree, &tree->pages[p], 0, span.length);
    refresh_marks(tree, &tree->pages[p], (bf_lanes){0}, marks.of);
    return n;
}

void bf_tree_remove(bf_span_tree *tree, uint32_t node)
{
    const uint32_t at = place_of(tree, node);
    uint32_t p = tree->nodes[node].page;
    const bf_lanes before = tree->marked ? tree->pages[p].marks[at].of : (bf_lanes){0};
    cut(tree, p, at);
    while (tree->pages[p].count == 0 && p != tree->root) {
        const uint32_t parent = tree->pages[p].parent;
        cut(tree, parent, tree->pages[p].place);
        drop_page(tree, p);
        p = parent;
    }
    if (tree->pages[p].count == 0) {
        tree->pages[p].level = 0;
    }
    refresh_upwards(tree, &tree->pages[p], tree->nodes[node].span.length, 0);
    refresh_marks(tree, &tree->pages[p], before, (bf_lanes){0});
    if (tree->pages[p].count < JOINED / 2) {
        join(tree, p);
    }
    tree->nodes[node].page = tree->spare;
    tree->spare = node;
}

void bf_tree_change(bf_span_tree *tree, uint32_t node, bf_span span, bf_marks marks)
{
    const uint32_t at = place_of(tree, node);
    bf_span_page *leaf = &tree->pages[tree->nodes[node].page];
    const uint64_t before = tree->nodes[node].span.length;
    note_marks(tree, marks);
    tree->nodes[node].span = span;
    leaf->entries[at].span = span;
    if (tree->marked) {
        const bf_lanes had = leaf->marks[at].of;
        leaf->marks[at] = marks;
        refresh_marks(tree, leaf, had, marks.of);
    }
    refresh_upwards(tree, leaf, before, span.length);
}

bf_marks bf_tree_marks(const bf_span_tree *tree, uint32_t node)
{
    return tree->pages[tree->nodes[node].page].marks[place_of(tree, node)];
}

void bf_tree_around(uint32_t around[2], const bf_span_tree *tree, bf_span key)
{
    around[0] = around[1] = 0;
    if (tree->root == 0) {
        return;
    }
    const bf_span_page *page = &tree->pages[leaf_for(tree, key)];
    uint32_t at = rank_in(page, tree->by_length, key);
    around[1] = at < BF_FANOUT ? page->entries[at].item : 0;
    for (; at == 0; page = &tree->pages[page->parent]) {
        if (page->parent == 0) {
            return;
        }
        at = page->place;
    }
    for (; page->level > 0; at = page->count) {
        page = &tree->pages[page->entries[at - 1].item];
    }
    around[0] = page->entries[at - 1].item;
}

uint32_t bf_tree_first_long(const bf_span_tree *tree, uint64_t length)
{
    for (uint32_t item = tree->root; item != 0;) {
        const bf_span_page *page = &tree->pages[item];
        uint32_t at = tree->by_length ? rank_in(page, true, (bf_span){0, length}) : 0;
        while (at < BF_FANOUT && page->entries[at].span.length < length) {
            at++;
        }
        item = at < BF_FANOUT ? page->entries[at].item : 0;
        if (page->level == 0) {
            return item;
        }
    }
    return 0;
}

uint32_t bf_tree_first_marked(const bf_span_tree *tree, size_t mark, uint8_t level)
{
    BF_ASSERT(mark < BF_MARKS && level > 0);
    for (uint32_t item = tree->root; item != 0;) {
        const bf_span_page *page = &tree->pages[item];
        uint32_t at = 0;
        while (at < page->count && page->marks[at].of[mark] < level) {
            at++;
        }
        item = at < page->count ? page->entries[at].item : 0;
        if (page->level == 0) {
            return item;
        }
    }
    return 0;
}

uint64_t bf_tree_longest(const bf_span_tree *tree, bool with_last)
{
    if (tree->root == 0 || tree->pages[tree->root].count == 0) {
        return 0;
    }
    const bf_span_page *page = &tree->pages[tree->root];
    if (with_last) {
        return longest_in(page, page->count);
    }
    uint64_t longest = longest_in(page, page->count - 1);
    while (page->level > 0) {
        page = &tree->pages[page->entries[page->count - 1].item];
        longest = bf_max(longest, longest_in(page, page->count - 1));
    }
    return longest;
}

void bf_tree_clear(bf_span_tree *tree)
{
    free(tree->nodes);
    free(tree->pages);
    *tree = (bf_span_tree){0};
}
