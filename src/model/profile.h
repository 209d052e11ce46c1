/* The shape of a workload's distribution. */
#ifndef BFRAG_MODEL_PROFILE_H
#define BFRAG_MODEL_PROFILE_H

#include "model/requests.h"

enum { BF_QUANTILES = 5, BF_OCTAVES = 64 };

/* In thousandths. */
extern const unsigned bf_quantile_levels[BF_QUANTILES];

typedef struct {
    double mean;
    uint64_t quantiles[BF_QUANTILES];
    double weight[BF_OCTAVES]; /* the share in 2^(k-1) + 1 .. 2^k; octave 0 is sizes 0 and 1 */
    double words[BF_OCTAVES];
} bf_profile;

/* The bins must be in order and apart. */
void bf_profile_init(bf_profile *profile, const bf_component *component);

#endif
