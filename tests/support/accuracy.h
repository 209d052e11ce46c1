/* The estimate against the full simulation, on seeded random cases. */
#ifndef BFRAG_TESTS_SUPPORT_ACCURACY_H
#define BFRAG_TESTS_SUPPORT_ACCURACY_H

#include "study/estimate.h"

typedef struct {
    bf_buffer json;
    const char *scheme; /* a family, "one rule" or "several rules" */
    bf_method method;
    double simulated;
    double estimate;
    double diffusion; /* alone, whether or not it was used */
    double midpoint;  /* of the lower and the improved upper bound */
    double seconds;   /* for the estimate */
} accuracy_trial;

/* The memory holds 40 to 400 of the largest request, times `enlargement`. */
void run_accuracy_trial(accuracy_trial *trial, uint64_t seed, uint64_t enlargement, uint64_t ticks);

#endif
