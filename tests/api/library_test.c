#include <pthread.h>

#include "support/naive_buddy.h"
#include "support/test.h"

static bfrag_case *parse(const char *text)
{
    bfrag_error error;
    bfrag_case *subject = bfrag_case_parse(text, strlen(text), &error);
    EXPECT(subject != NULL, "%s", error.message);
    return subject;
}

static bfrag_case *variant(void)
{
    return parse(
        "{\"scheme\": {\"family\": \"variant\", \"min_block\": 64}, \"memory\": 131072,"
        "\"header\": 1, \"requests\": {\"kind\": \"uniform\", \"min\": 100, \"max\": 2000}}");
}

static void expect_figure(const bfrag_bounds *bounds, bfrag_figure figure, unsigned long numerator,
                          unsigned long denominator)
{
    mpq_t value;
    mpq_init(value);
    ck_assert_int_eq(bfrag_bounds_rational(value, bounds, figure), BFRAG_EXACT);
    EXPECT(mpq_cmp_ui(value, numerator, denominator) == 0, "%d is %g", figure, mpq_get_d(value));
    ck_assert_double_eq(bfrag_bounds_double(bounds, figure), (double)numerator / denominator);
    mpq_clear(value);
}

static void expect_refusal(const void *handle, const bfrag_error *error, const char *start)
{
    EXPECT(handle == NULL && error->status == BFRAG_BAD_INPUT &&
               strncmp(error->message, start, strlen(start)) == 0,
           "wanted \"%s\", got \"%s\"", start, handle == NULL ? error->message : "a handle");
}

TEST(a_built_case_has_the_figures_worked_out_by_hand)
{
    /* Each root of 4 holds one block of 3, with 2 words of data in it. */
    bfrag_builder *builder = bfrag_builder_new(NULL);
    bfrag_builder_add_split(builder, 4, (const uint64_t[]){3, 1}, 2, 0);
    bfrag_builder_add_requests(builder, 2, 2, 1);
    bfrag_case *subject = bfrag_builder_build(builder, 40, 0, NULL);
    bfrag_builder_free(builder);
    size_t count;
    const uint64_t *sizes = bfrag_case_sizes(subject, &count);
    ck_assert(count == 3 && sizes[1] == 3 && bfrag_case_memory(subject) == 40);
    double estimate = 0;
    ck_assert_int_eq(bfrag_estimate(&estimate, subject, NULL), BFRAG_OK);
    ck_assert_double_eq(estimate, 0.25);
    bfrag_bounds *bounds = bfrag_bounds_new(subject, NULL);
    bfrag_case_free(subject);
    expect_figure(bounds, BFRAG_INTERNAL, 1, 3);
    expect_figure(bounds, BFRAG_EXTERNAL_LOWER, 1, 4);
    expect_figure(bounds, BFRAG_TOTAL_UPPER, 1, 2);
    ck_assert(isnan(bfrag_bounds_double(bounds, (bfrag_figure)7)));
    bfrag_bounds_free(bounds);
}

TEST(a_built_family_gives_the_papers_figures)
{
    bfrag_builder *builder = bfrag_builder_new(NULL);
    bfrag_builder_set_family(builder, "variant", 64, 0);
    bfrag_builder_add_requests(builder, 100, 2000, 1);
    bfrag_case *subject = bfrag_builder_build(builder, 131072, 1, NULL);
    bfrag_bounds *bounds = bfrag_bounds_new(subject, NULL);
    const double printed[] = {0.149, 0.072, 0.094, 0.129};
    for (int f = 0; f <= BFRAG_EXTERNAL_UPPER; f++) {
        ck_assert_double_eq_tol(bfrag_bounds_double(bounds, (bfrag_figure)f), printed[f], 0.0005);
    }
    bfrag_bounds_free(bounds);
    bfrag_case_free(subject);
    bfrag_builder_free(builder);
}

