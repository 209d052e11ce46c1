/* Histograms and traces (docs/workloads.md). */
#ifndef BFRAG_READ_WORKLOAD_H
#define BFRAG_READ_WORKLOAD_H

#include "base/job.h"
#include "model/workload.h"
#include "read/input.h"

/* How to read a file, as typed in a flag or in a case. NULL is the default. */
typedef struct {
    const char *input_format;
    const char *weighting;
    const char *column;
    const char *histogram;
    const char *pid;
    const char *decimal_mark;
    const char *skip_damaged;
    const char *max_request;
    const bf_job *job;
} bf_source_options;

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

/* BF_MAX_SIZE if the option is absent. */
bool bf_read_max_request(uint64_t *most, const bf_source_options *options, bf_error *error);

#endif
