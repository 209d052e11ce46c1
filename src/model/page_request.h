/* A request to Linux's page allocator, and what a log says became of it. Plain data. */
#ifndef BFRAG_MODEL_PAGE_REQUEST_H
#define BFRAG_MODEL_PAGE_REQUEST_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define BF_KERNEL(major, minor) ((major)*1000U + (minor))

/* A request may use its top zone and those below. An ordinary kernel request's is Normal. */
typedef enum {
    BF_ZONE_DMA = -2,
    BF_ZONE_DMA32,
    BF_ZONE_NORMAL,
    BF_ZONE_HIGHMEM,
    BF_ZONE_MOVABLE,
    BF_ZONE_DEVICE
} bf_zone_rank;

/* Their names from BF_ZONE_DMA up. */
#define BF_ZONE_NAMES "DMA", "DMA32", "Normal", "HighMem", "Movable", "Device"

typedef enum {
    BF_EVENT_NONE, /* the request is only asked about */
    BF_EVENT_FAILURE,
    BF_EVENT_OOM_KILL,
    BF_EVENT_STALL,
    BF_EVENT_VMALLOC
} bf_request_event;

typedef enum {
    BF_VMALLOC_UNEXPLAINED,
    BF_VMALLOC_OVER_TOTAL,
    BF_VMALLOC_NO_ADDRESSES,
    BF_VMALLOC_NO_MAPPING,
    BF_VMALLOC_NO_PAGES
} bf_vmalloc_fault;

/* Zeroed, it is an ordinary kernel request of order 0. */
typedef struct {
    bf_request_event event;
    unsigned order;
    uint64_t size; /* in bytes, or 0 if only the order is known */

    uint64_t mask;
    bool has_mode;     /* the log gives that gfp mask, and the rest of this group is from it */
    bool movable;      /* it may use CMA */
    bool high;         /* __GFP_HIGH */
    bool cannot_wait;  /* for reclaim or compaction */
    bool atomic;       /* it cannot wait, and may go deeper into the reserves for that */
    bool no_reserves;  /* __GFP_NOMEMALLOC */
    bool ignores_mark; /* __GFP_MEMALLOC */
    bool this_node;    /* it keeps to one node, which the log does not name */
    bool hardwall;     /* it keeps to the cpuset's nodes */
    bf_zone_rank top_zone;
    const char *flags; /* such as "GFP_KERNEL|__GFP_COMP", or NULL */

    const char *nodemask; /* lists such as "0-2,5", or NULL */
    const char *cpuset_nodes;
    bool names_nodes; /* the log says whether it had a nodemask, as none before 4.9 does */
    bool constrained; /* the OOM killer says that one of those lists confined it */

    bool in_cgroup;      /* a cgroup's limit set off the OOM kill */
    const char *counter; /* such as "memory+swap": the one nearest to its limit, or NULL */
    uint64_t usage;      /* of that counter, in bytes */
    uint64_t limit;

    uint64_t stall_ms;
    bf_vmalloc_fault vmalloc_fault;
} bf_page_request;

#endif
