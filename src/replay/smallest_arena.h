/* The smallest arena in which a trace has no failure. A larger one need not do better. */
#ifndef BFRAG_REPLAY_SMALLEST_ARENA_H
#define BFRAG_REPLAY_SMALLEST_ARENA_H

#include "replay/peak_counts.h"
#include "replay/replay.h"

/* In events: a buddy system plays them in about half a second. */
enum { BF_SCAN_BUDGET = 20000000 };

/* If `fits` equals `none_below`, it is the smallest. */
typedef struct {
    uint64_t fits; /* 0 if no arena was found */
    uint64_t none_below;
    uint64_t fails; /* the next smaller arena than `fits` */
} bf_smallest_arena;

typedef struct {
    uint64_t budget;  /* events left for looking below the arena that bisection finds */
    uint64_t floor;   /* no smaller arena is tried, or 0 */
    uint64_t ceiling; /* only smaller arenas are tried, or 0 */
} bf_scan;

/* It ignores the config's memory, and takes what it spends from the budget. */
bool bf_find_smallest_arena(bf_smallest_arena *found, const bf_allocator_kind *kind,
                            const bf_allocator_config *config, const bf_stored_trace *stored,
                            bf_scan *scan, bf_error *error);

/*
 * The same search for a buddy system, on the trace's peak counts and not on its events. They
 * fit in the scan's ceiling, and `*arena` is that unless a smaller arena is found.
 */
bool bf_find_smallest_for_peak_counts(uint64_t *arena, const bf_peak_counts *peak_counts,
                                      const bf_allocator_config *config,
                                      const bf_stored_trace *stored, bf_scan *scan,
                                      bf_error *error);

#endif
