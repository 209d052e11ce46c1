/* Someone else's simulation results. */
#ifndef BFRAG_MODEL_OBSERVED_H
#define BFRAG_MODEL_OBSERVED_H

#include <stdbool.h>
#include <stdint.h>

/* The total is shown in tables, but not tested: it follows from the other two. */
typedef enum { BF_INTERNAL, BF_EXTERNAL, BF_TOTAL, BF_MEASURE_COUNT } bf_measure;
enum { BF_TESTED_MEASURES = BF_TOTAL };
extern const char *const bf_measure_names[];

/* As fractions of 1. */
typedef struct {
    bool present;
    double mean;
    double sd;       /* NaN if it was not given */
    uint64_t runs;   /* 0 if that was not given */
    double rounding; /* half the last digit that was typed */
    bool unmarked;   /* it was taken as a fraction, but could be a percentage */
} bf_observation;

typedef struct {
    bf_observation of[BF_MEASURE_COUNT];
    bool percentages; /* the reading that was taken */
    const char *source;
} bf_observed;

#endif
