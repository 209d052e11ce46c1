/* An audit of an allocator by its log (docs/audit.md). It takes one pass over the events. */
#ifndef BFRAG_AUDIT_AUDIT_H
#define BFRAG_AUDIT_AUDIT_H

#include "alloc/buddy/buddy.h"
#include "audit/causes.h"
#include "bounds/bounds.h"

enum {
    BF_KEPT_VIOLATIONS = 10, /* later ones mostly follow from these */
    BF_PICTURE_CELLS = 64,   /* so that a picture fits a terminal */
    BF_AUDIT_SETTINGS = 6,   /* each free list with each split */
    BF_LOG_START = 1 << 17   /* the events kept to try other readings on: 4 MB */
};

typedef struct {
    bf_log_event event;
    bf_finding finding;
    uint64_t picture_start; /* from the start of the arena */
    uint64_t cell_words;
    char picture[BF_PICTURE_CELLS + 1]; /* '#' for a live block, '.' for none; may be empty */
    char marks[BF_PICTURE_CELLS + 1];   /* '^' under the event's own block */
} bf_violation;

/* The reference allocator under one setting, given the log's requests. */
typedef struct {
    bf_free_list free_list;
    bf_split_choice split;
    bool agrees;      /* with every event so far */
    uint64_t differs; /* otherwise, the line where it first did not */
    bf_buddy buddy;
    uint32_t *handles; /* by the heap's node */
    size_t capacity;
} bf_audit_setting;

typedef struct {
    bf_audit_setup setup;
    bf_log_start start;
    bool started; /* the start has been judged, and later events are judged as they come */
    bf_audit_heap heap;
    bf_audit_causes causes;
    bf_audit_setting settings[BF_AUDIT_SETTINGS];
    bf_log_action last_action;
    uint64_t events;
    uint64_t allocations;
    uint64_t failures; /* of requests that some block could serve */
    uint64_t violation_count;
    uint64_t counts[BF_VIOLATION_KINDS];
    uint64_t unmerged; /* needless failures whose free memory may be in pieces */
    bf_violation violations[BF_KEPT_VIOLATIONS];
    uint64_t peak_words;  /* in live blocks */
    bf_uint128 block_sum; /* of the words in live blocks, after each allocation */
    bf_uint128 data_sum;
    bf_uint128 free_sum; /* of the words in no live block, at each failure */
    bool predicted;
    bf_bounds bounds;
    bf_error no_prediction; /* why not, if it has a message */
    bf_case subject;        /* it only borrows */
} bf_audit;

/* It borrows from the case, which need not be built. It must not be moved. */
void bf_audit_init(bf_audit *audit, const bf_case *subject);
void bf_audit_clear(bf_audit *audit);

/* A bf_log_listener's `hear`, whose context is the audit. */
bool bf_audit_hear(void *context, const bf_log_event *event, bf_error *error);

/* After the last event. `sizes` are the log's requests, for a case that has none; or NULL. */
bool bf_audit_finish(bf_audit *audit, const bf_requests *sizes, bf_error *error);

static inline bool bf_audit_missed_merges(const bf_audit *audit)
{
    return audit->violation_count > 0 && audit->unmerged == audit->violation_count;
}

/* The measured fragmentation, or NaN if the log does not show it. */
double bf_audit_internal(const bf_audit *audit);
double bf_audit_external(const bf_audit *audit);

#endif
