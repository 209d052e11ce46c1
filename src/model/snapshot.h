/* The free lists of a running buddy allocator at one moment. Plain data, in its reader's pool. */
#ifndef BFRAG_MODEL_SNAPSHOT_H
#define BFRAG_MODEL_SNAPSHOT_H

#include "model/page_request.h"

/* Orders 0 to 62: no block is larger than BF_MAX_SIZE pages. */
enum { BF_SNAPSHOT_MAX_ORDERS = 63 };

/* Linux has six migrate types and six kinds of zone, and vendors add a few. */
enum { BF_SNAPSHOT_MAX_TYPES = 12, BF_MAX_RESERVES = 12, BF_ZONE_NAME_BYTES = 32 };

/* A figure that the file does not give. */
#define BF_NOT_GIVEN UINT64_MAX

/* The free lists of one migrate type, as pagetypeinfo has them. */
typedef struct {
    const char *name;
    uint64_t *free_blocks;
    uint64_t floors; /* bit k: the kernel stopped counting order k, so there are more */
    uint64_t pageblocks;
    bool has_pageblocks;
    char letter; /* as in a log: H, C or I for a list that is not open to all, and otherwise U */
} bf_type_lists;

/* The migrate types that hold a block of one order, as in "UME". Empty if none is named. */
typedef struct {
    char text[BF_SNAPSHOT_MAX_TYPES + 4];
} bf_letters;

/* Its arrays have an entry for each of the snapshot's orders. */
typedef struct {
    uint32_t node;
    const char *name;
    uint64_t *free_blocks; /* of exactly each order, on all lists */
    uint64_t floors;       /* as in bf_type_lists */
    bf_type_lists *types;  /* from pagetypeinfo */
    size_t type_count;
    bf_letters *letters; /* from a log, else NULL */
} bf_zone;

typedef enum {
    BF_HELD_ANONYMOUS,
    BF_HELD_SHARED, /* tmpfs and shared memory, which the kernel also counts as anonymous */
    BF_HELD_FILES,
    BF_HELD_UNEVICTABLE,
    BF_HELD_RECLAIMABLE_SLAB,
    BF_HELD_UNRECLAIMABLE_SLAB,
    BF_HELD_PAGE_TABLES,
    BF_HELD_STACKS,
    BF_HELD_HUGE_PAGES,
    BF_HELD_FREE,
    BF_HELD_OTHERWISE, /* what no counter shows */
    BF_HOLDER_COUNT
} bf_holder;

/* The kernel's counters of who has the memory, in bytes. */
typedef struct {
    uint64_t bytes[BF_HOLDER_COUNT];
    uint64_t given; /* a bit for each holder that has a counter */
} bf_holdings;

/* What a log or zoneinfo says of a zone beside its lists. In bytes, or BF_NOT_GIVEN. */
typedef struct {
    uint32_t node;
    uint32_t reserve_count; /* 0 if they are not given */
    char name[BF_ZONE_NAME_BYTES];
    uint64_t free; /* always given, as `min` is */
    uint64_t min;  /* with the boost */
    uint64_t high;
    uint64_t boost;
    uint64_t free_cma;
    uint64_t reserved_high_atomic;
    uint64_t free_high_atomic;
    uint64_t managed;
    uint64_t reserves[BF_MAX_RESERVES]; /* lowmem_reserve, in pages */
    bf_holdings holdings;
} bf_zone_marks;

/* A reader zeroes what it does not know. A log may show a failure and no zone at all. */
typedef struct {
    const char *source;        /* the file's name */
    uint64_t line;             /* where it starts in a text file */
    const char *source_format; /* one of bf_snapshot_formats */
    const char *time;          /* a timestamp as the file has it, or NULL */
    const char *notes;         /* how the file was read, a line each; or NULL */
    uint64_t page_size;        /* in bytes */
    unsigned orders;           /* the largest order, plus one */
    unsigned pageblock_order;
    uint64_t *sizes; /* NULL if order k is 2^k pages. Otherwise each order's pages, ascending */
    bool page_size_assumed; /* neither the file nor an option gave it */
    bool orders_assumed;
    bool has_pageblock_order;
    bool pageblock_assumed;
    bool is_linux;   /* so watermarks apply, whether or not they are given */
    bool unzoned;    /* the file names no zone, so its one zone is all of the memory */
    bool lost_lists; /* some zone's were damaged */
    bool from_table; /* `notes` names the columns */
    unsigned kernel; /* BF_KERNEL of its version, or 0 */
    bf_zone *zones;
    size_t zone_count;
    bf_zone_marks *marks; /* a zone may have marks and no lists, or lists and no marks */
    size_t mark_count;
    bf_holdings holdings;  /* of the whole machine */
    uint64_t unplaced_cma; /* free bytes in CMA, of zones whose lines were cut before that figure */
    bf_page_request failed;
    const struct bf_page_summary *pages; /* from kpageflags, else NULL: model/page_summary.h */
} bf_snapshot;

static inline uint64_t bf_block_pages(const bf_snapshot *snapshot, unsigned order)
{
    if (snapshot->sizes != NULL) {
        return snapshot->sizes[order];
    }
    return UINT64_C(1) << (order < BF_SNAPSHOT_MAX_ORDERS ? order : BF_SNAPSHOT_MAX_ORDERS - 1);
}

static inline bool bf_is_floor(uint64_t floors, unsigned order)
{
    return order < BF_SNAPSHOT_MAX_ORDERS && (floors >> order & 1) != 0;
}

#endif
