#include "estimate/estimate.h"

#include "api/call.h"

static bool estimate(bfrag_means *means, const bf_case *subject, unsigned threads, bf_error *error)
{
    bf_job job;
    if (!bf_call_job(&job, threads, error)) {
        return false;
    }
    bfrag_bounds *bounds = bfrag_bounds_new(subject, error);
    if (bounds == NULL) {
        return false;
    }
    bf_estimate found;
    const bool ok = bf_estimate_init(&found, subject, bounds, &job, error);
    if (ok) {
        *means = (bfrag_means){bf_nearest_double(found.external.value), found.stats.error,
                               bf_nearest_double(found.total.value), found.total_error};
    }
    bf_estimate_clear(&found);
    bfrag_bounds_free(bounds);
    return ok;
}

bfrag_status bfrag_estimate_means(bfrag_means *means, const bfrag_case *subject, unsigned threads,
                                  bfrag_error *error)
{
    bf_call call;
    const bool ok = bf_call_begin(&call) && estimate(means, subject, threads, &call.error);
    return bf_call_end(&call, ok, error);
}

bfrag_status bfrag_estimate(double *external, const bfrag_case *subject, bfrag_error *error)
{
    bfrag_means means = {0};
    const bfrag_status status = bfrag_estimate_means(&means, subject, 1, error);
    if (status == BFRAG_OK) {
        *external = means.external;
    }
    return status;
}
