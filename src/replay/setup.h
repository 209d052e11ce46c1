/* From options and a trace's file to a finished replay set. */
#ifndef BFRAG_REPLAY_SETUP_H
#define BFRAG_REPLAY_SETUP_H

#include "model/partial_case.h"
#include "read/workload.h"
#include "replay/page_set.h"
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
    uint64_t pointer_size;
} bf_allocator_options;

/* The config borrows from the partial case, whose scheme and memory may be absent. */
bool bf_allocator_config_init(bf_allocator_config *config, const bf_partial_case *partial,
                              const bf_allocator_options *options, bf_error *error);

/* Every allocator's name, by number, with the page allocators last; NULL just past those. */
const char *bf_allocator_name(size_t index);

/* The name buddy is a page allocator's, and an ordinary one's. */
typedef struct {
    bf_page_options pages;
    const char *page_only; /* an allocator that was named, and is only of that sort; or NULL */
    const char *ordinary_only;
} bf_allocator_choice;

/*
 * Gives the plan and the choice the allocators in a list with commas, each once and in that order.
 * With no list, the plan gets every kind, but those with a layout only if it says `with_layouts`.
 */
bool bf_choose_allocators(bf_replay_plan *plan, bf_allocator_choice *choice, const char *list,
                          bf_pool *pool, bf_error *error);

/* `pool` owns what the workload points to. Clear the stored trace even if this fails. */
bool bf_stored_trace_load(bf_stored_trace *stored, bf_workload *workload,
                          const bf_trace_source *source, bf_pool *pool, bf_error *error);

#endif
