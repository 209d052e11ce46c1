/* The events of a trace that says which blocks can be moved (docs/mobility.md). */
#ifndef BFRAG_MODEL_PAGE_EVENT_H
#define BFRAG_MODEL_PAGE_EVENT_H

#include "base/error.h"

#define BF_NO_PFN UINT64_MAX

/* What a page holds. A request is for one of the first three, which Linux numbers in this way. */
typedef enum {
    BF_USE_UNMOVABLE,
    BF_USE_MOVABLE,
    BF_USE_RECLAIMABLE,
    BF_USE_RESERVED,
    BF_USE_ABSENT,
    BF_USE_FREE
} bf_page_use;

typedef enum { BF_PAGES_ALLOCATED, BF_PAGES_FREED, BF_PAGES_REFUSED } bf_page_action;

/* It concerns 2^order pages, whose names count up from `name`. A kernel's names are its pfns. */
typedef struct {
    uint64_t name;
    uint64_t pfn; /* where the traced allocator put the block, or BF_NO_PFN */
    unsigned order;
    bf_page_action action;
    bf_page_use use;
} bf_page_event;

typedef struct {
    uint64_t page; /* its size, in words */
    bool (*hear)(void *context, bf_page_event event, bf_error *error);
    void *context;
} bf_page_listener;

#endif
