/* /proc/zoneinfo, which gives the marks of the free lists beside it. */
#ifndef BFRAG_READ_KERNEL_ZONEINFO_H
#define BFRAG_READ_KERNEL_ZONEINFO_H

#include "read/kernel/free_lists.h"

/* It starts zeroed, but for `reader`. */
typedef struct {
    bf_lists_reader *reader;
    bf_zone_marks *zone; /* being read, or NULL between two copies of the file */
    uint64_t zone_line;
    bool per_node; /* the counters without "zone" in their names are a whole node's */
} bf_zoneinfo;

bool bf_zoneinfo_begin_zone(bf_zoneinfo *info, uint64_t node, const char *name);

/* Takes a line, if it is within zoneinfo. */
bool bf_zoneinfo_take(bf_zoneinfo *info, const char *line);

/* Ends a copy of the file, if one is being read. */
bool bf_zoneinfo_end(bf_zoneinfo *info);

#endif
