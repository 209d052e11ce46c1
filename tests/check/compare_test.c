#include "check/compare.h"

#include <stdio.h>

#include "support/test.h"

enum { TRIALS = 3000, RUNS = 10 };

/* Each trial is ten honest runs, with both figures given in full. */
static int count_false_alarms(const char *name)
{
    static bf_run runs[TRIALS * RUNS];
    solved it;
    solve_file(&it, name);
    const bf_observation some = {.present = true, .runs = RUNS};
    bf_comparison comparison;
    MUST(bf_compare(&comparison, &it.subject, &it.bounds, &(bf_observed){.of = {some, some}},
                    &(bf_job){0}, &error));
    bf_schedule schedule = comparison.schedule;
    bf_simulation unused;
    schedule.runs = TRIALS * RUNS;
    schedule.seed = 2;
    MUST(bf_simulate(&unused, runs, &it.subject, &schedule, &(bf_job){0}, &error));
    int alarms = 0;
    for (const bf_run *trial = runs; trial < runs + TRIALS * RUNS; trial += RUNS) {
        bf_observation internal = some;
        bf_observation external = some;
        for (int i = 0; i < RUNS; i++) {
            internal.mean += trial[i].internal / RUNS;
            external.mean += trial[i].external / RUNS;
        }
        alarms += !bf_accepts(&comparison.acceptance[BF_INTERNAL], &internal) ||
                  !bf_accepts(&comparison.acceptance[BF_EXTERNAL], &external);
    }
    solved_clear(&it);
    printf("%s: %d false alarms in %d trials\n", name, alarms, TRIALS);
    (void)fflush(stdout);
    return alarms;
}

LONG_TEST(false_alarms_stay_within_the_level)
{
    static const char *const names[] = {"binary-inv", "fibonacci-lin", "variant-lin"};
    for (size_t i = 0; i < BF_COUNT(names); i++) {
        const int alarms = count_false_alarms(names[i]);
        ck_assert_int_le(alarms, TRIALS * BF_OBSERVED_LEVEL);
        ck_assert_int_gt(alarms, 0); /* or the test would be too lax to be of use */
    }
}