TEST(mistakes_come_back_as_errors)
{
    bfrag_error error;
    expect_refusal(bfrag_case_parse("{\"shceme\": 1}", 13, &error), &error, "case:1:");
    expect_refusal(bfrag_case_load("/no/such/case", &error), &error, "");
    ck_assert_ptr_null(bfrag_case_parse("", 0, NULL));
    bfrag_builder *builder = bfrag_builder_new(NULL);
    expect_refusal(bfrag_builder_build(builder, 64, 0, &error), &error, "a case needs one scheme");
    bfrag_builder_set_family(builder, "bi\"nary", 0, 0);
    expect_refusal(bfrag_builder_build(builder, 64, 0, &error), &error, "a case needs requests");
    bfrag_builder_add_requests(builder, 1, 9, 1);
    expect_refusal(bfrag_builder_build(builder, 64, 0, &error), &error, "unknown family");
    bfrag_builder_free(builder);
    bfrag_case *subject = variant();
    expect_refusal(bfrag_simulation_new(subject, 0, 1, 0, &error), &error, "runs");
    expect_refusal(bfrag_simulation_new(subject, 9, 1, 5000, &error), &error, "5000 threads");
    expect_refusal(bfrag_check_new(subject, 14.9, NAN, 9, 0, &error), &error, "internal is 14.9");
    expect_refusal(bfrag_check_new(subject, NAN, NAN, 9, 0, &error), &error, "both");
    bfrag_case_free(subject);
}

TEST(size_classes_have_only_internal_fragmentation)
{
    bfrag_case *subject = parse("{\"scheme\": {\"sizes\": [8, 64]}, \"requests\": {\"kind\":"
                                "\"power\", \"min\": 1, \"max\": 64, \"exponent\": -0.5}}");
    bfrag_bounds *bounds = bfrag_bounds_new(subject, NULL);
    mpq_t value;
    mpq_init(value);
    ck_assert_int_eq(bfrag_bounds_rational(value, bounds, BFRAG_INTERNAL), BFRAG_APPROXIMATE);
    ck_assert_int_eq(bfrag_bounds_rational(value, bounds, BFRAG_TOTAL_LOWER), BFRAG_ABSENT);
    mpq_clear(value);
    double estimate;
    ck_assert_int_eq(bfrag_estimate(&estimate, subject, NULL), BFRAG_BAD_INPUT);
    ck_assert_ptr_null(bfrag_allocator_new(subject, NULL));
    ck_assert_ptr_null(bfrag_simulation_new(subject, 9, 1, 0, NULL));
    ck_assert_ptr_null(bfrag_check_new(subject, 0.1, 0.1, 9, 0, NULL));
    bfrag_bounds_free(bounds);
    bfrag_case_free(subject);
}

TEST(a_check_passes_a_simulation_and_names_a_mistake)
{
    bfrag_case *subject = variant();
    bfrag_simulation *simulation = bfrag_simulation_new(subject, 200, 5, 0, NULL);
    const bfrag_statistic internal = bfrag_simulation_statistic(simulation, BFRAG_MEASURE_INTERNAL);
    const bfrag_statistic external = bfrag_simulation_statistic(simulation, BFRAG_MEASURE_EXTERNAL);
    ck_assert(internal.runs == 200 && bfrag_simulation_early_overflows(simulation) == 0);
    bfrag_check *right = bfrag_check_new(subject, internal.mean, external.mean, 200, 0, NULL);
    ck_assert(bfrag_check_is_consistent(right) && bfrag_check_cause(right, 0) == NULL);
    const double over_requested = internal.mean / (1 - internal.mean);
    bfrag_check *wrong = bfrag_check_new(subject, over_requested, NAN, 200, 0, NULL);
    ck_assert(!bfrag_check_is_consistent(wrong));
    ck_assert_str_eq(bfrag_check_cause(wrong, 0), "divided_by_requested");
    bfrag_check_free(wrong);
    bfrag_check_free(right);
    bfrag_simulation_free(simulation);
    bfrag_case_free(subject);
}

