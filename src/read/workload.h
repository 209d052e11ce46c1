/* Histograms and traces (docs/workloads.md). */
#ifndef BFRAG_READ_WORKLOAD_H
#define BFRAG_READ_WORKLOAD_H

#include "model/log_event.h"
#include "read/source_options.h"

typedef struct bf_trace_source {
    const char *path;
    bf_source_options options;
} bf_trace_source;

/*
 * Reads the input into the last component of workload->requests, which is empty so far, and adds
 * to its label and notes. `listener` may be NULL; if it is not, the file must be a trace.
 */
bool bf_workload_read(bf_workload *workload, bf_input *input, const bf_source_options *options,
                      const bf_listener *listener, bf_error *error);

/* The same, from a path into new requests that `pool` owns, with max_request applied. */
bool bf_workload_load(bf_workload *workload, const char *path, const bf_source_options *options,
                      const bf_listener *listener, bf_pool *pool, bf_error *error);

/* The same, for a trace with addresses. If it allocates nothing, its component has no bins. */
bool bf_workload_load_log(bf_workload *workload, const char *path, const bf_source_options *options,
                          const bf_log_listener *log, bf_pool *pool, bf_error *error);

#endif
