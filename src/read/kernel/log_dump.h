/* One Mem-Info dump, put together from its words as the reader's current snapshot. */
#ifndef BFRAG_READ_KERNEL_LOG_DUMP_H
#define BFRAG_READ_KERNEL_LOG_DUMP_H

#include "read/kernel/free_lists.h"
#include "read/kernel/log_token.h"

/* It starts zeroed, but for `reader`. */
typedef struct {
    bf_lists_reader *reader;
    bf_zone_marks *marks;  /* whose figures are being read, or NULL */
    bf_holdings pages;     /* the machine's counters, which come before the size of a page */
    uint64_t cma_pages;    /* that are free in the machine */
    uint64_t huge_pages;   /* whose size is still to come */
    uint64_t damaged_line; /* or 0 */

    bool open; /* a zone's lists wait for their total */
    bool after_equals;
    uint64_t node;
    char name[BF_ZONE_NAME_BYTES];
    unsigned cell_count;
    bf_log_token cells[BF_SNAPSHOT_MAX_ORDERS];
    bf_letters letters[BF_SNAPSHOT_MAX_ORDERS];
} bf_log_dump;

/* Whether a dump may begin with this word; and whether this one has had it, or gone past it. */
bool bf_dump_may_begin(const bf_log_token *token);
bool bf_dump_is_past(const bf_log_dump *dump, const bf_log_token *token, uint64_t node);

/* `node` is the one last named. `cursor` is just past the token, and may move on. */
bool bf_dump_add(bf_log_dump *dump, const bf_log_token *token, uint64_t node, const char **cursor);

/* Completes the snapshot, warns of damage, and starts afresh. */
void bf_dump_finish(bf_log_dump *dump);

#endif
