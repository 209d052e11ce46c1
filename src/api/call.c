#include "api/call.h"

#include <inttypes.h>
#include <mpfr.h>
#include <stdlib.h>

#include "config.h"
#include "model/case.h"

const char *bfrag_version(void)
{
    return PACKAGE_VERSION;
}

bool bf_call_begin(bf_call *call)
{
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    call->callers = plain != (locale_t)0 ? uselocale(plain) : (locale_t)0;
    return plain != (locale_t)0 || BF_NO_MEMORY(&call->error);
}

bfrag_status bf_call_fail(const bf_error *cause, bfrag_error *error)
{
    if (error != NULL) {
        *error = *cause;
        error->status = bf_public_status(cause);
    }
    return bf_public_status(cause);
}

bfrag_status bf_call_end(bf_call *call, bool ok, bfrag_error *error)
{
    if (call->callers != (locale_t)0) {
        freelocale(uselocale(call->callers));
    }
    mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE); /* it would leak when the caller's thread ends */
    return ok ? BFRAG_OK : bf_call_fail(&call->error, error);
}

void *bf_call_begin_new(bf_call *call, size_t size)
{
    void *handle = bf_call_begin(call) ? calloc(1, size) : NULL;
    if (handle == NULL) {
        (void)BF_NO_MEMORY(&call->error);
    }
    return handle;
}

bool bf_call_job(bf_job *job, unsigned threads, bf_error *error)
{
    *job = (bf_job){.threads = (int)threads};
    return threads <= BF_MAX_THREADS ||
           BF_REJECT(error, "%u threads are too many; ask for at most %d", threads, BF_MAX_THREADS);
}

bool bf_call_check_runs(uint64_t runs, bf_error *error)
{
    return (runs >= 1 && runs <= BF_MAX_RUNS) ||
           BF_REJECT(error, "runs is %" PRIu64 "; give 1 to %" PRIu64, runs, BF_MAX_RUNS);
}
