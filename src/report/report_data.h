/* All that a report draws of one case, besides its bounds. */
#ifndef BFRAG_REPORT_REPORT_DATA_H
#define BFRAG_REPORT_REPORT_DATA_H

#include "model/table.h"
#include "sim/map.h"
#include "sim/scaled_case.h"

enum { BF_MAX_MEMORY_POINTS = 12 }; /* enough for a curve, and each costs a simulation */

/* The case in one memory size. */
typedef struct {
    uint64_t memory;
    double external[BF_BOUND_COUNT];
    double estimate;        /* NaN if there is none */
    bf_statistic simulated; /* empty if the memory was too large */
} bf_memory_point;

/* It must not be moved. The runs and the map are of `scaled`. */
typedef struct {
    bf_scaled_case scaled;
    bf_simulation simulation;
    bf_run *runs;
    double estimate; /* NaN if there is none */
    bf_map map;      /* at the overflow of the run that is nearest to the mean */
    double map_external;
    bf_memory_point points[BF_MAX_MEMORY_POINTS];
    size_t point_count;
    bf_pool pool;
} bf_report_data;

/* Clear `data` even if this fails. */
bool bf_report_data_init(bf_report_data *data, const bf_case *subject, const bf_bounds *bounds,
                         const bf_job *job, bf_error *error);
void bf_report_data_clear(bf_report_data *data);

/* The case, and then each family that it is not, on the same workload. It borrows from the case. */
bool bf_rivals_init(bf_table *rivals, const bf_partial_case *partial, bf_error *error);

#endif
