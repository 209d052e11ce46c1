#include "base/ordered.h"

#include <pthread.h>

enum { WINDOW = 256 };

typedef struct {
    const bf_ordered_work *work;
    const bf_job *job;
    bf_error *error;
    pthread_mutex_t lock; /* for all that follows */
    pthread_cond_t room;
    void *waiting[WINDOW];
    uint64_t started;
    uint64_t delivered;
    bool delivering;
    bool failed;
} line;

/* Delivers what is ready. The lock is let go meanwhile, so that other threads can carry on. */
static void deliver_ready(line *l)
{
    l->delivering = true;
    while (!l->failed && l->waiting[l->delivered % WINDOW] != NULL) {
        void *item = l->waiting[l->delivered % WINDOW];
        l->waiting[l->delivered % WINDOW] = NULL;
        bf_error error;
        (void)pthread_mutex_unlock(&l->lock);
        const bool ok = l->work->deliver(l->work->context, item, &error);
        bf_job_report(l->job, l->work->task, (double)(l->delivered + 1) / (double)l->work->count);
        (void)pthread_mutex_lock(&l->lock);
        if (!ok) {
            *l->error = error;
            l->failed = true;
        }
        l->delivered++;
        (void)pthread_cond_broadcast(&l->room);
    }
    l->delivering = false;
}

static void work_on(line *l, const bf_job *inner)
{
    (void)pthread_mutex_lock(&l->lock);
    while (!l->failed && l->started < l->work->count) {
        if (l->started - l->delivered >= WINDOW) {
            (void)pthread_cond_wait(&l->room, &l->lock);
            continue;
        }
        const uint64_t index = l->started++;
        (void)pthread_mutex_unlock(&l->lock);
        void *item = l->work->make(l->work->context, index, inner);
        (void)pthread_mutex_lock(&l->lock);
        l->waiting[index % WINDOW] = item;
        if (item == NULL) {
            l->failed = !BF_NO_MEMORY(l->error);
            (void)pthread_cond_broadcast(&l->room);
        } else if (!l->delivering) {
            deliver_ready(l);
        }
    }
    (void)pthread_mutex_unlock(&l->lock);
}

bool bf_run_ordered(const bf_ordered_work *work, const bf_job *job, bf_error *error)
{
    line l = {.work = work,
              .job = job,
              .error = error,
              .lock = PTHREAD_MUTEX_INITIALIZER,
              .room = PTHREAD_COND_INITIALIZER};
    const int threads = bf_job_threads(job);
    if (work->divisible && work->count < 8 * (uint64_t)threads) {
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
