/* From options and a trace's file to a finished replay set. */
#ifndef BFRAG_REPLAY_SETUP_H
#define BFRAG_REPLAY_SETUP_H

#include "model/partial_case.h"
#include "read/workload.h"
#include "replay/replay_set.h"

/* So many that a class wastes under 1% of a request: more would only cost slabs. */
enum { BF_MAX_CLASSES_PER_DOUBLING = 128 };

/* The settings that are no part of a case. Each is 0 for its default. */
typedef struct {
    uint64_t shift; /* in units; BF_MAX_SIZE allows any */
    uint64_t size_sets[BF_MAX_SIZE_SETS];
    size_t size_set_count;
    uint64_t classes_per_doubling;
    uint64_t page;
} bf_allocator_options;

/* The config borrows from the partial case, whose scheme and memory may be absent. */
bool bf_allocator_config_init(bf_allocator_config *config, const bf_partial_case *partial,
                              const bf_allocator_options *options, bf_error *error);

/* Gives the plan these kinds, each once and in this order, or every kind if `count` is 0. */
bool bf_replay_plan_choose(bf_replay_plan *plan, const bf_allocator_kind *const *kinds,
                           size_t count, bf_pool *pool, bf_error *error);

/* A trace and its replays. It must not be moved. */
typedef struct {
    bf_workload workload;
    bf_replay_set set;
    bf_stored_trace stored;
    bf_pool pool;
} bf_replayed_trace;

/* Reads the trace, and leaves `set` empty. Clear the result even if this fails. */
bool bf_replayed_trace_load(bf_replayed_trace *trace, const bf_trace_source *source,
                            bf_error *error);

void bf_replayed_trace_clear(bf_replayed_trace *trace);

#endif
