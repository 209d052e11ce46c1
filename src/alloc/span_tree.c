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

void bf_tree_clear(bf_span_tree *tree)
{
    free(tree->nodes);
    *tree = (bf_span_tree){0};
}
