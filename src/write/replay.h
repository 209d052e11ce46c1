/* The results of a replay. */
#ifndef BFRAG_WRITE_REPLAY_H
#define BFRAG_WRITE_REPLAY_H

#include "replay/replay_set.h"
#include "write/json.h"
#include "write/render.h"
#include "write/text.h"

/* The settings, in a sentence. */
void bf_describe_replay_settings(bf_buffer *out, const bf_replay_set *set);

/* A heading, and a row for each allocator. */
void bf_table_replay_set(bf_buffer *out, const bf_replay_set *set, bf_format format);

void bf_text_replay_set(bf_buffer *out, const bf_replay_set *set);
void bf_json_replay_set(bf_json_writer *writer, const bf_replay_set *set);

void bf_text_steps(bf_buffer *out, const bf_replay_result *result,
                   const bf_allocator_config *config);
void bf_json_steps(bf_json_writer *writer, const bf_steps *steps);

extern const char *const bf_failure_phrases[];

#endif
