/* How much memory holds so many blocks of a mix, with a given probability
 * (docs/estimate-method.md). */
#ifndef BFRAG_ESTIMATE_MEMORY_NEEDED_H
#define BFRAG_ESTIMATE_MEMORY_NEEDED_H

#include "base/job.h"
#include "bounds/bounds.h"

enum { BF_ASSURANCES = 2 };
extern const double bf_assurances[BF_ASSURANCES];

typedef struct {
    uint64_t blocks;
    bool approximate;    /* the small blocks' sum was taken as nearly normal, and not placed */
    bool set_by_largest; /* one block for the largest request is most of the answer */
    uint64_t memory[BF_ASSURANCES];
} bf_memory_needed;

bool bf_memory_needed_find(bf_memory_needed *result, const bf_case *subject,
                           const bf_bounds *bounds, uint64_t blocks, const bf_job *job,
                           bf_error *error);

#endif
