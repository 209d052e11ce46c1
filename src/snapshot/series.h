/* Snapshots in order of time. Only the last is held whole, so a long series needs no more memory.
 */
#ifndef BFRAG_SNAPSHOT_SERIES_H
#define BFRAG_SNAPSHOT_SERIES_H

#include "base/pool.h"
#include "base/spool_reader.h"
#include "model/snapshot.h"

/* A zeroed series is empty. */
typedef struct {
    size_t count;
    bf_snapshot last;
    bf_pool pool; /* of `last` */
    bf_spool earlier;
    bool has_pages; /* some snapshot has */
    bool has_letters;
} bf_snapshot_series;

/*
 * Takes over `pool`, which holds all that the snapshot points to, and leaves it empty. Only the
 * source, its format and the page summary must outlive the series by themselves.
 */
bool bf_series_add(bf_snapshot_series *series, const bf_snapshot *snapshot, bf_pool *pool,
                   bf_error *error);
void bf_series_clear(bf_snapshot_series *series);

typedef struct {
    const bf_snapshot_series *series;
    size_t number; /* of the snapshot last given, from 1 */
    bool keeps;    /* each lasts until the walk ends, and not only until the next */
    bf_spool_reader reader;
    bf_pool pool;
} bf_series_walk;

bf_series_walk bf_series_begin(const bf_snapshot_series *series, bf_error *error);

/* NULL at the end, or if reading fails. */
const bf_snapshot *bf_series_next(bf_series_walk *walk);

/* Call it however far the walk got. False if reading failed. */
bool bf_series_end(bf_series_walk *walk);

#endif
