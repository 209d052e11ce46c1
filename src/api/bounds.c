#include <math.h>
#include <stdlib.h>

#include "api/call.h"
#include "bounds/bounds.h"

bfrag_bounds *bfrag_bounds_new(const bfrag_case *subject, bfrag_error *error)
{
    bf_call call;
    bfrag_bounds *bounds = bf_call_begin_new(&call, sizeof *bounds);
    const bool ok = bounds != NULL && bf_bounds_init(bounds, subject, &call.error);
    if (bf_call_end(&call, ok, error) != BFRAG_OK) {
        bfrag_bounds_free(bounds);
        return NULL;
    }
    return bounds;
}

void bfrag_bounds_free(bfrag_bounds *bounds)
{
    if (bounds != NULL) {
        bf_bounds_clear(bounds);
        free(bounds);
    }
}

static const bf_figure *find(const bfrag_bounds *bounds, bfrag_figure figure)
{
    if (figure == BFRAG_INTERNAL) {
        return &bounds->internal;
    }
    const unsigned index = (unsigned)figure - BFRAG_EXTERNAL_LOWER;
    if (!bounds->has_external || index >= 2 * BF_BOUND_COUNT) {
        return NULL;
    }
    return &(index < BF_BOUND_COUNT ? bounds->external : bounds->total)[index % BF_BOUND_COUNT];
}

bfrag_exactness bfrag_bounds_rational(mpq_t result, const bfrag_bounds *bounds, bfrag_figure figure)
{
    const bf_figure *found = find(bounds, figure);
    if (found == NULL) {
        return BFRAG_ABSENT;
    }
    mpq_set(result, found->value);
    return found->exact ? BFRAG_EXACT : BFRAG_APPROXIMATE;
}

double bfrag_bounds_double(const bfrag_bounds *bounds, bfrag_figure figure)
{
    const bf_figure *found = find(bounds, figure);
    return found != NULL ? bf_nearest_double(found->value) : NAN;
}
