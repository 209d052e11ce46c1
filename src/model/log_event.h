/* What an allocator did, as a log with addresses tells it (docs/audit.md). */
#ifndef BFRAG_MODEL_LOG_EVENT_H
#define BFRAG_MODEL_LOG_EVENT_H

#include "base/error.h"

#define BF_NO_ADDRESS UINT64_MAX

typedef enum {
    BF_LOG_ALLOCATE,
    BF_LOG_FREE, /* its address is BF_NO_ADDRESS if the log names the block by an unknown id */
    BF_LOG_FAIL,
    BF_LOG_FREE_RANGE, /* a kernel frees parts of blocks, and blocks from before the trace */
    BF_LOG_UNPLACED,   /* an allocation whose address the log leaves out */
    BF_LOG_NOTHING     /* such as free(NULL) */
} bf_log_action;

typedef struct {
    uint64_t line;
    uint64_t address;
    uint64_t words;
    bf_log_action action;
    bool resizes; /* the second half of a realloc; the first was the free of its old block */
} bf_log_event;

typedef struct {
    bool (*hear)(void *context, const bf_log_event *event, bf_error *error);
    void *context;
} bf_log_listener;

#endif
