/* Whether a trace fits a buddy system's arena: a replay that measures nothing, and so is quick. */
#ifndef BFRAG_REPLAY_FIT_H
#define BFRAG_REPLAY_FIT_H

#include "model/allocator_config.h"
#include "replay/stored_trace.h"

/* The config must state its memory. The events played are added to `events`. */
bool bf_buddy_fits(bool *fits, uint64_t *events, const bf_allocator_config *config,
                   const bf_stored_trace *stored, bf_error *error);

#endif
