/* The whole-structure check of a span tree. */
#include "alloc/span_page.h"

static const char *verify_child(const bf_span_tree *tree, uint32_t p, uint32_t at)
{
    const bf_span_page *page = &tree->pages[p];
    const bf_span_entry *entry = &page->entries[at];
    if (entry->item == 0 || entry->item > tree->page_count) {
        return "an entry names no page";
    }
    const bf_span_page *child = &tree->pages[entry->item];
    if (child->parent != p || child->place != at || child->level + 1 != page->level) {
        return "a child does not lead back to its parent";
    }
    if (child->count == 0 || child->count > BF_FANOUT) {
        return "a page is empty or overfull";
    }
    const bf_span summary = summary_of(child);
    if (summary.start != entry->span.start || summary.length != entry->span.length) {
        return "a page is wrong about the last or the longest span below it";
    }
    if (!bf_same_marks(highest_in(child), page->marks[at])) {
        return "a page is wrong about the highest marks below it";
    }
    return NULL;
}

typedef struct {
    size_t nodes;
    size_t pages;
    bf_span last;
} census;

/* NOLINTNEXTLINE(misc-no-recursion): each call is one level lower, and the levels are few */
static const char *verify_page(census *seen, const bf_span_tree *tree, uint32_t p)
{
    const bf_span_page *page = &tree->pages[p];
    seen->pages++;
    for (uint32_t i = 0; i < BF_FANOUT; i++) {
        const bf_span_entry *entry = &page->entries[i];
        const char *fault = NULL;
        if (i >= page->count) {
            if (entry->item != 0 || (entry->span.start & entry->span.length) != UINT64_MAX) {
                fault = "an unused entry is not blank";
            }
        } else if (page->level > 0) {
            fault = verify_child(tree, p, i);
            if (fault == NULL) {
                fault = verify_page(seen, tree, entry->item);
            }
        } else if (seen->nodes++ > 0 && !precedes(tree->by_length, seen->last, entry->span)) {
            fault = "the spans are out of order";
        } else if (entry->item > tree->count || tree->nodes[entry->item].page != p ||
                   memcmp(&tree->nodes[entry->item].span, &entry->span, sizeof(bf_span)) != 0) {
            fault = "a node and its leaf disagree";
        } else {
            seen->last = entry->span;
        }
        if (fault != NULL) {
            return fault;
        }
    }
    return NULL;
}

const char *bf_tree_verify(const bf_span_tree *tree)
{
    census seen = {0};
    if (tree->root != 0) {
        if (tree->root > tree->page_count || tree->pages[tree->root].parent != 0) {
            return "the root is not at the top";
        }
        const char *fault = verify_page(&seen, tree, tree->root);
        if (fault != NULL) {
            return fault;
        }
    }
    uint32_t spare = tree->spare;
    for (; spare != 0 && spare <= tree->count && seen.nodes < tree->count; seen.nodes++) {
        spare = tree->nodes[spare].page;
    }
    if (spare != 0 || seen.nodes != tree->count) {
        return "a node is lost, or is both used and spare";
    }
    spare = tree->spare_page;
    for (; spare != 0 && spare <= tree->page_count && seen.pages < tree->page_count; seen.pages++) {
        spare = tree->pages[spare].parent;
    }
    if (spare != 0 || seen.pages != tree->page_count) {
        return "a page is lost, or is both used and spare";
    }
    return NULL;
}
