/* The kernel's test of one zone: is it above its mark, and only then, has it a block? */
#ifndef BFRAG_SNAPSHOT_WATERMARK_H
#define BFRAG_SNAPSHOT_WATERMARK_H

#include "snapshot/reach.h"

/* From the furthest from success to the nearest. */
typedef enum {
    BF_BLOCK_NONE,
    BF_BLOCK_TOO_FEW, /* before 4.4, each order had a mark of its own */
    BF_BLOCK_RESERVED,
    BF_BLOCK_NOT_SHOWN,
    BF_BLOCK_FREE
} bf_block_state;

/* In pages. A mark or a reserve that the file does not give counts as 0. */
typedef struct {
    const bf_reached_zone *zone;
    uint64_t free;
    uint64_t cma;         /* what of that this request may not use, at least */
    uint64_t high_atomic; /* likewise */
    uint64_t doubt;       /* how much more those two may be, for all that the file shows */
    uint64_t usable;
    uint64_t mark;
    bool by_high_mark; /* it is above `min`, but the last try before an OOM kill uses `high` */
    bool above;
    bool borderline; /* `doubt` is enough to take it from above its mark to below */
    bf_block_state block;
    uint64_t blocks;   /* that are large enough, and on lists that it may use */
    uint64_t servable; /* such requests in a row, at least */
    bool may_serve_more;
} bf_zone_test;

/* `pages` is the size of the request: 2^order, unless the snapshot's sizes do not double. */
bf_zone_test bf_test_zone(const bf_snapshot *snapshot, const bf_reached_zone *zone,
                          const bf_page_request *request, uint64_t pages);

#endif
