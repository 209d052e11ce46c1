/* A case at a memory size that can be simulated quickly. */
#ifndef BFRAG_SIM_SCALED_CASE_H
#define BFRAG_SIM_SCALED_CASE_H

#include "sim/schedule.h"

/* It points into itself, so it must not be moved. */
typedef struct {
    const bf_case *subject; /* the original, or `smaller` */
    const bf_bounds *bounds;
    bf_schedule schedule;
    bool is_scaled;
    bf_case smaller;
    bf_bounds smaller_bounds;
} bf_scaled_case;

/* Clear `scaled` even if this fails. */
bool bf_scaled_case_init(bf_scaled_case *scaled, const bf_case *subject, const bf_bounds *bounds,
                         uint64_t ticks, bf_error *error);
void bf_scaled_case_clear(bf_scaled_case *scaled);

/*
 * The case in its memory times 2^shift, which may be negative. Fails unless the requests take the
 * same block sizes there. Clear `resized` even if this fails.
 */
bool bf_case_resize(bf_case *resized, const bf_case *subject, const bf_demand *demand, int shift,
                    bf_error *error);

/* The same, under this max_block. It is ignored if it is 0, or if listed roots can be scaled. */
bool bf_case_resize_under(bf_case *resized, const bf_case *subject, const bf_demand *demand,
                          int shift, uint64_t max_block, bf_error *error);

#endif
