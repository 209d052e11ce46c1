/* How a long computation is run and watched. A zeroed job uses every core, in silence. */
#ifndef BFRAG_BASE_JOB_H
#define BFRAG_BASE_JOB_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

#ifdef _OPENMP
#include <omp.h>
#endif

enum { BF_MAX_THREADS = 1024 };

typedef struct bf_job {
    int threads;
    /* Called from one thread at a time. `done` runs from 0 to 1, or is negative if unknown. */
    void (*progress)(void *context, const char *task, double done);
    void (*warn)(const struct bf_job *job, const char *message);
    void *context;
    /* Told of each histogram or trace that is read, from any thread; may be NULL. */
    void (*on_source)(void *owner, const char *path, const char *format);
    void *owner;
    const atomic_bool *stop; /* a search ends early once this is set; may be NULL */
} bf_job;

static inline void bf_job_report(const bf_job *job, const char *task, double done)
{
    if (job->progress != NULL) {
        job->progress(job->context, task, done);
    }
}

static inline bool bf_job_stopped(const bf_job *job)
{
    return job->stop != NULL && atomic_load(job->stop);
}

static inline int bf_job_threads(const bf_job *job)
{
#ifdef _OPENMP
    return job->threads > 0 ? job->threads : omp_get_max_threads();
#else
    (void)job;
    return 1;
#endif
}

/* Inside a parallel region: whether this is the one thread that reports progress. */
static inline bool bf_job_is_reporter(void)
{
#ifdef _OPENMP
    return omp_get_thread_num() == 0;
#else
    return true;
#endif
}

#endif
