/* The top block that suits a family to a workload in a given memory (docs/tables.md). */
#ifndef BFRAG_ESTIMATE_TOP_BLOCK_H
#define BFRAG_ESTIMATE_TOP_BLOCK_H

#include "base/job.h"
#include "model/table.h"

/*
 * Finds the max_block under which `spec`, a family with a memory, is estimated to waste least.
 * Of `subject` it reads only the requests, header and protocol, and not the seed or the runs.
 * A max_block in `spec` is a ceiling. If the roots are listed, or no top block serves the
 * requests, its own max_block is given back. It makes at most five estimates.
 */
bool bf_choose_top_block(uint64_t *max_block, const bf_case *subject, const bf_scheme_spec *spec,
                         const bf_job *job, bf_error *error);

/* In a table of one axis, does so for each row from `first` on that has no max_block. */
bool bf_choose_top_blocks(bf_table *table, size_t first, const bf_job *job, bf_error *error);

#endif
