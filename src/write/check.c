#include <math.h>

#include "write/numbers.h"
#include "write/results.h"
#include "write/text.h"

static const bf_witness *witness_of(const bf_check *check, int test)
{
    if (test > BF_TEST_UPPER_WITNESS) {
        return NULL;
    }
    return test == BF_TEST_LOWER_WITNESS ? &check->evidence.lower : &check->evidence.upper;
}

static void add_test(bf_grid *grid, const bf_check *check, int t)
{
    static const char *const titles[] = {"lower witness", "upper witness", "internal", "external"};
    const bf_test *test = &check->verdict.tests[t];
    const bf_witness *witness = witness_of(check, t);
    bf_printf(&grid->cells, "%s\t%s\t%s to %s\t%s\t", titles[t], bf_percent(test->observed).text,
              bf_percent(fmax(test->low, 0)).text, bf_percent(fmin(test->high, 1)).text,
              test->passed ? "pass" : "FAIL");
    if (witness == NULL) {
        BF_GRID_ROW(grid, "%s runs", bf_grouped(check->evidence.simulation.schedule.runs).text);
    } else if (witness->placed) {
        BF_GRID_ROW(grid, "%s blocks placed", bf_grouped((uint64_t)witness->blocks).text);
    } else {
        BF_GRID_ROW(grid, "counted: too many to place");
    }
}

static void explain_excess(bf_buffer *text, const bf_check *check)
{
    const bf_test *external = &check->verdict.tests[BF_TEST_EXTERNAL];
    if (external->observed <= external->high) {
        return;
    }
    bf_puts(text, " The bounds assume that every block is cut by its best rule and that nothing "
                  "is freed.");
    if (check->evidence.simulation.early_overflows > 0) {
        bf_puts(text, " Here memory ran out while blocks were still coming and going; shorter "
                      "lifetimes or more memory would avoid that.");
    } else if (check->model.subject->scheme.several_rules) {
        bf_puts(text, " The allocator picks a rule by the size of its parts alone, which can cut "
                      "this scheme worse than the upper bound does.");
    }
}

void bf_text_check(bf_buffer *out, const bf_bounds *bounds, const bf_check *check)
{
    static const char *const standings[] = {
        "below the lower bound", "between the lower and the improved upper bound",
        "between the improved upper and the upper bound", "above the upper bound"};
    const bf_simulation *simulation = &check->evidence.simulation;
    if (check->model.scaled) {
        BF_PARAGRAPH(out,
                     "That memory is too large to simulate quickly, so the tests are scaled down "
                     "to a memory of %s, with its own bounds and the default lifetimes.",
                     bf_grouped(check->model.subject->scheme.memory).text);
    }
    bf_grid grid = {0};
    BF_GRID_ROW(&grid, "test\tallocator\tmust lie in");
    for (int t = 0; t < BF_TEST_COUNT; t++) {
        add_test(&grid, check, t);
    }
    bf_puts(out, "\n");
    bf_grid_flush(out, &grid, "lrrll");
    bf_buffer text = {0};
    bf_printf(&text, "%s The simulated external mean, %s (sd %s), is %s",
              check->verdict.consistent ? "Consistent: the allocator agrees with the bounds."
                                        : "INCONSISTENT: the allocator and the bounds disagree.",
              bf_percent(simulation->external.mean).text,
              bf_percent(bf_statistic_sd(&simulation->external)).text,
              standings[check->verdict.standing]);
    const bool excused =
        check->verdict.tests[BF_TEST_EXTERNAL].passed &&
        (check->verdict.standing == BF_ABOVE_UPPER || check->verdict.standing == BF_BELOW_LOWER);
    bf_puts(&text, excused ? ", by no more than whole blocks and chance explain." : ".");
    explain_excess(&text, check);
    if (!check->verdict.consistent || simulation->early_overflows > 0) {
        bf_puts(&text, " ");
        bf_describe_schedule(&text, check->model.subject, simulation);
    }
    bf_paragraph_flush(out, &text);
    if (check->compared) {
        bf_text_comparison(out, &check->comparison, bounds);
    }
}

void bf_json_open_test(bf_json_writer *writer, const char *name, const bf_test *test)
{
    bf_json_open(writer, NULL, "{ ");
    bf_json_text(writer, "name", name);
    bf_json_flag(writer, "passed", test->passed);
    bf_json_number(writer, "observed", test->observed);
    bf_json_number(writer, "low", test->low);
    bf_json_number(writer, "high", test->high);
}

static void json_test(bf_json_writer *writer, const bf_check *check, int t)
{
    const bf_witness *witness = witness_of(check, t);
    bf_json_open_test(writer, bf_test_names[t], &check->verdict.tests[t]);
    if (witness != NULL) {
        bf_json_number(writer, "copies", witness->copies);
        bf_json_number(writer, "blocks", witness->blocks);
        bf_json_flag(writer, "placed", witness->placed);
    }
    bf_json_close(writer, "}");
}

void bf_json_check(bf_json_writer *writer, const bf_case *subject, const bf_bounds *bounds,
                   const bf_check *check)
{
    const bf_model *model = &check->model;
    bf_json_text(writer, "verdict", bf_verdict_name(bf_check_is_consistent(check)));
    bf_json_text(writer, "position", bf_standing_names[check->verdict.standing]);
    bf_json_open(writer, "checks", "[");
    for (int t = 0; t < BF_TEST_COUNT; t++) {
        json_test(writer, check, t);
    }
    if (check->compared) {
        bf_json_observed_tests(writer, &check->comparison);
    }
    bf_json_close(writer, "]");
    if (check->compared) {
        bf_json_observed(writer, &check->comparison.observed, &check->comparison);
    }
    bf_json_open_document(writer, "bounds");
    bf_json_bounds(writer, subject, bounds);
    bf_json_close(writer, "}");
    if (model->scaled) {
        bf_json_open_document(writer, "scaled_down");
        bf_json_bounds(writer, model->subject, model->bounds);
        bf_json_close(writer, "}");
    } else {
        bf_json_text(writer, "scaled_down", NULL);
    }
    if (check->estimated) {
        bf_json_open_document(writer, "estimate");
        bf_json_estimate(writer, subject, &check->estimate, NULL);
        bf_json_close(writer, "}");
    }
    bf_json_open_document(writer, "simulation");
    bf_json_simulation(writer, model->subject, &check->evidence.simulation);
    bf_json_close(writer, "}");
}
