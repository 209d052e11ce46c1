/* The worst case, as text and as JSON. A JSON writer adds members to an object that is open. */
#ifndef BFRAG_WRITE_GUARANTEE_H
#define BFRAG_WRITE_GUARANTEE_H

#include "guarantee/ranking.h"
#include "write/json.h"

/* What was asked. */
typedef struct {
    const bf_case *subject;
    const bf_guarantee_options *options;
    const char *notes; /* a line each */
    bool explain;
} bf_guarantee_view;

void bf_text_guarantee(bf_buffer *out, const bf_guarantee_view *view, const bf_guarantee *result);
void bf_json_guarantee(bf_json_writer *writer, const bf_guarantee_view *view,
                       const bf_guarantee *result);
void bf_text_ranking(bf_buffer *out, const bf_guarantee_view *view, const bf_ranking *ranking);
void bf_json_ranking(bf_json_writer *writer, const bf_guarantee_view *view,
                     const bf_ranking *ranking);

/* A line for each given limit that the trace itself breaks. */
void bf_put_broken_limits(bf_buffer *out, const bf_guarantee_options *options,
                          const bf_guarantee *result);

/* What the allocator must be like, a sentence or two a line. `result` is NULL for a ranking. */
void bf_put_assumptions(bf_buffer *out, const bf_case *subject, const bf_guarantee *result);

/* The failing trace, in the .rep format. */
void bf_put_witness(bf_buffer *out, const bf_guarantee *result);

#endif
