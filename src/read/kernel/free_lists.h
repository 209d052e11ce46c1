/* What the readers of free lists in text share. */
#ifndef BFRAG_READ_KERNEL_FREE_LISTS_H
#define BFRAG_READ_KERNEL_FREE_LISTS_H

#include "read/kernel/snapshot.h"
#include "read/paste.h"

enum { BF_LABEL_BYTES = 160 /* of a timestamp, or of a list of flags */ };

#define BF_ONLY_ZONE "all"

typedef struct {
    bf_input input;
    bf_place place; /* of the line last given */
    const char *format;
    const bf_snapshot_options *options;
    const bf_job *job;
    bf_snapshot_series *series;
    bf_snapshot current;  /* not yet in the series */
    bf_pool pool;         /* of that snapshot alone */
    bf_snapshot zoneinfo; /* marks that wait for their free lists, even in a later file */
    bf_pool zoneinfo_pool;
    bool has_zoneinfo; /* this file has */
    bf_error *error;
} bf_lists_reader;

#define BF_LISTS_REJECT(reader, ...) BF_REJECT_AT((reader)->error, (reader)->place, __VA_ARGS__)

/* Each reads the whole input. The first is for buddyinfo, pagetypeinfo and zoneinfo. */
bool bf_lists_read_proc(bf_lists_reader *reader);
bool bf_lists_read_log(bf_lists_reader *reader);
bool bf_lists_read_table(bf_lists_reader *reader);
bool bf_lists_read_drm(bf_lists_reader *reader);
bool bf_lists_read_spans(bf_lists_reader *reader);
bool bf_lists_read_metrics(bf_lists_reader *reader);

/* Gives each line, cleaned, to `take`, which may change it. Stops at the first failure. */
bool bf_lists_each_line(bf_lists_reader *reader, bf_paste_kind kind,
                        bool (*take)(void *context, char *line), void *context);

/* That of the current snapshot so far, or else the one that it would be given. */
uint64_t bf_lists_page_size(const bf_lists_reader *reader);

/* The zone or its marks, or NULL. */
bf_zone *bf_lists_find_zone(const bf_snapshot *snapshot, uint64_t node, const char *name);
bf_zone_marks *bf_lists_find_marks(const bf_snapshot *snapshot, uint64_t node, const char *name);

/*
 * Adds a zone with room for BF_SNAPSHOT_MAX_ORDERS to the current snapshot. With no name, it is all
 * of the memory. The older zones may move.
 */
bool bf_lists_add_zone(bf_zone **zone, bf_lists_reader *reader, uint64_t node, const char *name);

/* Likewise adds marks that give nothing yet, to the current snapshot or to `zoneinfo`. */
bool bf_lists_add_marks(bf_zone_marks **marks, bf_lists_reader *reader, bf_snapshot *snapshot,
                        uint64_t node, const char *name);

/* Adds to the holder that a counter such as "active_anon" belongs to, if any. */
void bf_lists_count_holder(bf_holdings *holdings, const char *counter, uint64_t amount);

/* A printable copy of a short text, without blanks at its ends. */
void bf_lists_label(char label[BF_LABEL_BYTES], const char *text, size_t length);

/* The same, for the current snapshot. NULL means no memory. */
const char *bf_lists_keep(bf_lists_reader *reader, const char *text, size_t length);

/* Adds a line to the current snapshot's notes. */
void bf_lists_note(bf_lists_reader *reader, const char *format, ...) BF_PRINTF(2, 3);

/* Checks the current snapshot, if it shows anything, moves it to the series, and starts another. */
bool bf_lists_finish(bf_lists_reader *reader);

/* Its last step, for a copy of the current snapshot. The series takes over `pool`. */
bool bf_lists_add(bf_lists_reader *reader, bf_snapshot snapshot, bf_pool *pool);

/* Drops the current snapshot. */
void bf_lists_discard(bf_lists_reader *reader);

/* Gives `zoneinfo` to the series' last snapshot, unless that has marks, or is not from /proc. */
bool bf_lists_join_zoneinfo(bf_lists_reader *reader);

void bf_lists_warn(const bf_lists_reader *reader, uint64_t line, const char *message);

#endif
