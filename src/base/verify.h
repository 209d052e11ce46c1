/*
 * Checks of the library's own invariants, chosen when it is compiled with -DBF_VERIFY=LEVEL:
 *   0  none, and no cost. This is the default.
 *   1  assertions that take constant time.
 *   2  also the verifiers, which go over a whole structure.
 * A check that fails is a bug here, never bad input, so it prints its place and aborts.
 *
 * A verifier is an ordinary function, bf_NAME_verify, that exists at every level. It returns the
 * first broken invariant in words, or NULL.
 */
#ifndef BFRAG_BASE_VERIFY_H
#define BFRAG_BASE_VERIFY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifndef BF_VERIFY
#define BF_VERIFY 0
#endif

#if BF_VERIFY >= 1
#include <stdio.h>
#include <stdlib.h>

static inline void bf_abort_on_fault(const char *fault, const char *file, int line)
{
    if (fault != NULL) {
        (void)fprintf(stderr, "%s:%d: broken invariant: %s\n", file, line, fault);
        abort();
    }
}

#define BF_ASSERT(condition) bf_abort_on_fault((condition) ? NULL : #condition, __FILE__, __LINE__)
#else
#define BF_ASSERT(condition) ((void)sizeof((condition) ? 1 : 0)) /* compiled, but never run */
#endif

/*
 * Whether a structure of `size` items is due to be verified. After each time, it is left alone for
 * `size` operations, so that verifying adds a constant to each. The countdown starts at 0.
 */
static inline bool bf_verify_is_due(uint64_t *countdown, uint64_t size)
{
    if (*countdown > 0) {
        --*countdown;
        return false;
    }
    *countdown = size;
    return true;
}

/* `call` is a call of a verifier. The first runs it every time, and the second when it is due. */
#if BF_VERIFY >= 2
#define BF_VERIFY_NOW(call) bf_abort_on_fault(call, __FILE__, __LINE__)
#define BF_VERIFY_IF_DUE(countdown, size, call)                                                    \
    BF_VERIFY_NOW(bf_verify_is_due(countdown, size) ? (call) : NULL)
#else
#define BF_VERIFY_NOW(call) ((void)sizeof((call) == NULL ? 1 : 0))
#define BF_VERIFY_IF_DUE(countdown, size, call) BF_VERIFY_NOW(call)
#endif

#endif
