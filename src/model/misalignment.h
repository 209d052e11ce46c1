/* What a base costs, against the same memory at an address that suits it. */
#ifndef BFRAG_MODEL_MISALIGNMENT_H
#define BFRAG_MODEL_MISALIGNMENT_H

#include "model/case.h"

/* What the aligned memory would have. */
typedef struct {
    uint64_t base; /* the next that costs nothing; so does any multiple of `max_block` */
    uint64_t max_block;
    uint64_t memory; /* in its roots */
    uint64_t top_roots;
    bool out_of_memory; /* so nothing is known */
} bf_aligned_memory;

/*
 * False if the case has no base, or the same roots as it would have at address 0. It is false too
 * if memory ran out, which `aligned` then says.
 */
bool bf_case_is_misaligned(bf_aligned_memory *aligned, const bf_case *subject);

/* Appends a line if it is misaligned. */
void bf_note_misalignment(bf_buffer *out, const bf_case *subject);

#endif
