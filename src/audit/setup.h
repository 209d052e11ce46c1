/* From a case's file and a log's to a finished audit. */
#ifndef BFRAG_AUDIT_SETUP_H
#define BFRAG_AUDIT_SETUP_H

#include "audit/audit.h"
#include "read/case/reader.h"

/* Its requests are NULL if it has none, and its scheme is left empty. Clear it even if this fails.
 */
bool bf_audit_case_load(bf_case *subject, const char *path, const bf_flags *flags, bf_error *error);

/* Reads the log into the audit, and finishes that. `pool` owns what the workload points to. */
bool bf_audit_read_log(bf_audit *audit, bf_workload *workload, const bf_trace_source *log,
                       bf_pool *pool, bf_error *error);

#endif
