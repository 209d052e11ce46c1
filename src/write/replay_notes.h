/* What the figures of a replay do not say for themselves. Every format shows these. */
#ifndef BFRAG_WRITE_REPLAY_NOTES_H
#define BFRAG_WRITE_REPLAY_NOTES_H

#include "replay/replay_set.h"

/* Appends the notes, a line each. */
void bf_replay_notes(bf_buffer *out, const bf_replay_set *set);

/* Appends two sentences if the trace was seen to fail in the predicted arena, or a larger one. */
void bf_note_low_prediction(bf_buffer *out, const bf_arena_need *need);

#endif
