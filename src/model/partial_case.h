/* Part of a case, with where each field came from. Defaults, sweeps and flags are laid on top. */
#ifndef BFRAG_MODEL_PARTIAL_CASE_H
#define BFRAG_MODEL_PARTIAL_CASE_H

#include "model/case.h"

typedef enum {
    BF_FIELD_NAME,
    BF_FIELD_SCHEME,
    BF_FIELD_FAMILY, /* another family, with the block limits that are already there */
    BF_FIELD_MIN_BLOCK,
    BF_FIELD_MAX_BLOCK,
    BF_FIELD_MEMORY,
    BF_FIELD_HEADER,
    BF_FIELD_REQUESTS,
    BF_FIELD_OBSERVED,
    BF_FIELD_LIFETIME,
    BF_FIELD_WARMUP,
    BF_FIELD_RUNS,
    BF_FIELD_SEED,
    BF_FIELD_FREE_LIST,
    BF_FIELD_SPLIT,
    BF_FIELD_BASE,
    BF_FIELD_METADATA,
    BF_FIELD_ONE_ROOT,
    BF_FIELD_SLAB,
    BF_FIELD_COUNT
} bf_field;

/* A zeroed partial case is empty. It owns nothing. */
typedef struct {
    bf_place origin;                 /* of the whole */
    bf_place places[BF_FIELD_COUNT]; /* a field is given if its place has a source */
    const char *name;
    bf_scheme_spec spec;
    uint64_t header;
    const bf_requests *requests;
    bf_protocol protocol;
    const bf_observed *observed;
} bf_partial_case;

static inline bool bf_partial_case_has(const bf_partial_case *partial, bf_field field)
{
    return partial->places[field].source != NULL;
}

/* Replaces the fields of `partial` that `top` gives. */
void bf_partial_case_overlay(bf_partial_case *partial, const bf_partial_case *top);

bool bf_partial_case_is_complete_but_for_memory(const bf_partial_case *partial, bf_error *error);

/* The case borrows what `partial` does, and keeps its own pool. Clear it even if this fails. */
bool bf_case_from_partial_case(bf_case *subject, const bf_partial_case *partial, bf_error *error);

/* The same, but its scheme is left empty. */
bool bf_case_unbuilt(bf_case *subject, const bf_partial_case *partial, bf_error *error);

#endif
