/* Allowed traces that make the reference allocator fail. It shares no code with the proof. */
#ifndef BFRAG_GUARANTEE_ADVERSARY_H
#define BFRAG_GUARANTEE_ADVERSARY_H

#include "base/job.h"
#include "guarantee/load.h"
#include "model/case.h"
#include "model/workload.h"

typedef struct {
    bf_free_list free_list; /* queue or stack */
    uint64_t seed;
    uint64_t effort; /* percent of the usual work; 0 plays only the plain script */
} bf_adversary_options;

/* It starts zeroed. An event's `words` is a request, and its `slot` a block's id. */
typedef struct {
    bool too_long;          /* no trace was tried, as it would pass the limit on events */
    uint64_t failing_roots; /* the trace failed in so many top roots; 0 if there is no such trace */
    bf_event *events;       /* up to and including the request that failed */
    size_t event_count;
} bf_attack;

/*
 * It ignores the scheme's roots but for the top size. The failure has been confirmed by playing
 * the events in exactly that many roots. Clear the attack even if this fails.
 */
bool bf_attack_find(bf_attack *attack, const bf_load *load, const bf_adversary_options *options,
                    const bf_job *job, bf_error *error);

/*
 * Plays the events in the scheme's own roots, leftovers included. `failed_at` is the index of the
 * first request that fails, or SIZE_MAX.
 */
bool bf_attack_replay(size_t *failed_at, const bf_attack *attack, const bf_load *load,
                      bf_free_list free_list, bf_error *error);

/* Whether a trace made for the scheme's own roots, which include leftovers, fails in them. */
bool bf_attack_with_leftovers(bool *failed, const bf_load *load,
                              const bf_adversary_options *options, const bf_job *job,
                              bf_error *error);
void bf_attack_clear(bf_attack *attack);

#endif
