/* Files that people have to hand but that hold no requests (docs/workloads.md). */
#ifndef BFRAG_READ_FOREIGN_H
#define BFRAG_READ_FOREIGN_H

#include "read/json.h"

/* What every refusal of an unknown file says. */
#define BF_UNKNOWN_FILE "this is no histogram or trace that is known here"

typedef struct bf_foreign bf_foreign;

/* What the start of a file shows it to be, or NULL. */
const bf_foreign *bf_foreign_find(const char *preview);

/* Fails, saying what the file is and what to capture instead. */
bool bf_foreign_refuse(const bf_foreign *kind, const char *source, bf_error *error);

/* Reads JSON, and fails unless it is requests or holds them. */
bool bf_read_requests_json(const bf_json **document, bf_input *input, bf_pool *pool,
                           bf_error *error);

#endif
