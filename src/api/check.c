#include <math.h>
#include <stdlib.h>

#include "api/call.h"
#include "check/compare.h"

struct bfrag_check {
    bf_comparison comparison;
};

static bool observe(bf_observed *observed, double internal, double external, uint64_t runs,
                    bf_error *error)
{
    const double means[] = {[BF_INTERNAL] = internal, [BF_EXTERNAL] = external};
    *observed = (bf_observed){.source = "observed"};
    for (int m = 0; m < BF_TESTED_MEASURES; m++) {
        if (means[m] < 0 || means[m] > 1) {
            return BF_REJECT(error, "%s is %g; give a fraction from 0 to 1", bf_measure_names[m],
                             means[m]);
        }
        observed->of[m] = (bf_observation){
            .present = !isnan(means[m]), .mean = means[m], .sd = NAN, .runs = runs};
    }
    return !isnan(internal) || !isnan(external) ||
           BF_REJECT(error, "both figures are NaN; give at least one");
}

bfrag_check *bfrag_check_new(const bfrag_case *subject, double internal, double external,
                             uint64_t runs, unsigned threads, bfrag_error *error)
{
    bf_call call;
    bf_job job;
    bf_observed observed;
    bfrag_check *check = bf_call_begin_new(&call, sizeof *check);
    const bool asked = check != NULL && bf_call_job(&job, threads, &call.error) &&
                       bf_call_check_runs(runs, &call.error) &&
                       observe(&observed, internal, external, runs, &call.error);
    bfrag_bounds *bounds = asked ? bfrag_bounds_new(subject, &call.error) : NULL;
    const bool ok = bounds != NULL &&
                    bf_compare(&check->comparison, subject, bounds, &observed, &job, &call.error) &&
                    bf_find_causes(&check->comparison, subject, bounds, &job, &call.error);
    bfrag_bounds_free(bounds);
    if (bf_call_end(&call, ok, error) != BFRAG_OK) {
        free(check);
        return NULL;
    }
    return check;
}

void bfrag_check_free(bfrag_check *check)
{
    free(check);
}

bool bfrag_check_is_consistent(const bfrag_check *check)
{
    return check->comparison.consistent;
}

const char *bfrag_check_cause(const bfrag_check *check, size_t index)
{
    return index < check->comparison.cause_count ? check->comparison.causes[index].name : NULL;
}
