/* The kernel's first step: which zones a request may use, and what each keeps back from it. */
#ifndef BFRAG_SNAPSHOT_REACH_H
#define BFRAG_SNAPSHOT_REACH_H

#include "base/pool.h"
#include "model/snapshot.h"

typedef enum { BF_MAY_USE, BF_ZONE_TOO_HIGH, BF_ON_OTHER_NODE } bf_zone_access;

/* A zone that the file shows, by its lists, its marks or both. */
typedef struct {
    uint32_t node;
    const char *name;
    const bf_zone *lists;       /* or NULL */
    const bf_zone_marks *marks; /* or NULL */
    bf_zone_rank rank;
    bf_zone_access access;
    uint64_t reserve; /* lowmem_reserve against this request, in pages; or BF_NOT_GIVEN */
} bf_reached_zone;

typedef struct {
    bf_reached_zone *zones;
    size_t count;
    bf_zone_rank top;
    bool lacks_zone;      /* the file shows that a zone that the request may use is not in it */
    bool kept_to_nodes;   /* the machine has nodes that the request may not use */
    bool kept_to_low;     /* or higher zones */
    bool spare_elsewhere; /* much is free in the zones that it may not use */
    const char *nodelist; /* if it is kept to nodes: which */
} bf_reach;

/* False if memory ran out. */
bool bf_reach_find(bf_reach *reach, const bf_snapshot *snapshot, const bf_page_request *request,
                   bf_pool *pool);

#endif