TEST(the_allocator_keeps_step_with_a_naive_one)
{
    bfrag_case *subject =
        parse("{\"scheme\": {\"family\": \"variant\", \"min_block\": 2}, \"header\": 1,"
              "\"memory\": 300, \"requests\": {\"kind\": \"uniform\", \"min\": 1, \"max\": 9}}");
    static naive_buddy naive;
    naive_buddy_init(&naive, &subject->scheme, BF_QUEUE, BF_SPLIT_SMALLER);
    bfrag_allocator *allocator = bfrag_allocator_new(subject, NULL);
    bfrag_block slots[30] = {0};
    uint64_t used = 0;
    bf_random random = bf_random_stream(3, 0);
    for (int step = 0; step < 3000; step++) {
        bfrag_block *slot = &slots[between(&random, 0, 29)];
        if (slot->size > 0) {
            ck_assert_int_eq(bfrag_deallocate(allocator, slot->address, NULL), BFRAG_OK);
            ck_assert_int_eq(bfrag_deallocate(allocator, slot->address, NULL), BFRAG_BAD_INPUT);
            naive_buddy_free(&naive, (long)slot->address,
                             bf_scheme_size_for(&subject->scheme, slot->size));
            used -= slot->size;
            slot->size = 0;
        } else {
            const uint64_t request = between(&random, 0, 40);
            const long address =
                naive_buddy_allocate(&naive, bf_scheme_size_for(&subject->scheme, request + 1));
            ck_assert_int_eq(bfrag_allocate(slot, allocator, request, NULL),
                             address < 0 ? BFRAG_OVERFLOW : BFRAG_OK);
            ck_assert(address < 0 || slot->address == (uint64_t)address);
            used += slot->size;
        }
        ck_assert_uint_eq(bfrag_allocator_used(allocator), used);
    }
    ck_assert_int_eq(bfrag_allocate(slots, allocator, UINT64_MAX, NULL), BFRAG_OVERFLOW);
    bfrag_allocator_free(allocator);
    bfrag_case_free(subject);
}

typedef struct {
    const bfrag_case *shared;
    double results[4];
} worker;

static void *work(void *argument)
{
    worker *w = argument;
    bfrag_case *own =
        parse("{\"scheme\": \"fibonacci\", \"memory\": \"64K\", \"requests\": {\"kind\":"
              "\"lognormal\", \"min\": 8, \"max\": 900, \"mu\": 4.5, \"sigma\": 0.7}}");
    bfrag_bounds *bounds = bfrag_bounds_new(own, NULL);
    bfrag_simulation *simulation = bfrag_simulation_new(w->shared, 50, BFRAG_AS_IN_CASE, 1, NULL);
    bfrag_allocator *allocator = bfrag_allocator_new(w->shared, NULL);
    bfrag_block block;
    for (uint64_t request = 100; bfrag_allocate(&block, allocator, request, NULL) == BFRAG_OK;
         request += 7) {
        w->results[0] += (double)block.address;
    }
    w->results[1] = bfrag_bounds_double(bounds, BFRAG_TOTAL_IMPROVED_UPPER);
    w->results[2] = bfrag_simulation_statistic(simulation, BFRAG_MEASURE_TOTAL).mean;
    (void)bfrag_estimate(&w->results[3], w->shared, NULL);
    bfrag_allocator_free(allocator);
    bfrag_simulation_free(simulation);
    bfrag_bounds_free(bounds);
    bfrag_case_free(own);
    return NULL;
}

TEST(threads_that_share_a_case_get_what_one_thread_gets)
{
    enum { THREADS = 8 };
    bfrag_case *shared = variant();
    worker alone = {.shared = shared};
    worker workers[THREADS];
    pthread_t threads[THREADS];
    for (int t = 0; t < THREADS; t++) {
        workers[t] = alone;
        ck_assert_int_eq(pthread_create(&threads[t], NULL, work, &workers[t]), 0);
    }
    work(&alone);
    for (int t = 0; t < THREADS; t++) {
        ck_assert_int_eq(pthread_join(threads[t], NULL), 0);
        for (size_t i = 0; i < BF_COUNT(alone.results); i++) {
            ck_assert(alone.results[i] > 0 && workers[t].results[i] == alone.results[i]);
        }
    }
    bfrag_case_free(shared);
}

static double external_mean(const bfrag_case *subject, uint64_t seed)
{
    bfrag_simulation *simulation = bfrag_simulation_new(subject, 20, seed, 1, NULL);
    const double mean = bfrag_simulation_statistic(simulation, BFRAG_MEASURE_EXTERNAL).mean;
    bfrag_simulation_free(simulation);
    return mean;
}

