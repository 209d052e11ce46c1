/* A scheme in a form that is cheap to copy and to change. Its rules name sizes by their words. */
#ifndef BFRAG_SEARCH_DESIGN_H
#define BFRAG_SEARCH_DESIGN_H

#include "base/random.h"
#include "search/candidate_sizes.h"

/* Round limits. A design is copied at every step of a search, so it is kept to a few kilobytes. */
enum { BF_DESIGN_SIZES = 64, BF_DESIGN_RULES = 160, BF_DESIGN_GROUPS = 4, BF_DESIGN_REPEATS = 32 };

/* times[g] parts of part[g] words each, for each group g in address order. */
typedef struct {
    uint64_t size;
    uint64_t part[BF_DESIGN_GROUPS];
    uint8_t times[BF_DESIGN_GROUPS];
    uint8_t groups;
} bf_design_rule;

typedef struct {
    uint64_t only; /* its one size, if it has no rules */
    size_t rule_count;
    bf_design_rule rules[BF_DESIGN_RULES];
} bf_design;

/* What a design must meet. */
typedef struct {
    const bf_candidate_sizes *candidates;
    const bf_candidate_sizes *grown; /* larger requests that count as much, or NULL */
    uint64_t memory;
    uint64_t largest;   /* the block that the largest request needs */
    uint64_t max_block; /* at most the memory */
    uint64_t max_sizes;
    uint64_t max_rules; /* a size */
    uint64_t metadata;  /* bits for each smallest block */
    bool one_root;
    bf_error *failure; /* the first that any thread met; its status is BFRAG_OK until then */
} bf_search_constraints;

/*
 * Takes the reason why a design could not be judged. Unless the design was unfit, that fails the
 * search at its end, since the design might have won.
 */
void bf_search_pass_over(const bf_search_constraints *constraints, const bf_error *cause);

/* Fills in its sizes, ascending, and gives their number; at most 2 * BF_DESIGN_SIZES are listed. */
size_t bf_design_sizes(uint64_t *sizes, const bf_design *design);

/* Its largest size. */
uint64_t bf_design_top(const bf_design *design);

/* False if the scheme is too large for a design. */
bool bf_design_of_scheme(bf_design *design, const bf_scheme *scheme);

void bf_design_remove_rule(bf_design *design, size_t index);

/* Keeps only the rules that its largest block up to `max_block` leads to, so that no size is there
 * only because the memory happens to leave a root of it over. */
void bf_design_trim(bf_design *design, uint64_t max_block);

/* Whether the scheme's sizes and rules are few enough, and its blocks neither too large nor too
 * small. */
bool bf_constraints_allow(const bf_search_constraints *constraints, const bf_scheme *scheme);

/* Of the constraints it reads metadata and one root. The arrays live in `pool`. */
bool bf_design_spec(bf_scheme_spec *spec, const bf_design *design,
                    const bf_search_constraints *constraints, uint64_t memory, bf_pool *pool,
                    bf_error *error);

/*
 * Fills in only the case's spec and scheme. False if the design cannot be built in this memory, or
 * misses the constraints. Clear the case even then.
 */
bool bf_design_build(bf_case *built, const bf_design *design,
                     const bf_search_constraints *constraints, uint64_t memory);

/* These two may give a design that misses the constraints. */
void bf_design_invent(bf_design *design, const bf_search_constraints *constraints,
                      bf_random *random);
void bf_design_mutate(bf_design *design, const bf_search_constraints *constraints,
                      bf_random *random);

#endif
