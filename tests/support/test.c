#include "support/test.h"

#include <stdarg.h>
#include <stdio.h>

#include "read/case/reader.h"

enum { MAX_TESTS = 512, SECONDS_A_TEST = 600 };

static struct {
    const char *file;
    const TTest *test;
} tests[MAX_TESTS];
static size_t test_count;
static int skipped;

void test_register(const char *file, const TTest *test, bool is_long)
{
    if (is_long && getenv("BUDDYFRAG_LONG") == NULL) {
        skipped++;
        return;
    }
    if (test_count == MAX_TESTS) {
        abort();
    }
    tests[test_count].file = strrchr(file, '/') + 1;
    tests[test_count++].test = test;
}

static void compute(solved *result)
{
    MUST(bf_bounds_init(&result->bounds, &result->subject, &error));
}

void solve(solved *result, const char *format, ...)
{
    static char text[1 << 20];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    bf_error error;
    EXPECT(parse_case(&result->subject, text, &error), "%s in %.900s", error.message, text);
    compute(result);
}

void solve_file(solved *result, const char *name_in_data)
{
    const char *source = getenv("BUDDYFRAG_SOURCE");
    char path[4096];
    (void)snprintf(path, sizeof path, "%s/data/%s.json", source != NULL ? source : ".",
                   name_in_data);
    MUST(bf_case_load(&result->subject, path, &(bf_flags){0}, &error));
    compute(result);
}

void solved_clear(solved *result)
{
    bf_bounds_clear(&result->bounds);
    bf_case_clear(&result->subject);
}

void expect_fraction(const bf_figure *figure, const char *fraction)
{
    char text[256];
    (void)gmp_snprintf(text, sizeof text, "%Qd", figure->value);
    ck_assert_str_eq(text, fraction);
    ck_assert(figure->exact);
}

int main(void)
{
    SRunner *runner = srunner_create(NULL);
    for (size_t i = 0; i < test_count; i++) {
        Suite *suite = suite_create(tests[i].file);
        TCase *group = tcase_create(tests[i].test->name);
        tcase_set_timeout(group, SECONDS_A_TEST);
        tcase_add_test(group, tests[i].test);
        suite_add_tcase(suite, group);
        srunner_add_suite(runner, suite);
    }
    srunner_run_all(runner, CK_SILENT);
    TestResult **failures = srunner_failures(runner);
    const int failed = srunner_ntests_failed(runner);
    for (int i = 0; i < failed; i++) {
        printf("%s:%d: %s: %s\n", tr_lfile(failures[i]), tr_lno(failures[i]),
               tr_tcname(failures[i]), tr_msg(failures[i]));
    }
    printf("%d passed, %d failed, %d skipped\n", srunner_ntests_run(runner) - failed, failed,
           skipped);
    free(failures);
    srunner_free(runner);
    return failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
