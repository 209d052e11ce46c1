/*
 * Chooses a family's top block, so that families are compared at their best. Large roots are not
 * always better: what is left of the memory after them may be too small to use, and a double's root
 * serves only one of its two series. No formula tells, so the default and the smallest few top
 * blocks that serve every request are each estimated. One replaces the best so far only if it is
 * clearly better.
 */
#include "estimate/top_block.h"

#include <math.h>

#include "base/verify.h"
#include "estimate/estimate.h"
#include "model/top_blocks.h"

/* A smaller gain than this share of the memory may be only the estimates' own error. */
#define MIN_GAIN 0.0025

enum {
    /* Besides the default, the smallest that serve. Larger ones differ less and less from it. */
    CANDIDATES = 4,
    /* Not the default seed: a figure is then not printed from the runs that made it win. */
    CHOOSING_SEED = 1980
};

typedef struct {
    bf_case workload;
    const bf_job *job;
    uint64_t tried[CANDIDATES + 1];
    size_t tried_count;
    uint64_t best;
    double least_waste;
} choice;

/* Of the stated memory, since schemes differ in how much of it fits no block. */
static double waste_of(const bf_case *subject, const bf_figure *total)
{
    const double usable = (double)subject->scheme.memory / (double)subject->spec.memory;
    return 1 - (1 - bf_nearest_double(total->value)) * usable;
}

static bool estimate_waste(double *waste, const bf_case *subject, const bf_bounds *bounds,
                           const bf_job *job, bf_error *error)
{
    bf_estimate estimate;
    const bool ok = bf_estimate_init(&estimate, subject, bounds, job, error);
    if (ok) {
        *waste = waste_of(subject, &estimate.total);
    }
    bf_estimate_clear(&estimate);
    return ok;
}

static bool keep_if_best(choice *c, const bf_case *subject, bf_error *error)
{
    const uint64_t top = bf_scheme_largest(&subject->scheme);
    for (size_t i = 0; i < c->tried_count; i++) {
        if (c->tried[i] == top) {
            return true;
        }
    }
    BF_ASSERT(c->tried_count < BF_COUNT(c->tried));
    c->tried[c->tried_count++] = top;
    const double to_beat = c->least_waste - MIN_GAIN;
    double waste = INFINITY;
    bf_bounds bounds;
    bool ok = bf_bounds_init(&bounds, subject, error);
    if (ok && waste_of(subject, &bounds.total[BF_LOWER]) < to_beat) {
        ok = estimate_waste(&waste, subject, &bounds, c->job, error);
    }
    bf_bounds_clear(&bounds);
    if (ok && waste < to_beat) {
        c->best = top;
        c->least_waste = waste;
    }
    return ok;
}

/* A top block under which the case is refused is passed over. */
static bool try_top(choice *c, bf_scheme_spec spec, uint64_t max_block, bf_error *error)
{
    spec.max_block = max_block;
    bf_case subject;
    const bool ok = bf_case_vary(&subject, &c->workload, &spec, c->workload.header, error) &&
                    keep_if_best(c, &subject, error);
    bf_case_clear(&subject);
    return ok || bf_can_skip(error);
}

bool bf_choose_top_block(uint64_t *max_block, const bf_case *subject, const bf_scheme_spec *spec,
                         const bf_job *job, bf_error *error)
{
    *max_block = spec->max_block;
    if (spec->root_count > 0) {
        return true;
    }
    choice c = {.workload = {.header = subject->header,
                             .requests = subject->requests,
                             .protocol = subject->protocol},
                .job = job,
                .best = spec->max_block,
                .least_waste = INFINITY};
    c.workload.protocol.seed = CHOOSING_SEED;
    c.workload.protocol.runs = 0;

    const uint64_t ceiling = spec->max_block != 0 ? spec->max_block : spec->memory;
    bf_top_blocks tops = {.spec = bf_plain_spec(*spec),
                          .largest = bf_requests_largest(subject->requests) + subject->header,
                          .error = error};
    bool ok = try_top(&c, *spec, spec->max_block, error);
    while (ok && c.tried_count <= CANDIDATES && bf_top_blocks_next(&tops) && tops.top <= ceiling) {
        ok = try_top(&c, *spec, tops.top, error);
    }
    *max_block = c.best;
    return ok && !tops.broken;
}

bool bf_choose_top_blocks(bf_table *table, size_t first, const bf_job *job, bf_error *error)
{
    for (size_t row = first; row < table->rows; row++) {
        bf_partial_case partial;
        bf_case subject = {0};
        bf_error faulty; /* the row itself will say so */
        if (bf_table_partial_case(&partial, table, row) != NULL || partial.spec.max_block != 0 ||
            !bf_case_unbuilt(&subject, &partial, &faulty)) {
            continue;
        }
        bf_scheme_spec *own = &table->axes[0].choices[row].partial.spec;
        if (!bf_choose_top_block(&own->max_block, &subject, &partial.spec, job, error)) {
            return false;
        }
    }
    return true;
}
