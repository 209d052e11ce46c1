/* The audit of a log. `workload` is what its reader made of it. */
#ifndef BFRAG_WRITE_AUDIT_H
#define BFRAG_WRITE_AUDIT_H

#include "audit/audit.h"
#include "model/workload.h"
#include "write/json.h"

void bf_text_audit(bf_buffer *out, const bf_audit *audit, const char *path,
                   const bf_workload *workload);
void bf_json_audit(bf_json_writer *writer, const bf_audit *audit, const char *path,
                   const bf_workload *workload);

/* Words that both formats have: what is wrong, with no line break; and the notes, a line each. */
void bf_describe_violation(bf_buffer *out, const bf_audit_heap *heap, const bf_violation *v);
void bf_audit_notes(bf_buffer *out, const bf_audit *audit, const bf_workload *workload);

#endif
