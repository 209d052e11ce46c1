#include "alloc/span_tree.h"

#include <stdlib.h>
#include <string.h>

#include "base/pool.h"

static bool precedes(const bf_span_tree *tree, bf_span a, bf_span b)
{
    return tree->by_length && a.length != b.length ? a.length < b.length : a.start < b.start;
}

/* Recomputes what a node knows of its subtree, and tells whether that changed. */
static bool refresh(bf_span_node *nodes, uint32_t n)
{
    bf_span_node *node = &nodes[n];
    const bf_span_node *left = &nodes[node->child[0]];
    const bf_span_node *right = &nodes[node->child[1]];
    const uint64_t longest = bf_max(node->span.length, bf_max(left->longest, right->longest));
    bf_marks highest;
    for (int m = 0; m < BF_MARKS; m++) {
        const uint8_t below =
            left->highest.of[m] > right->highest.of[m] ? left->highest.of[m] : right->highest.of[m];
        highest.of[m] = below > node->marks.of[m] ? below : node->marks.of[m];
    }
    const bool changed =
        longest != node->longest || memcmp(&highest, &node->highest, sizeof highest) != 0;
    node->longest = longest;
    node->highest = highest;
    return changed;
}

static void refresh_upwards(bf_span_node *nodes, uint32_t n)
{
    while (n != 0 && refresh(nodes, n)) {
        n = nodes[n].parent;
    }
}

/* Puts `heir` where `old` hangs. */
static void replace(bf_span_tree *tree, uint32_t old, uint32_t heir)
{
    bf_span_node *nodes = tree->nodes;
    const uint32_t parent = nodes[old].parent;
    BF_ASSERT(tree->root == old || nodes[parent].child[0] == old || nodes[parent].child[1] == old);
    if (parent == 0) {
        tree->root = heir;
    } else {
        nodes[parent].child[nodes[parent].child[1] == old] = heir;
    }
    nodes[heir].parent = parent;
}

static void rotate_up(bf_span_tree *tree, uint32_t n)
{
    bf_span_node *nodes = tree->nodes;
    const uint32_t parent = nodes[n].parent;
    BF_ASSERT(parent != 0);
    const bool side = nodes[parent].child[1] == n;
    replace(tree, parent, n);
    nodes[parent].child[side] = nodes[n].child[!side];
    nodes[nodes[n].child[!side]].parent = parent;
    nodes[n].child[!side] = parent;
    nodes[parent].parent = n;
    nodes[n].longest = nodes[parent].longest; /* it has the same spans below it as its parent had */
    nodes[n].highest = nodes[parent].highest;
    (void)refresh(nodes, parent);
}

static uint32_t new_node(bf_span_tree *tree)
{
    const uint32_t spare = tree->spare;
    if (spare != 0) {
        tree->spare = tree->nodes[spare].parent;
        return spare;
    }
    if (tree->count >= INT32_MAX || !BF_RESERVE(tree->nodes, tree->capacity, tree->count + 2)) {
        return 0;
    }
    tree->nodes[0] = (bf_span_node){0};
    return (uint32_t)++tree->count;
}

uint32_t bf_tree_insert(bf_span_tree *tree, bf_span span, bf_marks marks)
{
    const uint32_t n = new_node(tree);
    if (n == 0) {
        return 0;
    }
    bf_span_node *nodes = tree->nodes;
    uint32_t parent = 0;
    uint32_t *link = &tree->root;
    while (*link != 0) {
        parent = *link;
        link = &nodes[parent].child[precedes(tree, nodes[parent].span, span)];
    }
    *link = n;
    nodes[n] = (bf_span_node){
        span, span.length, {0, 0}, parent, (uint32_t)bf_random_next(&tree->random), marks, marks};
    refresh_upwards(nodes, parent);
    while (nodes[n].parent != 0 && nodes[n].priority > nodes[nodes[n].parent].priority) {
        rotate_up(tree, n);
    }
    return n;
}

void bf_tree_remove(bf_span_tree *tree, uint32_t node)
{
    bf_span_node *nodes = tree->nodes;
    BF_ASSERT(node != 0 && node <= tree->count);
    const uint32_t *child = nodes[node].child;
    while (child[0] != 0 && child[1] != 0) {
        rotate_up(tree, child[nodes[child[1]].priority > nodes[child[0]].priority]);
    }
    replace(tree, node, child[0] | child[1]);
    refresh_upwards(nodes, nodes[node].parent);
    nodes[node].parent = tree->spare;
    tree->spare = node;
}

void bf_tree_change(bf_span_tree *tree, uint32_t node, bf_span span, bf_marks marks)
{
    BF_ASSERT(node != 0 && node <= tree->count);
    tree->nodes[node].span = span;
    tree->nodes[node].marks = marks;
    refresh_upwards(tree->nodes, node);
}

