/* A snapshot from /proc/kpageflags. */
#ifndef BFRAG_READ_KERNEL_KPAGEFLAGS_H
#define BFRAG_READ_KERNEL_KPAGEFLAGS_H

#include "base/error.h"
#include "base/pool.h"
#include "model/page_summary.h"

/*
 * Sets the snapshot's format, orders, pageblock order, page summary and one zone, named "all". They
 * live in `pool`. The file tells nothing else, so the other fields are left as they are.
 */
bool bf_kpageflags_read(bf_snapshot *snapshot, const char *path, unsigned orders,
                        unsigned pageblock_order, bf_pool *pool, bf_error *error);

#endif
