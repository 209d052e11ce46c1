/* What a page of a running system holds, as far as its flags tell. */
#ifndef BFRAG_MODEL_PAGE_CLASS_H
#define BFRAG_MODEL_PAGE_CLASS_H

#include <stdint.h>

typedef enum {
    BF_PAGE_FREE,
    BF_PAGE_MOVABLE,  /* on the LRU: a process's memory, or the page cache */
    BF_PAGE_PINNED,   /* in use and not on the LRU: slab, page tables, hugetlb */
    BF_PAGE_NO_FLAG,  /* a driver's, or idle on a per-CPU list */
    BF_PAGE_RESERVED, /* never given to the allocator */
    BF_PAGE_HOLE,     /* no memory has this pfn */
    BF_PAGE_CLASS_COUNT
} bf_page_class;

/* `count` pages of one class, from the pfn `first`. */
typedef struct {
    uint64_t first;
    uint64_t count;
    bf_page_class kind;
} bf_page_run;

#endif
