/* Who holds the memory that a request could have used, by the kernel's own counters. */
#ifndef BFRAG_SNAPSHOT_HOLDERS_H
#define BFRAG_SNAPSHOT_HOLDERS_H

#include "snapshot/reach.h"

typedef struct {
    bf_holder holder;
    uint64_t bytes;
} bf_holding;

typedef struct {
    bf_holding list[BF_HOLDER_COUNT]; /* the largest first; none is empty, and none overlap */
    size_t count;                     /* 0 if the file has no counters */
    uint64_t total;                   /* in bytes, or 0 if it is not known */
    bool of_zones;    /* of the zones that it may use, and not of the whole machine */
    bool counts_slab; /* otherwise slab is part of BF_HELD_OTHERWISE */
} bf_holders;

bf_holders bf_find_holders(const bf_snapshot *snapshot, const bf_reach *reach);

#endif
