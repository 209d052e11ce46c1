/* Reads snapshots of free lists, in any of their formats. */
#ifndef BFRAG_READ_KERNEL_SNAPSHOT_H
#define BFRAG_READ_KERNEL_SNAPSHOT_H

#include "base/error.h"
#include "base/job.h"
#include "base/pool.h"
#include "model/snapshot.h"
#include "read/snapshot_formats.h"

/* Zero is "not given". */
typedef struct {
    const char *input_format; /* one of bf_snapshot_formats */
    uint64_t page_size;       /* `page`, in bytes */
    unsigned orders;          /* `orders` */
    uint64_t pageblock_size;  /* `pageblock`, in bytes; for kpageflags */
} bf_snapshot_options;

/*
 * Appends the file's snapshots, at least one, to the series. "-" is standard input. What they
 * point to lives in `pool`. The caller frees series->items, even if this fails.
 */
bool bf_snapshot_load(bf_snapshot_series *series, const char *path,
                      const bf_snapshot_options *options, const bf_job *job, bf_pool *pool,
                      bf_error *error);

#endif
