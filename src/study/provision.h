/* How much memory holds so many blocks of a mix, with a given probability. */
#ifndef BFRAG_STUDY_PROVISION_H
#define BFRAG_STUDY_PROVISION_H

#include "base/job.h"
#include "study/estimate.h"

enum { BF_ASSURANCES = 2 };
extern const double bf_assurances[BF_ASSURANCES];

typedef struct {
    uint64_t blocks;
    uint64_t runs; /* sampled at each memory that was tried; 0 if the tail was approximated */
    uint64_t memory[BF_ASSURANCES];
} bf_provision;

bool bf_provide(bf_provision *provision, const bf_case *subject, const bf_bounds *bounds,
                uint64_t blocks, const bf_job *job, bf_error *error);

#endif
