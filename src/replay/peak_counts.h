/*
 * A trace reduced to counts of live blocks at a few peaks, with no order, lifetime or address.
 * Random requests and random frees lead from each peak to the next, as in Bromley's model.
 */
#ifndef BFRAG_REPLAY_PEAK_COUNTS_H
#define BFRAG_REPLAY_PEAK_COUNTS_H

#include "model/allocator_config.h"
#include "replay/stored_trace.h"

enum { BF_MAX_PEAKS = 16 }; /* more would cost a long trace as much as replaying it */

/* Counts go by the sizes of `scheme`. */
typedef struct {
    uint64_t *kept; /* the fewest that were live since the last peak */
    uint64_t *live;
} bf_peak;

typedef struct {
    const bf_scheme *scheme;
    bf_peak peaks[BF_MAX_PEAKS];
    size_t peak_count;
    uint64_t *first;   /* size s has at most first[s + 1] - first[s] blocks at any peak */
    uint64_t requests; /* in passing through all the peaks */
    bf_pool pool;
} bf_peak_counts;

/*
 * There is one peak for each turnover: as many frees as the most blocks ever live. It borrows the
 * scheme, which must have a block for every request. Clear the counts even if this fails.
 */
bool bf_peak_counts_init(bf_peak_counts *peak_counts, const bf_scheme *scheme, uint64_t header,
                         const bf_stored_trace *stored, bf_error *error);
void bf_peak_counts_clear(bf_peak_counts *peak_counts);

/*
 * Whether most random runs have no failure in the config's memory. Every arena gets the same draws.
 * The requests and frees played are added to `events`.
 */
bool bf_peak_counts_fit(bool *fits, uint64_t *events, const bf_peak_counts *peak_counts,
                        const bf_allocator_config *config, bf_error *error);

#endif
