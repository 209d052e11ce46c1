/*
 * A scheme with its memory: checked once, then constant.
 *
 * size    a block size, named by its index in `sizes`; only those reachable from a root exist
 * rule    a way to cut a block into two or more parts, in address order
 * root    a block that the memory starts with; `runs` says where the roots lie
 * yield   a block yields a size if rules lead from it to a block of that size, or it is one
 * leftover  a size that the top block does not yield: only the remainder of the memory provides it
 * legal   a block (address, size) that rules lead to from a root
 */
#ifndef BFRAG_MODEL_SCHEME_H
#define BFRAG_MODEL_SCHEME_H

#include "base/pool.h"
#include "model/requests.h"
#include "model/roots.h"

#define BF_NONE UINT32_MAX

typedef struct {
    uint32_t parent;
    uint32_t part_count;
    const uint32_t *parts;
    uint64_t lost; /* the words at the block's end that no part gets */
} bf_rule;

typedef struct {
    uint32_t size_count;
    uint32_t rule_count;
    uint64_t *sizes;         /* in words, ascending */
    uint64_t *roots;         /* how many roots have each size */
    bf_rule *rules;          /* by parent, and then in the order listed */
    uint32_t *first_rule;    /* size s has the rules first_rule[s] .. first_rule[s + 1] - 1 */
    uint64_t memory;         /* M, the words in all roots; 0 for size classes, which have none */
    uint64_t unusable;       /* words of the stated memory that fit in no root */
    uint64_t metadata_words; /* beside the roots; the whole is memory + unusable + this */
    bf_root_run *runs; /* the roots in address order; with no base, from 0 and largest first */
    uint32_t run_count;
    bool several_rules;      /* some size has more than one rule */
    uint32_t *next_leftover; /* the first leftover size from s on, or BF_NONE */
    bf_pool pool;
} bf_scheme;

/* Clear the scheme even if this fails. */
bool bf_scheme_init(bf_scheme *scheme, const bf_scheme_spec *spec, bf_error *error);
void bf_scheme_clear(bf_scheme *scheme);

/*
 * The same, but a family whose roots are not listed is fitted to the requests. Its top block grows
 * as far as they need and the memory and max_block allow. If any of them would take a leftover
 * size, the memory is cut into no such sizes.
 */
bool bf_scheme_init_for(bf_scheme *scheme, const bf_scheme_spec *spec, const bf_requests *requests,
                        uint64_t header, bf_error *error);

/* The same, for requests of any size up to `largest` words, with the header. */
bool bf_scheme_init_up_to(bf_scheme *scheme, const bf_scheme_spec *spec, uint64_t largest,
                          bf_error *error);

/* The smallest leftover size that some request takes, or BF_NONE. */
uint32_t bf_scheme_leftover_taken(const bf_scheme *scheme, const bf_requests *requests,
                                  uint64_t header);

/* The smallest size of at least `words`, or size_count if there is none. */
uint32_t bf_scheme_size_for(const bf_scheme *scheme, uint64_t words);

static inline uint64_t bf_scheme_largest(const bf_scheme *scheme)
{
    return scheme->sizes[scheme->size_count - 1];
}

/* The stated memory; or for listed roots, those and their metadata. */
static inline uint64_t bf_scheme_whole(const bf_scheme *scheme)
{
    return scheme->memory + scheme->unusable + scheme->metadata_words;
}

static inline bool bf_scheme_splits(const bf_scheme *scheme, uint32_t size)
{
    return scheme->first_rule[size] < scheme->first_rule[size + 1];
}

#endif
