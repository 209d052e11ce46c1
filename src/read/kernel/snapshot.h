/* Reads snapshots of free lists, in any of their formats. */
#ifndef BFRAG_READ_KERNEL_SNAPSHOT_H
#define BFRAG_READ_KERNEL_SNAPSHOT_H

#include "base/error.h"
#include "base/job.h"
#include "base/pool.h"
#include "read/snapshot_formats.h"
#include "snapshot/series.h"

/* Zero is "not given". */
typedef struct {
    const char *input_format; /* one of bf_snapshot_formats */
    uint64_t page_size;       /* `page`, in bytes */
    unsigned orders;          /* `orders` */
    uint64_t pageblock_size;  /* `pageblock`, in bytes; for kpageflags */
} bf_snapshot_options;

/*
 * Reads the files into an empty series, which then has at least one snapshot. "-" is standard
 * input. A page summary lives in `pool`. The caller clears the series, even if this fails.
 */
bool bf_snapshots_load(bf_snapshot_series *series, char *const *paths, size_t count,
                       const bf_snapshot_options *options, const bf_job *job, bf_pool *pool,
                       bf_error *error);

#endif
