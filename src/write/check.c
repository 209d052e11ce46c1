#include <math.h>

#include "write/numbers.h"
#include "write/results.h"
#include "write/text.h"

enum { MAX_ROWS = BF_TEST_COUNT + 2 };

static const char *const titles[] = {"lower witness", "upper witness", "internal", "external",
                                     "improved upper witness"};

/* By bf_check_diagnosis. */
static const char *const causes[] = {
    "a fault in buddyfrag's own arithmetic or allocator; please report this case",
    "the warm-up is shorter than the longest lifetimes, so long-lived requests have not reached "
    "their share of the mix; lengthen it, or leave it to the default",
    "with no warm-up, the blocks are measured when a request fails, and in a small memory that "
    "leaves out large requests more often than small ones; give it a warm-up",
    "memory ran out while blocks were still coming and going, and the bounds assume that nothing "
    "is freed; shorter lifetimes or more memory would avoid that",
    "the allocator picks a rule by the size of its parts alone, and the bounds assume that every "
    "block is cut by its best rule",
    "none that is known; if it also fails with more runs and another seed, please report this "
    "case"};

/* A test, with what it was made on. */
typedef struct {
    bf_test_kind kind;
    bool scaled_up;
    const bf_test *test;
    const bf_case *subject;
    const bf_simulation *simulation;
    const bf_witness *witness; /* or NULL */
} row;

static size_t list_rows(row *rows, const bf_check *check)
{
    const bf_evidence *evidence = &check->evidence;
    const bf_witness *const witnesses[BF_TEST_COUNT] = {[BF_TEST_LOWER_WITNESS] = &evidence->lower,
                                                        [BF_TEST_UPPER_WITNESS] = &evidence->upper,
                                                        [BF_TEST_IMPROVED_WITNESS] =
                                                            &evidence->improved};
    size_t count = 0;
    for (int t = 0; t < BF_TEST_COUNT; t++) {
        rows[count++] = (row){(bf_test_kind)t,          false,
                              &check->verdict.tests[t], check->scaled.subject,
                              &evidence->simulation,    witnesses[t]};
    }
    if (check->retested) {
        const bf_retest *again = &check->retest;
        rows[count++] = (row){BF_TEST_INTERNAL,   true, &again->internal, &again->subject,
                              &again->simulation, NULL};
        rows[count++] = (row){BF_TEST_EXTERNAL,   true, &again->external, &again->subject,
                              &again->simulation, NULL};
    }
    return count;
}

static bf_check_diagnosis cause_of(const row *r)
{
    return bf_diagnose(r->kind, r->test, r->subject, r->simulation);
}

static void add_row(bf_grid *grid, const row *r)
{
    const bf_test *test = r->test;
    bf_printf(&grid->cells, "%s%s\t%s\t%s to %s\t%s\t",
              r->kind == BF_TEST_IMPROVED_WITNESS ? "improved witness" : titles[r->kind],
              r->scaled_up ? ", larger" : "", bf_percent(test->observed).text,
              bf_percent(fmax(test->low, 0)).text, bf_percent(fmin(test->high, 1)).text,
              bf_test_outcome(test));
    if (r->witness == NULL) {
        BF_GRID_ROW(grid, "%s runs", bf_grouped(r->simulation->schedule.runs).text);
    } else if (!r->witness->placed) {
        BF_GRID_ROW(grid, "counted: too many to place");
    } else if (r->kind == BF_TEST_IMPROVED_WITNESS) {
        BF_GRID_ROW(grid, "random orders");
    } else {
        BF_GRID_ROW(grid, "%s blocks placed", bf_grouped((uint64_t)r->witness->blocks).text);
    }
}

static void describe_failures(bf_buffer *text, const row *rows, size_t count)
{
    bf_puts(text, "INCONSISTENT: the allocator and the bounds disagree.");
    for (const row *r = rows; r < rows + count; r++) {
        if (r->test->passed) {
            continue;
        }
        bf_printf(text, " The %s test failed%s. Likely cause: %s.", titles[r->kind],
                  r->scaled_up ? " in the larger memory" : "", causes[cause_of(r)]);
        if (r->witness == NULL) {
            bf_puts(text, " ");
            bf_describe_schedule(text, r->subject, r->simulation);
        }
    }
}

static void describe_standing(bf_buffer *text, const bf_check *check)
{
    static const char *const standings[] = {
        "below the lower bound", "between the lower and the improved upper bound",
        "between the improved upper and the upper bound", "above the upper bound"};
    const bf_statistic *external = &check->evidence.simulation.external;
    const bf_standing standing = check->verdict.standing;
    const bool outside = standing == BF_ABOVE_UPPER || standing == BF_BELOW_LOWER;
    const bool excused = outside && check->verdict.tests[BF_TEST_EXTERNAL].conclusive;
    bf_printf(text, " The simulated external mean, %s (sd %s), is %s%s.",
              bf_percent(external->mean).text, bf_percent(bf_statistic_sd(external)).text,
              standings[standing],
              excused ? ", by no more than chance and the size of a block can explain" : "");
}

/* Why a simulated test has no power in the model's memory. */
static const char *weakness_of(const bf_claim *claim, bf_test_kind kind)
{
    const double lower = claim->external[BF_LOWER];
    const double upper = claim->external[BF_UPPER];
    const double blocks = claim->block_allowance;
    if (kind == BF_TEST_INTERNAL ||
        bf_range_is_narrow(lower - blocks, upper + blocks + claim->committed_allowance,
                           BF_WIDEST_EXTERNAL)) {
        return "there are too few runs for how much they vary";
    }
    return bf_range_is_narrow(lower, upper, BF_WIDEST_EXTERNAL)
               ? "the largest blocks are too large a part of it"
               : "the bounds are too far apart";
}

