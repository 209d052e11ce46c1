/* How many roots are enough for every allowed trace (docs/guarantee.md). */
#ifndef BFRAG_GUARANTEE_PROOF_H
#define BFRAG_GUARANTEE_PROOF_H

#include "guarantee/load.h"

/* One bound of the proof, and the request that decides it. */
typedef struct {
    char what[120];   /* such as "split blocks of 64" */
    char bound[48];   /* in digits, since it may pass 2^64 */
    uint64_t request; /* the block size wanted, in words; 0 if the bound is only the trivial one */
    uint64_t source;  /* the size of the free block that it is cut from */
    uint64_t gain;    /* what that adds */
} bf_proof_step;

typedef struct {
    uint64_t roots;         /* of the top size: so many are safe, or more; BF_UNLIMITED past 2^62 */
    uint64_t trivial_roots; /* one for each block that can be live; likewise */
    bool trivial;           /* nothing better was proven */
    bool settled;           /* more work would not lower the bound */
    const bf_proof_step
        *steps; /* the last is for the roots; they hold until the prover's next call */
    size_t step_count;
    uint64_t certificates; /* verified in exact arithmetic */
    uint64_t work;         /* in this call: about 2 * 10^8 a second */
} bf_proof;

/* It keeps what it has learnt, so that a proof for another peak is quick. */
typedef struct bf_prover bf_prover;

/*
 * It borrows the load's scheme and sizes. It ignores the number of top roots, and takes the
 * leftover roots as they are. Free the prover even if this fails.
 */
bool bf_prover_new(bf_prover **prover, const bf_load *load, bf_error *error);
void bf_prover_free(bf_prover *prover);

/*
 * For the load with this peak, which is BF_UNLIMITED just if the load's is. It stops improving the
 * bound after about `work`. A certificate that does not verify is BFRAG_FAILED.
 */
bool bf_prove(bf_proof *proof, bf_prover *prover, uint64_t peak, uint64_t work, bf_error *error);

#endif
