/* Where every word goes: in the whole memory, and in the slabs of size classes. */
#ifndef BFRAG_BOUNDS_ACCOUNT_H
#define BFRAG_BOUNDS_ACCOUNT_H

#include "bounds/bounds.h"

typedef enum {
    BF_ACCOUNT_DATA,
    BF_ACCOUNT_ROUNDING, /* with the headers */
    BF_ACCOUNT_FREE,     /* with the words that splits lose */
    BF_ACCOUNT_METADATA,
    BF_ACCOUNT_UNUSABLE,
    BF_ACCOUNT_PARTS
} bf_account_part;
extern const char *const bf_account_names[];

/* In words, when the first request fails. They sum to bf_scheme_whole. */
typedef struct {
    bf_figure words[BF_ACCOUNT_PARTS];
} bf_account;

void bf_account_init(bf_account *account, const bf_scheme *scheme, const bf_bounds *bounds,
                     bf_bound bound);
void bf_account_clear(bf_account *account);

/* Turns a total, which is a share of the roots, into the share of the whole that is not data. */
void bf_overall_of(bf_figure *overall, const bf_figure *total, const bf_scheme *scheme);

/* Shares of a full slab of one class. */
typedef struct {
    bf_figure tail;     /* too short for another block */
    bf_figure together; /* the tail and the rounding */
    bf_figure worst;    /* the same, if every block holds the class's worst request */
} bf_slab_waste;

void bf_slab_waste_init(bf_slab_waste *waste, const bf_case *subject, const bf_demand *demand,
                        uint32_t size);
void bf_slab_waste_clear(bf_slab_waste *waste);

/* The tails and the rounding, as a share of all the slabs that the requests fill. */
void bf_slabs_waste(bf_figure *together, const bf_case *subject, const bf_demand *demand);

#endif
