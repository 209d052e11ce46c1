/* The free lists of a running buddy allocator at one moment. Plain data, in its reader's pool. */
#ifndef BFRAG_MODEL_SNAPSHOT_H
#define BFRAG_MODEL_SNAPSHOT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Orders 0 to 62: no block is larger than BF_MAX_SIZE pages. */
enum { BF_SNAPSHOT_MAX_ORDERS = 63 };

/* Linux has six, and vendors add a few. */
enum { BF_SNAPSHOT_MAX_TYPES = 12 };

/* The free lists of one migrate type, as pagetypeinfo has them. */
typedef struct {
    const char *name;
    bool reserved; /* not open to an ordinary request: HighAtomic, CMA, Isolate */
    uint64_t free_blocks[BF_SNAPSHOT_MAX_ORDERS];
    uint64_t floors; /* bit k: the kernel stopped counting order k, so there are more */
    bool has_pageblocks;
    uint64_t pageblocks;
} bf_type_lists;

typedef struct {
    uint32_t node;
    const char *name;
    uint64_t free_blocks[BF_SNAPSHOT_MAX_ORDERS]; /* of exactly each order, on all lists */
    uint64_t floors;                              /* as in bf_type_lists */
    bf_type_lists *types;                         /* from pagetypeinfo */
    size_t type_count;
    const char **letters; /* from a log, else NULL: the types that hold each order, or NULL */
    bool has_watermark;   /* from a log */
    uint64_t min_bytes;   /* the min watermark */
} bf_zone;

/* The request that a log says has failed. */
typedef struct {
    bool known;
    unsigned order;
    const char *flags;    /* such as "GFP_KERNEL|__GFP_COMP", or NULL */
    const char *top_zone; /* the highest zone that it may use, or NULL if unknown */
    bool movable;         /* it may use CMA */
    bool atomic;          /* it may use the high-atomic reserve */
} bf_failed_request;

/* A reader zeroes what it does not know. */
typedef struct {
    const char *source;        /* the file's name */
    uint64_t line;             /* where it starts in a text file */
    const char *source_format; /* "buddyinfo", "pagetypeinfo", "dmesg", "table" or "kpageflags" */
    const char *time;          /* a timestamp as the file has it, or NULL */
    uint64_t page_size;        /* the bytes in a block of order 0 */
    bool page_size_assumed;    /* neither the file nor an option gave it */
    unsigned orders;           /* the largest order, plus one */
    bool orders_assumed;
    bool has_pageblock_order;
    unsigned pageblock_order;
    bool pageblock_assumed;
    bf_zone *zones;
    size_t zone_count;
    bf_failed_request failed;
    const struct bf_page_summary *pages; /* from kpageflags, else NULL: model/page_summary.h */
} bf_snapshot;

/* Snapshots in order of time. A zeroed series is empty. */
typedef struct {
    bf_snapshot *items; /* from malloc */
    size_t count;
    size_t capacity;
} bf_snapshot_series;

#endif
