/* Why a request fails, as far as a snapshot can tell, and how many such requests it can serve. */
#ifndef BFRAG_SNAPSHOT_CAUSE_H
#define BFRAG_SNAPSHOT_CAUSE_H

#include "snapshot/watermark.h"

/* The first four are what one zone can show, from the furthest from success to the nearest. */
typedef enum {
    BF_FAILURE_LOW_MEMORY,
    BF_FAILURE_FRAGMENTATION,
    BF_FAILURE_RESERVED,
    BF_FAILURE_BLOCK_FREE,
    BF_FAILURE_TOO_LARGE,
    BF_FAILURE_CGROUP,
    BF_FAILURE_VMALLOC,
    BF_FAILURE_UNKNOWN
} bf_failure_cause;

/* What the file lacks, from the least grave up. Those from BF_LACKS_RESERVE on can hide the cause.
 */
typedef enum {
    BF_LACKS_NOTHING,
    BF_LACKS_WITHHELD,
    BF_LACKS_MARKS,
    BF_LACKS_MODE,
    BF_LACKS_RESERVE,
    BF_LACKS_NODEMASK,
    BF_LACKS_NODE_NUMBER,
    BF_LACKS_TYPES,
    BF_LACKS_LISTS,
    BF_LACKS_ZONE
} bf_lack;

/* With neither an order nor a size, it is about the request that a log names. */
typedef struct {
    int order;     /* or -1 */
    uint64_t size; /* in bytes, or 0 */
    uint64_t need; /* how many of them, or 0 */
} bf_snapshot_question;

typedef struct {
    bf_page_request request;
    uint64_t pages; /* that it takes */
    bf_failure_cause cause;
    bf_reach reach;
    bf_zone_test *tests;      /* one for each zone of `reach` */
    const bf_zone_test *zone; /* the nearest to success, of those that surely count; or NULL */
    bf_lack lack;
    const bf_zone_test *lacking; /* the zone that `lack` is about, or NULL */
    uint64_t need;
    uint64_t servable; /* at least */
    bool may_serve_more;
    bf_pool pool;
} bf_diagnosis;

/* False if there is no request to judge, or if diagnosis->pool has failed. Clear it either way. */
bool bf_snapshot_diagnose(bf_diagnosis *diagnosis, const bf_snapshot *snapshot,
                          const bf_snapshot_question *question);

static inline void bf_diagnosis_clear(bf_diagnosis *diagnosis)
{
    bf_pool_clear(&diagnosis->pool);
}

#endif
