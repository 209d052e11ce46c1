/*
 * A prover that claims one root is always enough. Linked into the command in place of the real one,
 * it lets the tests see what a user would if the adversary ever beat the proof.
 */
#include <stdlib.h>

#include "guarantee/proof.h"

struct bf_prover {
    uint64_t roots;
};

bool bf_prover_new(bf_prover **prover, const bf_load *load, bf_error *error)
{
    (void)load;
    *prover = malloc(sizeof **prover);
    if (*prover == NULL) {
        return BF_NO_MEMORY(error);
    }
    (*prover)->roots = 1;
    return true;
}

void bf_prover_free(bf_prover *prover)
{
    free(prover);
}

bool bf_prove(bf_proof *proof, bf_prover *prover, uint64_t peak, uint64_t work, bf_error *error)
{
    (void)peak;
    (void)work;
    (void)error;
    *proof = (bf_proof){.roots = prover->roots, .settled = true};
    return true;
}
