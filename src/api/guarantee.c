#include "guarantee/guarantee.h"

#include "api/call.h"
#include "base/integer.h"

static bool guarantee(bfrag_arena *arena, const bf_case *subject, const bfrag_limits *limits,
                      unsigned threads, bf_error *error)
{
    bf_job job;
    if (!bf_call_job(&job, threads, error)) {
        return false;
    }
    if ((limits->peak == 0 && limits->each == 0) ||
        bf_max(limits->peak, limits->each) > BF_MAX_SIZE) {
        return BF_REJECT(error, "give `peak`, `each` or both, from 1 to 2^62");
    }
    const bf_guarantee_options options = {.peak = limits->peak,
                                          .peak_of = limits->peak_of_blocks ? BF_PEAK_OF_BLOCKS
                                                                            : BF_PEAK_OF_REQUESTS,
                                          .each = limits->each,
                                          .work = BF_PROOF_WORK};
    bf_guarantee result;
    const bool ok = bf_guarantee_init(&result, subject, &options, &job, error);
    if (ok) {
        *arena = (bfrag_arena){result.safe, result.max_block};
    }
    bf_guarantee_clear(&result);
    return ok;
}

bfrag_status bfrag_guarantee(bfrag_arena *arena, const bfrag_case *subject,
                             const bfrag_limits *limits, unsigned threads, bfrag_error *error)
{
    bf_call call;
    const bool ok = bf_call_begin(&call) && guarantee(arena, subject, limits, threads, &call.error);
    return bf_call_end(&call, ok, error);
}
