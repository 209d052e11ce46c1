/* What the writers of a check and of a comparison share. */
#ifndef BFRAG_WRITE_CHECK_H
#define BFRAG_WRITE_CHECK_H

#include "check/verdict.h"

static inline const char *bf_test_outcome(const bf_test *test)
{
    if (!test->passed) {
        return "FAIL";
    }
    return test->conclusive ? "pass" : "inconclusive";
}

#endif
