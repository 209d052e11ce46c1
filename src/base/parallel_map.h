/* Makes items on all threads and delivers them in order, holding only a few at a time. */
#ifndef BFRAG_BASE_PARALLEL_MAP_H
#define BFRAG_BASE_PARALLEL_MAP_H

#include "base/error.h"
#include "base/job.h"

typedef struct {
    uint64_t count;
    const char *task; /* for the progress bar */
    bool divisible;   /* an item can use many threads, so a few items are made one after another */
    /* Called on any thread, with the job for any parallel work of its own. NULL is no memory. */
    void *(*make)(void *context, uint64_t index, const bf_job *job);
    /* Called on one thread at a time. It takes the item over. */
    void (*deliver)(void *context, void *item);
    bool (*flush)(void *context, bf_error *error); /* after a few deliveries */
    void (*discard)(void *item);
    void *context;
} bf_parallel_map;

/* Stops at the first failure. */
bool bf_parallel_map_run(const bf_parallel_map *work, const bf_job *job, bf_error *error);

#endif
