#include "base/parallel_map.h"

#include <pthread.h>

#include "base/integer.h"

/* Threads take items a few at a time if there are many, to meet at the lock less often. */
enum {
    WINDOW = 1024, /* items held at once: more take memory, fewer leave threads behind a slow one */
    MAX_AT_ONCE = 32,     /* a small part of the window, so that many threads fit in it */
    TURNS_A_THREAD = 128, /* enough that the threads end at about the same time */
    FEW_A_THREAD = 8 /* with fewer items, threads would idle, so they share each item instead */
};

typedef struct {
    const bf_parallel_map *work;
    const bf_job *job;
    bf_error *error;
    uint64_t at_once;
    pthread_mutex_t lock; /* for all that follows */
    pthread_cond_t room;
    void *waiting[WINDOW];
    uint64_t started;
    uint64_t delivered;
    bool delivering;
    bool failed;
} pipeline;

static bool deliver(const pipeline *l, void **items, uint64_t count, bf_error *error)
{
    const bf_parallel_map *work = l->work;
    for (uint64_t i = 0; i < count; i++) {
        work->deliver(work->context, items[i]);
    }
    const bool ok = work->flush(work->context, error);
    bf_job_report(l->job, work->task, (double)(l->delivered + count) / (double)work->count);
    return ok;
}

/* Delivers what is ready. The lock is let go meanwhile, so that other threads can carry on. */
static void deliver_ready(pipeline *l)
{
    l->delivering = true;
    while (!l->failed && l->waiting[l->delivered % WINDOW] != NULL) {
        void *items[MAX_AT_ONCE];
        uint64_t count = 0;
        for (; count < MAX_AT_ONCE && l->waiting[(l->delivered + count) % WINDOW] != NULL;
             count++) {
            items[count] = l->waiting[(l->delivered + count) % WINDOW];
            l->waiting[(l->delivered + count) % WINDOW] = NULL;
        }
        bf_error error;
        (void)pthread_mutex_unlock(&l->lock);
        const bool ok = deliver(l, items, count, &error);
        (void)pthread_mutex_lock(&l->lock);
        if (!ok) {
            *l->error = error;
            l->failed = true;
        }
        l->delivered += count;
        (void)pthread_cond_broadcast(&l->room);
    }
    l->delivering = false;
}

static void work_on(pipeline *l, const bf_job *inner)
{
    (void)pthread_mutex_lock(&l->lock);
    while (!l->failed && l->started < l->work->count) {
        if (l->started + l->at_once - l->delivered > WINDOW) {
            (void)pthread_cond_wait(&l->room, &l->lock);
            continue;
        }
        const uint64_t first = l->started;
        const uint64_t count = bf_min(l->at_once, l->work->count - first);
        void *items[MAX_AT_ONCE];
        l->started += count;
        (void)pthread_mutex_unlock(&l->lock);
        for (uint64_t i = 0; i < count; i++) {
            items[i] = l->work->make(l->work->context, first + i, inner);
        }
        (void)pthread_mutex_lock(&l->lock);
        for (uint64_t i = 0; i < count; i++) {
            l->waiting[(first + i) % WINDOW] = items[i];
            if (items[i] == NULL) {
                (void)BF_NO_MEMORY(l->error);
                l->failed = true;
                (void)pthread_cond_broadcast(&l->room);
            }
        }
        if (!l->delivering) {
            deliver_ready(l);
        }
    }
    (void)pthread_mutex_unlock(&l->lock);
}

bool bf_parallel_map_run(const bf_parallel_map *work, const bf_job *job, bf_error *error)
{
    pipeline l = {.work = work,
                  .job = job,
                  .error = error,
                  .lock = PTHREAD_MUTEX_INITIALIZER,
                  .room = PTHREAD_COND_INITIALIZER};
    const int threads = bf_job_threads(job);
    l.at_once = work->divisible
                    ? 1
                    : bf_min(work->count / TURNS_A_THREAD / (uint64_t)threads + 1, MAX_AT_ONCE);
    if (work->divisible && work->count < FEW_A_THREAD * (uint64_t)threads) {
        work_on(&l, work->count == 1 ? job : &(bf_job){.threads = threads});
    } else {
#pragma omp parallel num_threads(threads)
        work_on(&l, &(bf_job){.threads = 1});
    }
    for (size_t i = 0; i < WINDOW; i++) {
        if (l.waiting[i] != NULL) {
            work->discard(l.waiting[i]);
        }
    }
    (void)pthread_cond_destroy(&l.room);
    (void)pthread_mutex_destroy(&l.lock);
    return !l.failed;
}
