/* A request distribution: a mixture of components, each a set of bins or a smooth curve. */
#ifndef BFRAG_MODEL_REQUESTS_H
#define BFRAG_MODEL_REQUESTS_H

#include "base/buffer.h"
#include "base/pool.h"

enum { BF_MAX_COMPONENTS = 256, BF_MAX_BINS = 4000000, BF_MAX_DENOMINATOR_DIGITS = 2000 };

#define BF_MAX_TICKS UINT64_C(1000000000)

typedef enum { BF_LIFETIME_DEFAULT, BF_LIFETIME_UNIFORM, BF_LIFETIME_GEOMETRIC } bf_lifetime_kind;

/* In ticks. Its mean is (min + max) / 2; for a geometric lifetime both are the mean. */
typedef struct {
    bf_lifetime_kind kind;
    uint64_t min;
    uint64_t max;
} bf_lifetime;

/* The weight is spread evenly over the sizes min..max. */
typedef struct {
    uint64_t min;
    uint64_t max;
    mpq_t weight;
} bf_bin;

/*
 * The weight of r is exp(slope * v + curvature * (v - centre)^2), where v is r or ln r, and
 * curvature <= 0. That one form covers power, exponential, normal and lognormal weights.
 */
typedef struct {
    bool logarithmic;
    mpq_t slope;
    mpq_t curvature;
    mpq_t centre;
} bf_curve;

typedef struct {
    mpq_t rate; /* its share of arrivals, relative to the other components' */
    bf_lifetime lifetime;
    uint64_t min; /* the smallest and largest sizes with any weight */
    uint64_t max;
    bf_bin *bins; /* none, for a curve; they may overlap, and every weight is positive */
    size_t bin_count;
    size_t bin_capacity;
    bool binned; /* the bins are a histogram's, and the sizes inside them are not really known */
    mpz_t denominator; /* common to the bins' weights */
    bf_curve curve;
} bf_component;

/* The sizes of one bin, or of a whole curve. */
typedef struct {
    uint64_t min;
    uint64_t max;
} bf_size_range;

static inline size_t bf_component_ranges(const bf_component *component)
{
    return component->bin_count > 0 ? component->bin_count : 1;
}

static inline bf_size_range bf_component_range(const bf_component *component, size_t index)
{
    if (component->bin_count == 0) {
        return (bf_size_range){component->min, component->max};
    }
    return (bf_size_range){component->bins[index].min, component->bins[index].max};
}

/* Shared between cases, and constant once it has been read. */
typedef struct {
    bf_component *components;
    size_t count;
    size_t capacity;
    bf_buffer label; /* such as "uniform 100..2000" */
    bf_buffer notes; /* what the user should know of how it was read, a line each */
    double left_out; /* the share of the weight that bf_component_limit last took away */
    double left_out_words;
    const struct bf_trace_source *trace; /* its file, if that is a trace that can be read again */
    bool traced;                         /* some of it comes from a trace */
    bool measured;                       /* some of it comes from a trace or a table of counts */
} bf_requests;

/* An empty distribution that the pool owns. NULL means no memory. */
bf_requests *bf_requests_new(bf_pool *pool);

/* Adds an empty component of rate 1. The pointer holds until the next call. */
bool bf_requests_add(bf_component **component, bf_requests *requests, bf_error *error);

void bf_requests_drop_last(bf_requests *requests);

/* A weight of zero adds nothing. */
bool bf_component_add_bin(bf_component *component, uint64_t min, uint64_t max, const mpq_t weight,
                          bf_error *error);

/* Fails if the weight would make the common denominator too long. */
bool bf_component_admit(bf_component *component, const mpq_t weight, bf_error *error);

/* Leaves out larger sizes, lowers the rate to match, and notes it. `alone`: no mixture. */
bool bf_component_limit(bf_component *component, bf_requests *requests, uint64_t max_request,
                        bool alone, bf_error *error);

uint64_t bf_requests_largest(const bf_requests *requests);

#endif
