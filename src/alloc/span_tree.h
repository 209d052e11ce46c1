/*
 * Spans of addresses in a B+ tree, each subtree knowing its longest span and its
 * highest marks. A span is named by its node, and node 0 is none.
 */
#ifndef BFRAG_ALLOC_SPAN_TREE_H
#define BFRAG_ALLOC_SPAN_TREE_H

#include <stdbool.h>
#include <stddef.h>

#include "base/integer.h"
#include "base/verify.h"

enum { BF_MARKS = 16 }; /* as many bytes as one vector instruction compares */

enum { BF_FANOUT = 32 }; /* three levels hold 10^4 spans, and a page is still quick to scan */

typedef struct {
    uint64_t start;
    uint64_t length;
} bf_span;

typedef uint8_t bf_lanes __attribute__((vector_size(BF_MARKS)));

typedef struct {
    bf_lanes of;
} bf_marks;

static inline bool bf_same_marks(bf_marks a, bf_marks b)
{
    bool same = true;
    for (size_t i = 0; i < BF_MARKS; i++) {
        same = same && a.of[i] == b.of[i];
    }
    return same;
}

typedef struct {
    bf_span span;
    uint32_t page; /* its leaf; of a spare node, the next spare one */
    uint32_t twin; /* the owner's to use, for the same span's node in another tree */
} bf_span_node;

/* In a leaf, a node and its span. Above, a page, with its last start and its longest length. */
typedef struct {
    bf_span span;
    uint32_t item;
} bf_span_entry;

typedef struct {
    uint32_t count;
    uint32_t level;                   /* 0 for a leaf */
    uint32_t parent;                  /* of a spare page, the next spare one */
    uint32_t place;                   /* among its parent's entries */
    bf_span_entry entries[BF_FANOUT]; /* those past `count` come after every key */
    bf_marks marks[BF_FANOUT];        /* the highest below each entry */
} bf_span_page;

/* A zeroed tree is empty, and in order of address. */
typedef struct {
    bool by_length; /* in order of length, and then of address */
    bool marked;    /* until some span has a mark, the marks need no upkeep */
    bf_span_node *nodes;
    size_t count;
    size_t capacity;
    uint32_t spare;
    bf_span_page *pages; /* page 0 is none */
    size_t page_count;
    size_t page_capacity;
    uint32_t spare_page;
    uint32_t root;
} bf_span_tree;

/* 0 means no memory. */
uint32_t bf_tree_insert(bf_span_tree *tree, bf_span span, bf_marks marks);
void bf_tree_remove(bf_span_tree *tree, uint32_t node);

/* The new span must keep the node's place in the order. */
void bf_tree_change(bf_span_tree *tree, uint32_t node, bf_span span, bf_marks marks);

bf_marks bf_tree_marks(const bf_span_tree *tree, uint32_t node);

/* around[0] is the last node before `key`, and around[1] the first from it on. */
void bf_tree_around(uint32_t around[2], const bf_span_tree *tree, bf_span key);

/* The first node that is at least this long, or whose mark is at least this high. */
uint32_t bf_tree_first_long(const bf_span_tree *tree, uint64_t length);
uint32_t bf_tree_first_marked(const bf_span_tree *tree, size_t mark, uint8_t level);

/* The longest span, of all or of all but the last. */
uint64_t bf_tree_longest(const bf_span_tree *tree, bool with_last);

/* Checks the links, the order and what each page knows (base/verify.h). */
const char *bf_tree_verify(const bf_span_tree *tree);

void bf_tree_clear(bf_span_tree *tree);

#endif
