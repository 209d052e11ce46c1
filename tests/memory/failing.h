/*
 * Makes allocations fail, in a program that is linked with FAILING_WRAPS of Makefile.am. The
 * linker sends the product's calls here, so the product needs no hook. GMP and OpenMP are left
 * alone, since they end the process when they run out.
 */
#ifndef BFRAG_TESTS_MEMORY_FAILING_H
#define BFRAG_TESTS_MEMORY_FAILING_H

#include <stdbool.h>

typedef struct {
    /* The work. It uses one thread, allocates alike each time, and frees all that it allocates. */
    void (*run)(void);
    /* Follows the first run, in which nothing fails. It gives what is wrong, or NULL. */
    const char *(*remember)(void);
    /* Follows each later run, likewise. */
    const char *(*judge)(void);
    /* Follows a crash instead, to clear away what the run left. It gives what is known. */
    const char *(*explain_crash)(void);
} failing_trial;

/*
 * Repeats the trial, with a different allocation failing each time. Each fault is printed with the
 * stack of the allocation that failed. Returns whether there were none. With SLOW_TRIAL in the
 * environment, fewer are tried, and the trial must create no file.
 */
bool fail_each_allocation(const failing_trial *trial);

#endif
