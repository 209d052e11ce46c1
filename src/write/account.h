/* The roots, the whole account and the slabs of a case. */
#ifndef BFRAG_WRITE_ACCOUNT_H
#define BFRAG_WRITE_ACCOUNT_H

#include "bounds/bounds.h"
#include "write/json.h"

/* Each writes nothing for a case that it does not concern. */
void bf_text_roots(bf_buffer *out, const bf_case *subject);
void bf_text_account(bf_buffer *out, const bf_case *subject, const bf_bounds *bounds);
void bf_text_slabs(bf_buffer *out, const bf_case *subject, const bf_demand *demand);
void bf_json_account(bf_json_writer *writer, const bf_case *subject, const bf_bounds *bounds);
void bf_json_slab(bf_json_writer *writer, const bf_case *subject, const bf_demand *demand,
                  uint32_t size);

#endif
