/* A case: a scheme, a memory, a request distribution and a simulation protocol. */
#ifndef BFRAG_MODEL_CASE_H
#define BFRAG_MODEL_CASE_H

#include "model/observed.h"
#include "model/requests.h"
#include "model/scheme.h"

typedef enum { BF_QUEUE, BF_STACK, BF_LOWEST } bf_free_list;
typedef enum { BF_SPLIT_SMALLER, BF_SPLIT_LARGER } bf_split_choice;
extern const char *const bf_free_list_names[];
extern const char *const bf_split_names[];

#define BF_MAX_RUNS UINT64_C(100000000)

/* Zero stands for each default, except in `seed`. */
typedef struct {
    bf_lifetime lifetime;
    bool has_warmup;
    uint64_t warmup;
    uint64_t runs;
    uint64_t seed;
    bf_free_list free_list;
    bf_split_choice split;
    bool never_merge; /* a faulty allocator, to explain results by */
} bf_protocol;

typedef struct bfrag_case {
    const char *name;
    bf_scheme_spec spec;
    bf_scheme scheme;
    uint64_t header;
    const bf_requests *requests;
    bf_protocol protocol;
    const bf_observed *observed; /* or NULL */
    bf_pool pool; /* owns the name, the spec's arrays and the requests, unless they are lent */
} bf_case;

void bf_case_clear(bf_case *subject);

/* Fails unless every request has a block. */
bool bf_case_check_requests(const bf_case *subject, bf_error *error);

/* Fails if the scheme is only size classes. `what` is the thing that needs more. */
bool bf_case_check_splits(const bf_case *subject, const char *what, bf_error *error);

/*
 * The same case under another scheme and header. It borrows from both.
 * Clear it even if this fails.
 */
bool bf_case_vary(bf_case *varied, const bf_case *subject, const bf_scheme_spec *spec,
                  uint64_t header, bf_error *error);

/* A component's own lifetime, or else the protocol's. */
bf_lifetime bf_case_lifetime(const bf_case *subject, size_t component);

/* The component's share of stored blocks, relative to the others': rate times mean lifetime. */
void bf_case_stored_rate(mpq_t rate, const bf_case *subject, size_t component);

/* Such as "variant (min_block 64)". */
void bf_scheme_spec_label(bf_buffer *out, const bf_scheme_spec *spec);

#endif
