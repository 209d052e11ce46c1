/*
 * A scheme that was tuned to one memory and one mix may do badly on slightly different ones. This
 * simulates its rules with a tenth less memory, with a tenth more, and with requests a tenth
 * larger. The winner's figures are shown, and a robust search also scores its finalists by them.
 */
#include "search/drift.h"

#include <math.h>

enum { PARTS = 10 }; /* each drift is one part in this many */

static uint64_t grow(uint64_t size)
{
    return bf_min(size + (size + PARTS - 1) / PARTS, BF_MAX_SIZE);
}

static void stretch_curve(bf_curve *to, const bf_curve *from)
{
    mpq_t factor;
    mpq_init(factor);
    to->logarithmic = from->logarithmic;
    if (from->logarithmic) {
        mpq_set_d(factor, log1p(1.0 / PARTS));
        mpq_set(to->slope, from->slope);
        mpq_set(to->curvature, from->curvature);
        mpq_add(to->centre, from->centre, factor);
    } else {
        mpq_set_ui(factor, PARTS + 1, PARTS);
        mpq_div(to->slope, from->slope, factor);
        mpq_div(to->curvature, from->curvature, factor);
        mpq_div(to->curvature, to->curvature, factor);
        mpq_mul(to->centre, from->centre, factor);
    }
    mpq_clear(factor);
}

static bool grow_component(bf_component *to, const bf_component *from, bf_error *error)
{
    for (const bf_bin *bin = from->bins; bin != NULL && bin < from->bins + from->bin_count; bin++) {
        if (!bf_component_add_bin(to, grow(bin->min), grow(bin->max), bin->weight, error)) {
            return false;
        }
    }
    stretch_curve(&to->curve, &from->curve);
    mpq_set(to->rate, from->rate);
    to->lifetime = from->lifetime;
    to->binned = from->binned;
    to->min = grow(from->min);
    to->max = grow(from->max);
    return true;
}

bool bf_grow_requests(const bf_requests **grown, const bf_requests *requests, bf_pool *pool,
                      bf_error *error)
{
    bf_requests *made = bf_requests_new(pool);
    if (made == NULL) {
        return BF_NO_MEMORY(error);
    }
    bf_puts(&made->label, "the requests, 10% larger");
    for (size_t i = 0; i < requests->count; i++) {
        bf_component *component;
        if (!bf_requests_add(&component, made, error) ||
            !grow_component(component, &requests->components[i], error)) {
            return false;
        }
    }
    *grown = made;
    return true;
}

static bool measure(bf_drift *drift, const bf_design *design, const bf_search_trial *trial,
                    bf_look look, bf_error *error)
{
    const uint64_t memory = trial->wanted->spec.memory;
    bf_contender c = {0};
    const bool ok = bf_contender_init_design(&c, trial, design, memory, error) &&
                    bf_contender_score(&c, trial, look, error);
    *drift = (bf_drift){memory, bf_requests_largest(trial->wanted->requests), c.built,
                        c.simulated_total, c.margin};
    bf_case_clear(&c.subject);
    return ok;
}

bool bf_drifts_measure(bf_drift drifts[BF_DRIFT_COUNT], const bf_contender *c,
                       const bf_search_trial *trial, const bf_requests *grown, bf_look look,
                       bf_error *error)
{
    bf_design design;
    if (!bf_design_of_scheme(&design, &c->subject.scheme)) {
        return BF_FAIL(error, BFRAG_FAILED, "a finalist has too many rules");
    }
    const uint64_t memory = trial->stored != NULL ? c->arena : trial->wanted->spec.memory;
    const uint64_t memories[BF_DRIFT_COUNT] = {memory - memory / PARTS, grow(memory), memory};
    for (int d = 0; d < BF_DRIFT_COUNT; d++) {
        bf_case wanted = *trial->wanted;
        wanted.spec.memory = memories[d];
        if (d == BF_LARGER_SIZES) {
            wanted.requests = grown;
        }
        const bf_search_trial drifted = {
            .wanted = &wanted, .effort = trial->effort, .job = trial->job};
        if (!measure(&drifts[d], &design, &drifted, look, error)) {
            return false;
        }
        if (trial->stored == NULL) {
            continue;
        }
        /* The largest request of a trace need not be live at its peak. */
        drifts[d].largest =
            d == BF_LARGER_SIZES ? grow(trial->stored->largest) : trial->stored->largest;
        if (drifts[d].largest + wanted.header > bf_min(bf_design_top(&design), memories[d])) {
            drifts[d].served = false;
            drifts[d].total = drifts[d].margin = NAN;
        }
    }
    return true;
}