TEST(the_last_seed_is_reached_through_the_case)
{
    bfrag_case *subject =
        parse("{\"scheme\": \"weighted\", \"memory\": 131072, \"requests\": {\"kind\": \"uniform\","
              "\"min\": 100, \"max\": 2000}, \"simulation\": {\"seed\": 18446744073709551615}}");
    ck_assert_uint_eq(subject->protocol.seed, UINT64_MAX);
    const double last = external_mean(subject, BFRAG_AS_IN_CASE);
    ck_assert_double_ne(last, external_mean(subject, 1));
    ck_assert_double_ne(last, external_mean(subject, UINT64_MAX - 1));
    bfrag_case_free(subject);
}

TEST(the_cross_check_names_its_tests_and_can_fail)
{
    bfrag_case *subject = variant();
    bfrag_cross_check *check = bfrag_cross_check_new(subject, 1, NULL);
    bfrag_case_free(subject);
    size_t count;
    const bfrag_test *tests = bfrag_cross_check_tests(check, &count);
    ck_assert(bfrag_cross_check_is_consistent(check) && count == 5);
    ck_assert_str_eq(tests[0].name, "lower_witness");
    ck_assert_double_eq_tol(tests[0].observed, 353.0 / 4932, 0.0005);
    ck_assert(tests[3].passed && tests[3].conclusive);
    bfrag_cross_check_free(check);

    /* Every bound is 0, but the allocator takes the first rule and strands 10 words in 12. */
    subject =
        parse("{\"scheme\": {\"splits\": [{\"size\": 12, \"into\": [2, 10]},"
              "{\"size\": 12, \"into\": [6, 6]}, {\"size\": 6, \"into\": [2, 2, 2]}]},"
              "\"memory\": 1200, \"requests\": {\"kind\": \"uniform\", \"min\": 2, \"max\": 2}}");
    check = bfrag_cross_check_new(subject, 1, NULL);
    tests = bfrag_cross_check_tests(check, &count);
    ck_assert(!bfrag_cross_check_is_consistent(check) && !tests[3].passed);
    ck_assert_double_eq_tol(tests[3].observed, 10.0 / 12, 1e-9);
    bfrag_cross_check_free(check);
    bfrag_case_free(subject);
}

TEST(the_estimates_error_covers_a_simulation)
{
    bfrag_case *subject = variant();
    bfrag_means means;
    double external;
    ck_assert_int_eq(bfrag_estimate_means(&means, subject, 2, NULL), BFRAG_OK);
    ck_assert_int_eq(bfrag_estimate(&external, subject, NULL), BFRAG_OK);
    ck_assert_double_eq(external, means.external);
    bfrag_simulation *simulation = bfrag_simulation_new(subject, 2000, 5, 1, NULL);
    ck_assert(means.external_error > 0 && means.external_error < 0.006);
    ck_assert_double_eq_tol(bfrag_simulation_statistic(simulation, BFRAG_MEASURE_EXTERNAL).mean,
                            means.external, 3 * means.external_error);
    ck_assert_double_eq_tol(bfrag_simulation_statistic(simulation, BFRAG_MEASURE_TOTAL).mean,
                            means.total, 3 * means.total_error);
    bfrag_simulation_free(simulation);
    bfrag_case_free(subject);
}

TEST(a_message_names_no_flag)
{
    bfrag_builder *builder = bfrag_builder_new(NULL);
    bfrag_builder_set_family(builder, "binary", 0, 0);
    bfrag_builder_add_requests(builder, 1, 5000, 1);
    bfrag_error error;
    expect_refusal(bfrag_builder_build(builder, 4096, 0, &error), &error, "a request of 5000");
    ck_assert_ptr_null(strstr(error.message, "--"));
    bfrag_builder_free(builder);
}

TEST(a_guarantee_is_that_of_the_binary_recurrence)
{
    bfrag_case *subject = parse("{\"scheme\": \"binary\", \"memory\": 4096, \"requests\": "
                                "{\"kind\": \"uniform\", \"min\": 16, \"max\": 1024}}");
    bfrag_arena arena = {0};
    const bfrag_limits limits = {.peak = 65536, .peak_of_blocks = true};
    ck_assert_int_eq(bfrag_guarantee(&arena, subject, &(bfrag_limits){0}, 1, NULL),
                     BFRAG_BAD_INPUT);
    ck_assert_int_eq(bfrag_guarantee(&arena, subject, &limits, 1, NULL), BFRAG_OK);
    ck_assert_uint_eq(arena.memory, 359424);
    ck_assert_uint_eq(arena.max_block, 1024);
    bfrag_case_free(subject);
}
