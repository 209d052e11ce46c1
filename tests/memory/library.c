/*
 * The library's calls, with each allocation failing in turn. Usage: CALLS CASE_FILE, where CALLS
 * is a name in the table at the end.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "failing.h"

enum { MAX_FIGURES = 4096, UNTOUCHED = 12345, STEPS = 600, HELD = 200 };

typedef struct {
    bfrag_error error;
    const char *broken_contract;
    size_t count;
    double figures[MAX_FIGURES];
} outcome;

static const char *path;
static void (*calls)(const bfrag_case *subject);
static outcome unfailed;
static outcome latest;

static void note(double figure)
{
    if (latest.count == MAX_FIGURES) {
        abort();
    }
    latest.figures[latest.count++] = figure;
}

static void note_name(const char *name)
{
    for (; *name != '\0'; name++) {
        note(*name);
    }
}

/* Whether the call worked, which its result and the error must agree on. */
static bool worked(bool by_its_result)
{
    if (by_its_result != (latest.error.status == BFRAG_OK)) {
        latest.broken_contract = "the result and the error disagree";
    }
    return by_its_result;
}

static bool returned_ok(bfrag_status status, bool output_is_untouched)
{
    if (status != latest.error.status) {
        latest.broken_contract = "the status and the error disagree";
    } else if (status != BFRAG_OK && !output_is_untouched) {
        latest.broken_contract = "a call that failed changed its output";
    }
    return status == BFRAG_OK;
}

static void call_bounds(const bfrag_case *subject)
{
    bfrag_bounds *bounds = bfrag_bounds_new(subject, &latest.error);
    if (worked(bounds != NULL)) {
        for (int figure = BFRAG_INTERNAL; figure <= BFRAG_TOTAL_UPPER; figure++) {
            note(bfrag_bounds_double(bounds, (bfrag_figure)figure));
        }
    }
    bfrag_bounds_free(bounds);
}

static void finish_building(bfrag_builder *builder)
{
    /* Enough rows that the builder's list has to grow. */
    for (uint64_t size = 1; size <= 20; size++) {
        bfrag_builder_add_requests(builder, size, size + 2, size);
    }
    bfrag_case *built = bfrag_builder_build(builder, 1024, 1, &latest.error);
    if (worked(built != NULL)) {
        call_bounds(built);
    }
    bfrag_case_free(built);
}

static void call_family_builder(const bfrag_case *unused)
{
    (void)unused;
    bfrag_builder *builder = bfrag_builder_new(&latest.error);
    if (worked(builder != NULL)) {
        bfrag_builder_set_family(builder, "fibonacci", 4, 0);
        finish_building(builder);
    }
    bfrag_builder_free(builder);
}

static void call_rule_builder(const bfrag_case *unused)
{
    (void)unused;
    bfrag_builder *builder = bfrag_builder_new(&latest.error);
    if (worked(builder != NULL)) {
        bfrag_builder_add_split(builder, 8, (const uint64_t[]){6, 2}, 2, 2);
        bfrag_builder_add_split(builder, 6, (const uint64_t[]){4, 2}, 2, 2);
        finish_building(builder);
    }
    bfrag_builder_free(builder);
}

static void call_parse(const bfrag_case *unused)
{
    (void)unused;
    static const char json[] = "{\"scheme\": \"variant\", \"memory\": 1024, \"requests\":"
                               " {\"kind\": \"table\", \"sizes\": [[20, 3], [70, 1]]}}";
    bfrag_case *parsed = bfrag_case_parse(json, strlen(json), &latest.error);
    if (worked(parsed != NULL)) {
        call_bounds(parsed);
    }
    bfrag_case_free(parsed);
}

static void call_load(const bfrag_case *unused)
{
    (void)unused;
    bfrag_case *loaded = bfrag_case_load(path, &latest.error);
    if (worked(loaded != NULL)) {
        call_bounds(loaded);
    }
    bfrag_case_free(loaded);
}

static void call_estimate(const bfrag_case *subject)
{
    double external = UNTOUCHED;
    const bfrag_status status = bfrag_estimate(&external, subject, &latest.error);
    if (returned_ok(status, external == UNTOUCHED)) {
        note(external);
    }
}

static void call_estimate_means(const bfrag_case *subject)
{
    bfrag_means means = {.external = UNTOUCHED};
    const bfrag_status status = bfrag_estimate_means(&means, subject, 1, &latest.error);
    if (returned_ok(status, means.external == UNTOUCHED)) {
        note(means.external);
        note(means.external_error);
        note(means.total);
        note(means.total_error);
    }
}

static void call_guarantee(const bfrag_case *subject)
{
    bfrag_arena arena = {.memory = UNTOUCHED};
    const bfrag_status status =
        bfrag_guarantee(&arena, subject, &(bfrag_limits){.peak = 128}, 1, &latest.error);
    if (returned_ok(status, arena.memory == UNTOUCHED)) {
        note((double)arena.memory);
        note((double)arena.max_block);
    }
}

