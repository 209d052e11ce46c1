/* What the readers of free lists in text share. */
#ifndef BFRAG_READ_KERNEL_FREE_LISTS_H
#define BFRAG_READ_KERNEL_FREE_LISTS_H

#include "read/input.h"
#include "read/kernel/snapshot.h"

typedef struct {
    bf_input input;
    const char *format;
    const bf_snapshot_options *options;
    const bf_job *job;
    bf_snapshot_series *series;
    bf_snapshot current; /* not yet in the series */
    bf_pool *pool;
    bf_error *error;
} bf_lists_reader;

/* Fails, at the line last read. */
#define BF_LISTS_REJECT(reader, ...)                                                               \
    BF_REJECT_AT((reader)->error, (reader)->input.place, __VA_ARGS__)

/* Each reads the whole input. The first is for buddyinfo and pagetypeinfo. */
bool bf_lists_read_proc(bf_lists_reader *reader);
bool bf_lists_read_log(bf_lists_reader *reader);
bool bf_lists_read_table(bf_lists_reader *reader);

/* Gives each line to `take`, which may change it. Stops at the first failure. */
bool bf_lists_each_line(bf_lists_reader *reader, bool (*take)(void *context, char *line),
                        void *context);

/* The zone, or NULL. */
bf_zone *bf_lists_find_zone(const bf_snapshot *snapshot, uint64_t node, const char *name);

/* Adds an empty zone to the snapshot. Its older zones may move. */
bool bf_lists_add_zone(bf_zone **zone, bf_lists_reader *reader, bf_snapshot *snapshot,
                       uint64_t node, const char *name);

/* A printable copy of a short text, without blanks at its ends. NULL means no memory. */
const char *bf_lists_keep(bf_lists_reader *reader, const char *text, size_t length);

/* Checks the current snapshot, if it has a zone, moves it to the series, and starts another. */
bool bf_lists_finish(bf_lists_reader *reader);

void bf_lists_warn(const bf_lists_reader *reader, uint64_t line, const char *message);

#endif