void bf_tree_around(uint32_t around[2], const bf_span_tree *tree, bf_span key)
{
    around[0] = around[1] = 0;
    for (uint32_t n = tree->root; n != 0;) {
        const bool before = precedes(tree, tree->nodes[n].span, key);
        around[!before] = n;
        n = tree->nodes[n].child[before];
    }
}

uint32_t bf_tree_first_long(const bf_span_tree *tree, uint64_t length)
{
    const bf_span_node *nodes = tree->nodes;
    uint32_t n = tree->root;
    while (n != 0 && nodes[n].longest >= length) {
        const bool on_left = nodes[nodes[n].child[0]].longest >= length;
        if (!on_left && nodes[n].span.length >= length) {
            return n;
        }
        n = nodes[n].child[!on_left];
    }
    return 0;
}

uint32_t bf_tree_first_marked(const bf_span_tree *tree, size_t mark, uint8_t level)
{
    BF_ASSERT(mark < BF_MARKS && level > 0);
    const bf_span_node *nodes = tree->nodes;
    uint32_t n = tree->root;
    while (n != 0 && nodes[n].highest.of[mark] >= level) {
        const bool on_left = nodes[nodes[n].child[0]].highest.of[mark] >= level;
        if (!on_left && nodes[n].marks.of[mark] >= level) {
            return n;
        }
        n = nodes[n].child[!on_left];
    }
    return 0;
}

uint64_t bf_tree_longest(const bf_span_tree *tree, bool with_last)
{
    const bf_span_node *nodes = tree->nodes;
    if (with_last) {
        return tree->root == 0 ? 0 : nodes[tree->root].longest;
    }
    uint64_t longest = 0;
    for (uint32_t n = tree->root; n != 0; n = nodes[n].child[1]) {
        longest = bf_max(longest, nodes[nodes[n].child[0]].longest);
        longest = bf_max(longest, nodes[n].child[1] != 0 ? nodes[n].span.length : 0);
    }
    return longest;
}

static const char *verify_node(const bf_span_tree *tree, uint32_t n)
{
    const bf_span_node *node = &tree->nodes[n];
    uint64_t longest = node->span.length;
    bf_marks highest = node->marks;
    for (int side = 0; side < 2; side++) {
        if (node->child[side] == 0) {
            continue;
        }
        if (node->child[side] > tree->count || tree->nodes[node->child[side]].parent != n) {
            return "a child does not lead back to its parent";
        }
        const bf_span_node *child = &tree->nodes[node->child[side]];
        if (child->priority > node->priority) {
            return "a child outranks its parent";
        }
        longest = bf_max(longest, child->longest);
        for (int m = 0; m < BF_MARKS; m++) {
            highest.of[m] = (uint8_t)bf_max(highest.of[m], child->highest.of[m]);
        }
    }
    if (longest != node->longest) {
        return "a node is wrong about the longest span below it";
    }
    if (memcmp(&highest, &node->highest, sizeof highest) != 0) {
        return "a node is wrong about the highest marks below it";
    }
    return NULL;
}

/* Goes from `*n` to the first node of its subtree, and trusts no link before checking it. */
static const char *verify_down_left(uint32_t *n, const bf_span_tree *tree)
{
    for (;; *n = tree->nodes[*n].child[0]) {
        const char *fault = verify_node(tree, *n);
        if (fault != NULL || tree->nodes[*n].child[0] == 0) {
            return fault;
        }
    }
}

static const char *verify_in_order(size_t *count, const bf_span_tree *tree)
{
    const bf_span_node *nodes = tree->nodes;
    uint32_t n = tree->root;
    const char *fault = verify_down_left(&n, tree);
    for (uint32_t last = 0; fault == NULL && n != 0; ++*count) {
        if (last != 0 && !precedes(tree, nodes[last].span, nodes[n].span)) {
            return "the spans are out of order";
        }
        last = n;
        if (nodes[n].child[1] != 0) {
            n = nodes[n].child[1];
            fault = verify_down_left(&n, tree);
            continue;
        }
        while (nodes[n].parent != 0 && nodes[nodes[n].parent].child[0] != n) {
            n = nodes[n].parent;
        }
        n = nodes[n].parent;
    }
    return fault;
}

const char *bf_tree_verify(const bf_span_tree *tree)
{
    size_t count = 0;
    if (tree->root != 0) {
        if (tree->root > tree->count || tree->nodes[tree->root].parent != 0) {
            return "the root is not at the top";
        }
        const char *fault = verify_in_order(&count, tree);
        if (fault != NULL) {
            return fault;
        }
    }
    uint32_t spare = tree->spare;
    for (; spare != 0 && spare <= tree->count && count < tree->count; count++) {
        spare = tree->nodes[spare].parent;
    }
    return spare == 0 && count == tree->count ? NULL : "a node is lost, or is both used and spare";
}

void bf_tree_clear(bf_span_tree *tree)
{
    free(tree->nodes);
    *tree = (bf_span_tree){0};
}
