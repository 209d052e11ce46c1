/* A case as a file that stands alone: its requests are written out, not named by a path. */
#ifndef BFRAG_WRITE_CASE_H
#define BFRAG_WRITE_CASE_H

#include "model/case.h"
#include "write/json.h"

/* The scheme spec is `splits` with no repeats, or `sizes`. The case need not be built. */
void bf_json_case(bf_json_writer *writer, const char *key, const bf_case *subject);
void bf_json_scheme_spec(bf_json_writer *writer, const bf_scheme_spec *spec);

/* Such as 48+16, or 3x16. */
void bf_put_parts(bf_buffer *out, const bf_scheme *scheme, const bf_rule *rule);

#endif
