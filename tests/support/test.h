/* TEST(name) { ... } defines a Check test and adds it to the suite named after its file. */
#ifndef BFRAG_TESTS_SUPPORT_TEST_H
#define BFRAG_TESTS_SUPPORT_TEST_H

#include <check.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "support/cases.h"

void test_register(const char *file, const TTest *test, bool is_long);

#define TEST(name) DEFINE_TEST(name, false)

/* One that takes several seconds. It is skipped unless BUDDYFRAG_LONG is set. */
#define LONG_TEST(name) DEFINE_TEST(name, true)

#define DEFINE_TEST(name, is_long)                                                                 \
    static void name##_body(void);                                                                 \
    START_TEST(name)                                                                               \
    {                                                                                              \
        name##_body();                                                                             \
    }                                                                                              \
    END_TEST                                                                                       \
    __attribute__((constructor)) static void name##_register(void)                                 \
    {                                                                                              \
        test_register(__FILE__, name, is_long);                                                    \
    }                                                                                              \
    static void name##_body(void)

/* Unlike ck_assert, this costs nothing when it holds, so it can sit in a long loop. */
#define EXPECT(condition, ...)                                                                     \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            ck_abort_msg(__VA_ARGS__);                                                             \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

/* For a call whose last argument is `&error`. */
#define MUST(call)                                                                                 \
    do {                                                                                           \
        bf_error error;                                                                            \
        EXPECT(call, "%s", error.message);                                                         \
    } while (0)

/* A case and its bounds. */
typedef struct {
    bf_case subject;
    bf_bounds bounds;
} solved;

/* In the JSON, ' stands for ". */
void solve(solved *result, const char *format, ...) BF_PRINTF(2, 3);
void solve_file(solved *result, const char *name_in_data);
void solved_clear(solved *result);

void expect_fraction(const bf_figure *figure, const char *fraction);

static inline double value_of(const bf_figure *figure)
{
    return bf_nearest_double(figure->value);
}

#endif
