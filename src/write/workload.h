/* What a histogram or a trace holds. */
#ifndef BFRAG_WRITE_WORKLOAD_H
#define BFRAG_WRITE_WORKLOAD_H

#include "model/profile.h"
#include "model/workload.h"
#include "write/json.h"

/* The file and its counts. */
void bf_text_source(bf_buffer *out, const bf_workload *workload);
void bf_json_source(bf_json_writer *writer, const bf_workload *workload);

void bf_text_profile(bf_buffer *out, const bf_component *component, const bf_profile *profile);
void bf_json_profile(bf_json_writer *writer, const bf_component *component,
                     const bf_profile *profile);

/* The members of a "requests" object that gives these bins. */
void bf_json_bins(bf_json_writer *writer, const bf_component *component);

/* A number that reads back exactly. */
void bf_json_rational(bf_json_writer *writer, const char *key, const mpq_t value);

#endif
