/* One trace through one allocator (docs/replay.md). */
#ifndef BFRAG_REPLAY_REPLAY_H
#define BFRAG_REPLAY_REPLAY_H

#include "alloc/allocator.h"
#include "base/job.h"
#include "replay/stored_trace.h"

enum { BF_MOMENTS = 240 }; /* the points of a plot: a few pixels each, at a page's width */

typedef enum {
    BF_TOO_LITTLE_FREE,
    BF_NO_LONG_RUN,
    BF_BOUNDARY_BLIND_SPOT,
    BF_SIZE_BLIND_SPOT,
    BF_CAUSES
} bf_failure;
extern const char *const bf_failure_names[];

/* The most of each during one stretch of the trace. */
typedef struct {
    uint64_t live;
    uint64_t allocated;
    uint64_t watermark;
} bf_moment;

/* A figure that does not apply is NaN. */
typedef struct {
    const bf_allocator_kind *kind;
    uint64_t memory; /* usable */
    uint64_t grain;
    uint64_t top_block; /* this and the next are 0 unless there is a buddy system inside */
    uint64_t metadata_words;
    bf_moment peak;
    uint64_t failures;
    uint64_t causes[BF_CAUSES];
    uint64_t splits;
    uint64_t merges;
    double internal;
    double external;
    double mean_hole; /* this and the next are at the trace's peak */
    double scatter;   /* 1 - largest free / all free */
    bf_moment moments[BF_MOMENTS];
    size_t moment_count;
} bf_replay;

/* A block that the trace holds. Allocations are numbered from 0. */
typedef struct {
    bf_placement placement;
    uint64_t number;
    bool live;
} bf_held;

/* What a watcher sees after an operation. */
typedef struct {
    const bf_allocator *allocator;
    bf_event event;
    const bf_held *block;
    const bf_held *slots;
    uint32_t slot_count;
    bf_failure cause; /* if the block has no address */
    uint64_t splits;  /* so far */
    uint64_t merges;
    const bf_stored_trace *trace;
    uint64_t live; /* the words requested, as now */
} bf_replay_step;

typedef struct {
    bool stop_at_failure;
    bool (*see)(void *context, const bf_replay_step *seen, bf_error *error); /* or NULL */
    void *context;
    const bf_job *job; /* or NULL */
} bf_watch;

/* `events` is told how many were played, if it is not NULL. */
bool bf_replay_run(bf_replay *replay, uint64_t *events, const bf_allocator_kind *kind,
                   const bf_allocator_config *config, const bf_stored_trace *stored,
                   const bf_watch *watch, bf_error *error);

#endif
