/* What a histogram or a trace holds, and the events of a trace. */
#ifndef BFRAG_MODEL_WORKLOAD_H
#define BFRAG_MODEL_WORKLOAD_H

#include "model/requests.h"

typedef enum { BF_BY_LIFETIME, BF_BY_COUNT, BF_AT_PEAK } bf_weighting;
extern const char *const bf_weighting_names[];

/* A column that was taken from a table. */
typedef struct {
    size_t number; /* from 1; 0 for none */
    char name[72];
} bf_table_column;

typedef struct {
    const char *format;
    bool is_trace;
    bool has_mobility;   /* the trace says which blocks can be moved */
    bool names_pfns;     /* and it is a kernel's */
    bool hides_reallocs; /* it shows each as an ordinary free and an ordinary allocation */
    bool counted; /* `allocations` is known; the counts after it are known only for a trace */
    bool has_scaled_weights; /* so it is not: their heading is such as "count (K)" */
    uint64_t allocations;
    uint64_t frees; /* of blocks that were live */
    uint64_t unmatched_frees;
    uint64_t never_freed;
    uint64_t peak_live; /* requested words */
    bf_weighting weighting;
    char choice[96];             /* which column, histogram or process was taken, or "" */
    bf_table_column size_column; /* or that of a bin's low end */
    bf_table_column high_column;
    bf_table_column weight_column;
    bf_requests *requests; /* one component, whose bins are in order and apart */
} bf_workload;

/* A slot names a live block. Slots are reused, so they stay below the most blocks ever live. */
typedef struct {
    uint64_t words;
    uint32_t slot;
    bool frees;
    bool resizes; /* a realloc's new block: the event just before freed its old one, in this slot */
} bf_event;

typedef struct {
    bool (*hear)(void *context, bf_event event, bf_error *error);
    void *context;
    /* Given what the file calls the block of the next event, an allocation. May be NULL. */
    void (*hear_name)(void *context, const char *name);
} bf_listener;

#endif
