/* Why a request of some order fails, as far as the free lists can tell. */
#ifndef BFRAG_SNAPSHOT_CAUSE_H
#define BFRAG_SNAPSHOT_CAUSE_H

#include "model/snapshot.h"

/* From the furthest from success to the nearest. */
typedef enum {
    BF_FAILURE_TOO_LARGE,
    BF_FAILURE_LOW_MEMORY,
    BF_FAILURE_FRAGMENTATION,
    BF_FAILURE_RESERVED,
    BF_FAILURE_BLOCK_FREE
} bf_failure_cause;

typedef struct {
    bf_failed_request request; /* `known` if it is the one that failed in a log */
    bf_failure_cause cause;
    const bf_zone *zone;   /* the nearest to success that it may use; NULL if there is none */
    bool under_watermark;  /* that zone is */
    const bf_zone *closed; /* a zone with such a block that it may not use, or NULL */
} bf_diagnosis;

/* Judges `order`, or if that is negative, the request that failed. False if there is neither. */
bool bf_snapshot_diagnose(bf_diagnosis *diagnosis, const bf_snapshot *snapshot, int order);

#endif
