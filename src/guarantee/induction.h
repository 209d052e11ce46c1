/*
 * What the proof claims, and the check that it holds (docs/proof.md, "Potentials"). Each potential
 * has a bound, and an obligation for each request that can raise it: to show that the potential is
 * then at most its bound less the gain. If all are met, the bounds hold for ever, by induction.
 */
#ifndef BFRAG_GUARANTEE_INDUCTION_H
#define BFRAG_GUARANTEE_INDUCTION_H

#include "guarantee/certificate.h"

typedef struct {
    uint32_t wanted;
    uint32_t source;
    uint64_t gain;
    bf_size_set empty; /* the sizes that would have served it before `source` */
    /* The rest is the search's. The check trusts none of it. */
    const bf_certificate *certificate; /* the best known, or NULL */
    uint64_t solved_in;                /* the last round that solved its own program */
} bf_obligation;

typedef struct {
    bf_obligation *items;
    size_t count;
    size_t capacity;
} bf_obligation_list;

typedef struct {
    const bf_potentials *potentials;
    bf_program program;              /* a potential's bound is the limit of its row */
    bf_obligation_list *obligations; /* by potential */
    mpz_t *ceilings;                 /* by potential: bounds that hold with no proof */
} bf_induction;

/* Lists the obligations. Clear the induction before the pool, even after false: no memory. */
bool bf_induction_init(bf_induction *induction, const bf_potentials *potentials, bf_pool *pool);
void bf_induction_clear(bf_induction *induction);

/* Sets each bound to its ceiling, for a load that is known to be safe in `safe_roots`. */
void bf_induction_start(bf_induction *induction, uint64_t safe_roots);

/* False if the request alone would pass the peak. */
bool bf_obligation_applies(const bf_induction *induction, const bf_obligation *obligation);

/* Sets the program's limits, other than the bounds, for the moment before that request. */
void bf_obligation_assume(bf_induction *induction, const bf_obligation *obligation);

/* The most that the potential can be after the request, by that certificate. */
void bf_obligation_value(mpz_ptr value, bf_induction *induction, const bf_obligation *obligation,
                         const bf_certificate *certificate);

/*
 * The proof: each bound is at least its ceiling, or else meets all its obligations. It verifies
 * each certificate again, for the use that is made of it. Anything else is BFRAG_FAILED. `met` is
 * set to the number of obligations that needed a certificate.
 */
bool bf_induction_check(bf_induction *induction, uint64_t *met, bf_error *error);

#endif
