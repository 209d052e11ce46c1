#include <stdlib.h>

#include "api/call.h"
#include "check/check.h"

enum { RETESTS = 2 };

struct bfrag_cross_check {
    bfrag_test tests[BF_TEST_COUNT + RETESTS];
    size_t count;
    bool consistent;
};

static void add_test(bfrag_cross_check *check, const char *name, const bf_test *test)
{
    check->tests[check->count++] =
        (bfrag_test){name, test->observed, test->low, test->high, test->passed, test->conclusive};
}

static void take_results(bfrag_cross_check *check, const bf_check *done)
{
    for (int t = 0; t < BF_TEST_COUNT; t++) {
        add_test(check, bf_test_names[t], &done->verdict.tests[t]);
    }
    if (done->retested) {
        add_test(check, "scaled_up_internal", &done->retest.internal);
        add_test(check, "scaled_up_external", &done->retest.external);
    }
    check->consistent = bf_check_is_consistent(done);
}

static bool cross_check(bfrag_cross_check *check, const bf_case *subject, unsigned threads,
                        bf_error *error)
{
    bf_job job;
    if (!bf_call_job(&job, threads, error)) {
        return false;
    }
    bfrag_bounds *bounds = bfrag_bounds_new(subject, error);
    if (bounds == NULL) {
        return false;
    }
    bf_check done;
    const bool ok = bf_check_init(&done, subject, bounds, NULL, &job, error);
    if (ok) {
        take_results(check, &done);
    }
    bf_check_clear(&done);
    bfrag_bounds_free(bounds);
    return ok;
}

bfrag_cross_check *bfrag_cross_check_new(const bfrag_case *subject, unsigned threads,
                                         bfrag_error *error)
{
    bf_call call;
    bfrag_cross_check *check = bf_call_begin_new(&call, sizeof *check);
    const bool ok = check != NULL && cross_check(check, subject, threads, &call.error);
    if (bf_call_end(&call, ok, error) != BFRAG_OK) {
        free(check);
        return NULL;
    }
    return check;
}

void bfrag_cross_check_free(bfrag_cross_check *check)
{
    free(check);
}

bool bfrag_cross_check_is_consistent(const bfrag_cross_check *check)
{
    return check->consistent;
}

const bfrag_test *bfrag_cross_check_tests(const bfrag_cross_check *check, size_t *count)
{
    *count = check->count;
    return check->tests;
}
