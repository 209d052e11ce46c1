/* Allowed traces that make the reference allocator fail. It shares no code with the proof. */
#ifndef BFRAG_GUARANTEE_ADVERSARY_H
#define BFRAG_GUARANTEE_ADVERSARY_H

#include "base/job.h"
#include "guarantee/load.h"
#include "model/case.h"
#include "model/workload.h"

typedef struct {
    bf_free_list free_list;
    uint64_t seed;
    uint64_t effort; /* percent of the usual work; 0 plays only the plain script */
    uint64_t goal;   /* a failure in so many top roots ends the search; 0 for as many as it can */
} bf_adversary_options;

/* It starts zeroed. An event's `words` is a request, and its `slot` a block's id. */
typedef struct {
    bool too_long;          /* no trace was tried, as it would pass the limit on events */
    uint64_t failing_roots; /* the trace failed in so many top roots; 0 if there is no such trace */
    bf_event *events;       /* up to and including the request that failed */
    size_t event_count;
} bf_attack;

/*
 * It takes the scheme's leftover roots as they are, and ignores the number of top ones. The failure
 * has been confirmed by playing the events in exactly so many. Clear the attack even if this fails.
 */
bool bf_attack_find(bf_attack *attack, const bf_load *load, const bf_adversary_options *options,
                    const bf_job *job, bf_error *error);

/*
 * Plays the events in the scheme's own roots. `failed_at` is the index of the first request that
 * fails; or SIZE_MAX if none does, or if the load does not allow the trace that far.
 */
bool bf_attack_replay(size_t *failed_at, const bf_attack *attack, const bf_load *load,
                      bf_free_list free_list, bf_error *error);

/* Traces that need no search: one request, and live blocks that are larger than the memory. */
bool bf_attack_of_one(bf_attack *attack, uint64_t request, bf_error *error);
bool bf_attack_overfill(bf_attack *attack, const bf_load *load, bf_error *error);

/* More than any slot in the trace. */
size_t bf_attack_slots(const bf_attack *attack);

void bf_attack_clear(bf_attack *attack);

#endif
