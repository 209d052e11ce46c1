/* The errors of the estimate and of Bromley's midpoint, in points, against the simulated mean. */
#include <math.h>
#include <stdio.h>

#include "support/accuracy.h"

enum { CASES = 200, GROUPS = BF_FAMILY_COUNT + 2, PREDICTORS = 3 };

typedef struct {
    const char *name;
    int cases;
    int close[PREDICTORS];
    double sum[PREDICTORS];
    double worst;
    double seconds;
} tally;

static void count(tally *t, const accuracy_trial *trial)
{
    const double predicted[] = {trial->estimate, trial->diffusion, trial->midpoint};
    t->cases++;
    t->seconds += trial->seconds;
    t->worst = fmax(t->worst, 100 * fabs(trial->estimate - trial->simulated));
    for (int p = 0; p < PREDICTORS; p++) {
        const double error = 100 * fabs(predicted[p] - trial->simulated);
        t->close[p] += error <= 0.5;
        t->sum[p] += error;
    }
}

static void show(const tally *t)
{
    printf("%-14s %4d", t->name, t->cases);
    for (int p = 0; p < PREDICTORS; p++) {
        printf("  %4d %5.2f", t->close[p], t->sum[p] / t->cases);
    }
    printf("  %5.2f %5.1f\n", t->worst, 1000 * t->seconds / t->cases);
}

int main(void)
{
    accuracy_trial trial = {0};
    for (uint64_t enlargement = 1; enlargement <= 100; enlargement *= 100) {
        tally groups[GROUPS + 1] = {[GROUPS] = {.name = "all"}};
        int methods[3] = {0};
        for (uint64_t seed = 0; seed < CASES; seed++) {
            run_accuracy_trial(&trial, seed, enlargement, 8000000);
            groups[seed % GROUPS].name = trial.scheme;
            count(&groups[seed % GROUPS], &trial);
            count(&groups[GROUPS], &trial);
            methods[trial.method]++;
        }
        printf("memory times %d: %d exact, %d by diffusion, %d sampled\n", (int)enlargement,
               methods[0], methods[1], methods[2]);
        puts("within 0.5, mean error:  estimate   diffusion    midpoint  worst    ms");
        for (int g = 0; g <= GROUPS; g++) {
            show(&groups[g]);
        }
    }
    bf_buffer_clear(&trial.json);
    return 0;
}
