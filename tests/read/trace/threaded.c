/*
 * A threaded program for the tracing tools to record. Every worker holds its largest block at a
 * barrier, so the counts and the peak do not depend on how the threads are scheduled. They take
 * turns to call the allocator, and none starts or ends meanwhile, because ltrace 0.7.3 can crash
 * a program whose threads meet at one of its breakpoints.
 */
#include <mcheck.h>
#include <pthread.h>
#include <stdlib.h>

enum { WORKERS = 3, ROUNDS = 40, SMALL = 1001, GROWN = 2002, HELD = 100003 };

typedef struct {
    pthread_barrier_t barrier;
    pthread_mutex_t turn;
} team;

static void *work(void *argument)
{
    team *t = argument;
    (void)pthread_barrier_wait(&t->barrier);
    for (int i = 0; i < ROUNDS; i++) {
        (void)pthread_mutex_lock(&t->turn);
        void *block = malloc(SMALL);
        void *grown = realloc(block, GROWN);
        free(grown != NULL ? grown : block);
        (void)pthread_mutex_unlock(&t->turn);
    }
    (void)pthread_mutex_lock(&t->turn);
    void *held = calloc(1, HELD);
    (void)pthread_mutex_unlock(&t->turn);
    (void)pthread_barrier_wait(&t->barrier);
    (void)pthread_mutex_lock(&t->turn);
    free(held);
    (void)pthread_mutex_unlock(&t->turn);
    (void)pthread_barrier_wait(&t->barrier);
    return NULL;
}

int main(void)
{
    static team t = {.turn = PTHREAD_MUTEX_INITIALIZER};
    pthread_t workers[WORKERS];
    mtrace();
    if (pthread_barrier_init(&t.barrier, NULL, WORKERS) != 0) {
        return 1;
    }
    for (int i = 0; i < WORKERS; i++) {
        if (pthread_create(&workers[i], NULL, work, &t) != 0) {
            return 1;
        }
    }
    for (int i = 0; i < WORKERS; i++) {
        (void)pthread_join(workers[i], NULL);
    }
    return 0;
}
