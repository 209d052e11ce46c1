/* Planting a fault for a verifier to find. */
#ifndef BFRAG_TESTS_SUPPORT_CORRUPT_H
#define BFRAG_TESTS_SUPPORT_CORRUPT_H

#include "support/test.h"

static inline void expect_fault(const char *fault, const char *words)
{
    EXPECT(fault != NULL && strstr(fault, words) != NULL, "expected \"%s\", got: %s", words,
           fault != NULL ? fault : "no fault");
}

static inline void expect_no_fault(const char *fault)
{
    EXPECT(fault == NULL, "%s", fault);
}

/* With the integer `field` at `value`, the call must report `words`; once it is restored, nothing.
 */
#define EXPECT_CAUGHT(call, field, value, words)                                                   \
    do {                                                                                           \
        const uint64_t kept = (field);                                                             \
        (field) = (value);                                                                         \
        expect_fault(call, words);                                                                 \
        (field) = kept;                                                                            \
        expect_no_fault(call);                                                                     \
    } while (0)

#endif