static void call_simulation(const bfrag_case *subject)
{
    bfrag_simulation *simulation = bfrag_simulation_new(subject, 10, 1, 1, &latest.error);
    if (worked(simulation != NULL)) {
        for (int measure = 0; measure <= BFRAG_MEASURE_SPLITS_PER_REQUEST; measure++) {
            note(bfrag_simulation_statistic(simulation, (bfrag_measure)measure).mean);
        }
        note((double)bfrag_simulation_early_overflows(simulation));
    }
    bfrag_simulation_free(simulation);
}

static void call_cross_check(const bfrag_case *subject)
{
    bfrag_cross_check *check = bfrag_cross_check_new(subject, 1, &latest.error);
    if (worked(check != NULL)) {
        size_t count;
        const bfrag_test *tests = bfrag_cross_check_tests(check, &count);
        for (size_t i = 0; i < count; i++) {
            note_name(tests[i].name);
            note(tests[i].observed);
            note(tests[i].low);
            note(tests[i].high);
            note(tests[i].passed);
            note(tests[i].conclusive);
        }
    }
    bfrag_cross_check_free(check);
}

/* The figures are far off, so that the causes are looked for. */
static void call_check(const bfrag_case *subject)
{
    bfrag_check *check = bfrag_check_new(subject, 0.01, 0.7, 10, 1, &latest.error);
    if (worked(check != NULL)) {
        note(bfrag_check_is_consistent(check));
        for (size_t i = 0; bfrag_check_cause(check, i) != NULL; i++) {
            note_name(bfrag_check_cause(check, i));
        }
    }
    bfrag_check_free(check);
}

/* Frees what the slot holds, and allocates into it. An overflow is a result like any other. */
static bool step(bfrag_allocator *allocator, bfrag_block *slot, uint64_t request)
{
    if (slot->size > 0 &&
        !returned_ok(bfrag_deallocate(allocator, slot->address, &latest.error), true)) {
        return false;
    }
    *slot = (bfrag_block){0};
    const bfrag_status status = bfrag_allocate(slot, allocator, request, &latest.error);
    if (!returned_ok(status, slot->size == 0) && status != BFRAG_OVERFLOW) {
        return false;
    }
    latest.error.status = BFRAG_OK;
    note((double)slot->address);
    note((double)bfrag_allocator_used(allocator));
    return true;
}

static void call_allocator(const bfrag_case *subject)
{
    bfrag_allocator *allocator = bfrag_allocator_new(subject, &latest.error);
    bfrag_block held[HELD] = {{0}};
    bool ok = worked(allocator != NULL);
    for (size_t i = 0; ok && i < STEPS; i++) {
        ok = step(allocator, &held[i * 7 % HELD], 1 + i * 13 % 31);
    }
    bfrag_allocator_free(allocator);
}

static bfrag_case *given;

static void run(void)
{
    latest = (outcome){0};
    calls(given);
}

static const char *remember(void)
{
    unfailed = latest;
    if (latest.error.status != BFRAG_OK) {
        return latest.error.message;
    }
    return latest.count == 0 ? "there are no figures to compare" : latest.broken_contract;
}

static const char *judge(void)
{
    if (latest.broken_contract != NULL) {
        return latest.broken_contract;
    }
    const bool ran_out = latest.error.status == BFRAG_NO_MEMORY &&
                         strcmp(latest.error.message, "out of memory") == 0;
    if (!ran_out && latest.error.status != BFRAG_OK) {
        return latest.error.message;
    }
    /* The bits are compared, since an absent figure is NaN. */
    const bool same = (ran_out ? latest.count <= unfailed.count : latest.count == unfailed.count) &&
                      memcmp((const char *)latest.figures, (const char *)unfailed.figures,
                             latest.count * sizeof(double)) == 0;
    return same ? NULL : "the figures differ";
}

static const char *explain_crash(void)
{
    return "it crashed";
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*calls)(const bfrag_case *subject);
    } table[] = {{"parse", call_parse},
                 {"load", call_load},
                 {"family_builder", call_family_builder},
                 {"rule_builder", call_rule_builder},
                 {"bounds", call_bounds},
                 {"estimate", call_estimate},
                 {"estimate_means", call_estimate_means},
                 {"guarantee", call_guarantee},
                 {"simulation", call_simulation},
                 {"cross_check", call_cross_check},
                 {"check", call_check},
                 {"allocator", call_allocator}};
    for (size_t i = 0; argc == 3 && i < BF_COUNT(table); i++) {
        calls = strcmp(argv[1], table[i].name) == 0 ? table[i].calls : calls;
    }
    if (calls == NULL) {
        puts("give the name of some calls, and a case file");
        return EXIT_FAILURE;
    }
    path = argv[2];
    given = bfrag_case_load(path, &latest.error);
    if (given == NULL) {
        puts(latest.error.message);
        return EXIT_FAILURE;
    }
    const bool passed = fail_each_allocation(&(failing_trial){run, remember, judge, explain_crash});
    bfrag_case_free(given);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
