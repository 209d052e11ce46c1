/*
 * The time of a simulated tick, against the same loop on the C library's malloc and free. Each
 * tick frees what is due and allocates a size uniform on 100..2000. Usage: ticks [ROUNDS].
 */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "sim/run.h"
#include "support/cases.h"

enum { TICKS = 10000000, ROUNDS = 5, LOOPS = 2 + BF_FAMILY_COUNT };

typedef struct {
    const char *name;
    uint64_t longest_life;
    int arena_bits;
} setting;

typedef struct held {
    struct held *next;
} held;

static double now(void)
{
    struct timespec time;
    (void)clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* With no allocator, blocks come from a stack of links. */
static inline double time_plain_loop(const setting *s, bool with_malloc)
{
    const uint64_t mask = (UINT64_C(2) << (63 - __builtin_clzll(s->longest_life))) - 1;
    held **wheel = calloc(mask + 1, sizeof *wheel);
    held *links = calloc(mask + 1, sizeof *links);
    held *spare = NULL;
    if (wheel == NULL || links == NULL) {
        abort();
    }
    for (uint64_t i = 0; i <= mask; i++) {
        links[i].next = spare;
        spare = &links[i];
    }
    bf_random random = bf_random_stream(1, 0);
    volatile uint64_t drawn;
    const double start = now();
    for (uint64_t tick = 0; tick <= TICKS + mask; tick++) {
        for (held *due = wheel[tick & mask], *later; due != NULL; due = later) {
            later = due->next;
            if (with_malloc) {
                free(due);
            } else {
                due->next = spare;
                spare = due;
            }
        }
        wheel[tick & mask] = NULL;
        if (tick >= TICKS) {
            continue;
        }
        drawn = between(&random, 100, 2000);
        held **slot = &wheel[(tick + between(&random, 1, s->longest_life)) & mask];
        held *block = with_malloc ? malloc(drawn) : spare;
        if (block == NULL) {
            abort();
        }
        spare = with_malloc ? spare : block->next;
        block->next = *slot;
        *slot = block;
    }
    const double seconds = now() - start;
    free(wheel);
    free(links);
    return seconds;
}

/* One whole run of the simulator, the fill at its end included. */
static double time_family(const setting *s, int family)
{
    char text[256];
    (void)snprintf(text, sizeof text,
                   "{'scheme': {'family': '%s', 'min_block': 128}, 'memory': '2^%d',"
                   " 'requests': {'kind': 'uniform', 'min': 100, 'max': 2000}}",
                   bf_family_names[family], s->arena_bits);
    bf_case subject;
    bf_sampler sampler;
    bf_runner runner;
    bf_error error;
    if (!parse_case(&subject, text, &error) ||
        !bf_sampler_init(&sampler, &subject, (bf_lifetime){BF_LIFETIME_UNIFORM, 1, s->longest_life},
                         &error) ||
        !bf_runner_init(&runner, &subject, &sampler, TICKS, &error)) {
        abort();
    }
    const double start = now();
    const bf_run run = bf_runner_run(&runner, bf_random_stream(1, 0));
    const double seconds = now() - start;
    if (run.early) {
        abort(); /* it would not have made all the ticks */
    }
    bf_runner_clear(&runner);
    bf_sampler_clear(&sampler);
    bf_case_clear(&subject);
    return seconds;
}

int main(int argc, char **argv)
{
    const long rounds = argc > 1 ? strtol(argv[1], NULL, 10) : ROUNDS;
    if (rounds < 1) {
        (void)fputs("usage: ticks [ROUNDS]\n", stderr);
        return 2;
    }
    static const setting settings[] = {{"small", 100, 18}, {"large", 100000, 28}};
    puts("setting  loop       ns a tick  of malloc's");
    for (const setting *s = settings; s < settings + BF_COUNT(settings); s++) {
        double best[LOOPS];
        for (long round = 0; round < rounds; round++) {
            for (int loop = 0; loop < LOOPS; loop++) {
                const double seconds = loop == 0   ? time_plain_loop(s, true)
                                       : loop == 1 ? time_plain_loop(s, false)
                                                   : time_family(s, loop - 2);
                best[loop] = round == 0 || seconds < best[loop] ? seconds : best[loop];
            }
        }
        for (int loop = 0; loop < LOOPS; loop++) {
            printf("%-8s %-10s %9.1f %12.2f\n", s->name,
                   loop == 0   ? "malloc"
                   : loop == 1 ? "empty"
                               : bf_family_names[loop - 2],
                   1e9 * best[loop] / TICKS, best[loop] / best[0]);
        }
    }
    return 0;
}