/* What a simulated test that did not fail has established. */
static void describe_reach(bf_buffer *text, const bf_check *check, bf_test_kind kind,
                           const bf_test *again)
{
    const char *claim = kind == BF_TEST_INTERNAL ? "the internal figure" : "the external bounds";
    if (check->verdict.tests[kind].conclusive) {
        bf_printf(text, " Simulation confirms %s.", claim);
        return;
    }
    bf_printf(text, " Simulation proves nothing about %s in this memory, since %s", claim,
              weakness_of(&check->claim, kind));
    if (!check->retested) {
        bf_puts(text, ".");
    } else if (again->conclusive) {
        bf_puts(text, "; the test passes in the larger one.");
    } else {
        bf_puts(text, "; nor does it in the larger one.");
    }
}

static void describe_agreement(bf_buffer *text, const bf_check *check)
{
    const bf_test *tests = check->verdict.tests;
    if (tests[BF_TEST_INTERNAL].conclusive && tests[BF_TEST_EXTERNAL].conclusive) {
        bf_puts(text, "Consistent: the allocator reaches all three bounds when the requests are "
                      "arranged for it (the witnesses), and simulation agrees "
                      "with the internal figure and the external bounds.");
    } else {
        bf_puts(text, "Consistent, but partly inconclusive: the allocator reaches all three bounds "
                      "when the requests are arranged for it (the witnesses).");
        describe_reach(text, check, BF_TEST_INTERNAL, &check->retest.internal);
        describe_reach(text, check, BF_TEST_EXTERNAL, &check->retest.external);
    }
    describe_standing(text, check);
    if (check->evidence.simulation.early_overflows > 0) {
        bf_puts(text, " ");
        bf_describe_schedule(text, check->scaled.subject, &check->evidence.simulation);
    }
}

void bf_text_check(bf_buffer *out, const bf_bounds *bounds, const bf_check *check)
{
    if (check->scaled.is_scaled) {
        BF_PARAGRAPH(out,
                     "That memory is too large to simulate quickly, so the tests are scaled down "
                     "to a memory of %s, with its own bounds and the default lifetimes.",
                     bf_grouped(check->scaled.subject->scheme.memory).text);
    }
    if (check->retested) {
        BF_PARAGRAPH(out,
                     "A test would accept almost any result in that memory, so the simulation is "
                     "repeated in a "
                     "larger one of %s, with its own bounds and the default lifetimes.",
                     bf_grouped(check->retest.subject.scheme.memory).text);
    }
    row rows[MAX_ROWS];
    const size_t count = list_rows(rows, check);
    bool passed = true;
    bf_grid grid = {0};
    BF_GRID_ROW(&grid, "test\tallocator\tmust lie in");
    for (size_t i = 0; i < count; i++) {
        add_row(&grid, &rows[i]);
        passed &= rows[i].test->passed;
    }
    bf_grid_flush_below(out, &grid, "lrrll");
    bf_buffer text = {0};
    if (passed) {
        describe_agreement(&text, check);
    } else {
        describe_failures(&text, rows, count);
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
    bf_json_flag(writer, "conclusive", test->conclusive);
    bf_json_number(writer, "observed", test->observed);
    bf_json_number(writer, "low", test->low);
    bf_json_number(writer, "high", test->high);
}

static void json_test(bf_json_writer *writer, const row *r)
{
    const bf_witness *witness = r->witness;
    const char *name = bf_test_names[r->kind];
    if (r->scaled_up) {
        name = r->kind == BF_TEST_INTERNAL ? "scaled_up_internal" : "scaled_up_external";
    }
    bf_json_open_test(writer, name, r->test);
    if (!r->test->passed) {
        bf_json_text(writer, "cause", bf_diagnosis_names[cause_of(r)]);
    }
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
    const bf_scaled_case *scaled = &check->scaled;
    bf_json_text(writer, "verdict", bf_verdict_name(bf_check_is_consistent(check)));
    bf_json_text(writer, "position", bf_standing_names[check->verdict.standing]);
    bf_json_open(writer, "checks", "[");
    row rows[MAX_ROWS];
    const size_t count = list_rows(rows, check);
    for (size_t i = 0; i < count; i++) {
        json_test(writer, &rows[i]);
    }
    if (check->compared) {
        bf_json_observed_tests(writer, &check->comparison);
    }
    bf_json_close(writer, "]");
    if (check->compared) {
        bf_json_observed(writer, &check->comparison.observed, &check->comparison);
    }
    bf_json_bounds_document(writer, "bounds", subject, bounds);
    if (scaled->is_scaled) {
        bf_json_bounds_document(writer, "scaled_down", scaled->subject, scaled->bounds);
    } else {
        bf_json_text(writer, "scaled_down", NULL);
    }
    if (check->retested) {
        bf_json_bounds_document(writer, "scaled_up", &check->retest.subject, &check->retest.bounds);
    } else {
        bf_json_text(writer, "scaled_up", NULL);
    }
    if (check->estimated) {
        bf_json_estimate_document(writer, "estimate", subject, bounds, &check->estimate);
    }
    bf_json_simulation_document(writer, "simulation", scaled->subject, &check->evidence.simulation);
}
