/* What every public call does on its way in and out. */
#ifndef BFRAG_API_CALL_H
#define BFRAG_API_CALL_H

#include <locale.h>

#include "base/error.h"
#include "base/job.h"

typedef struct {
    bf_error error;
    locale_t callers;
} bf_call;

/* Puts this thread in the C locale until the call ends. End it even if this fails. */
bool bf_call_begin(bf_call *call);

/* These give the status, and copy a failure to `error` unless that is NULL. */
bfrag_status bf_call_fail(const bf_error *cause, bfrag_error *error);
bfrag_status bf_call_end(bf_call *call, bool ok, bfrag_error *error);

/* Begins a call that makes a handle, and gives it zeroed, or NULL. */
void *bf_call_begin_new(bf_call *call, size_t size);

/* A whole call, as bfrag_case_parse. Its errors name `source` as their place. */
bfrag_case *bf_call_parse_case(const char *json, size_t length, const char *source,
                               bfrag_error *error);

bool bf_call_job(bf_job *job, unsigned threads, bf_error *error);
bool bf_call_check_runs(uint64_t runs, bf_error *error);

#endif
