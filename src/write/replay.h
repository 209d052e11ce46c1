/* The results of a replay. */
#ifndef BFRAG_WRITE_REPLAY_H
#define BFRAG_WRITE_REPLAY_H

#include "replay/replay_set.h"
#include "report/page.h"
#include "write/json.h"
#include "write/text.h"

/* The settings, in a sentence. */
void bf_describe_rig(bf_buffer *out, const bf_rig *rig);

/* A heading, and a row for each allocator. */
void bf_grid_contest(bf_grid *grid, const bf_contest *contest);

void bf_text_contest(bf_buffer *out, const bf_contest *contest);
void bf_json_contest(bf_json_writer *writer, const bf_contest *contest);

void bf_text_steps(bf_buffer *out, const bf_contestant *contestant, const bf_rig *rig);
void bf_json_steps(bf_json_writer *writer, const bf_steps *steps);

/* A heading, the table, and a plot over time for each allocator. */
void bf_page_add_contest(bf_page *page, const bf_workload *workload, const bf_contest *contest);

extern const char *const bf_failure_phrases[];

#endif
