/* Other readings of a log that has violations. One under which it has none is a likely cause. */
#ifndef BFRAG_AUDIT_CAUSES_H
#define BFRAG_AUDIT_CAUSES_H

#include "audit/heap.h"

typedef enum { BF_CAUSE_HEADER, BF_CAUSE_BASE, BF_CAUSE_MIN_BLOCK, BF_OTHER_READINGS } bf_log_cause;

/* The first events of a log. */
typedef struct {
    bf_log_event *events;
    size_t count;
    size_t capacity;
} bf_log_start;

/* A zeroed one has none. */
typedef struct {
    bf_audit_heap heaps[BF_OTHER_READINGS];
    bool holds[BF_OTHER_READINGS]; /* no event so far is wrong under it */
} bf_audit_causes;

/* How many of the events pass before one is wrong; 0 if the setup makes no scheme. */
bool bf_audit_count_clean(size_t *clean, const bf_audit_setup *setup, const bf_log_start *start,
                          bf_error *error);

/* Finds a reading of each kind that the start passes under. Clear them even if this fails. */
bool bf_audit_causes_find(bf_audit_causes *causes, const bf_audit_setup *setup,
                          const bf_log_start *start, bf_error *error);

/* Puts a later event to those that still hold. */
bool bf_audit_causes_step(bf_audit_causes *causes, const bf_log_event *event, bf_error *error);
void bf_audit_causes_clear(bf_audit_causes *causes);

#endif
