/* What is done with the adversary's trace: confirming that it fails, and shortening it. */
#ifndef BFRAG_GUARANTEE_ADVERSARY_TRACE_H
#define BFRAG_GUARANTEE_ADVERSARY_TRACE_H

#include "guarantee/adversary.h"

/*
 * Lowers `failing_roots` until the events fail in so many, and cuts them off at the failure. It
 * adds to `work`. A trace that the load does not allow is BFRAG_FAILED.
 */
bool bf_attack_confirm(bf_attack *attack, const bf_load *load, bf_free_list free_list,
                       uint64_t *work, bf_error *error);

/* Drops events that a confirmed failure does not need, if the trace is short. */
bool bf_attack_shorten(bf_attack *attack, const bf_load *load, bf_free_list free_list,
                       bf_error *error);

#endif
