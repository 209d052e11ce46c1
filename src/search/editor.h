/* The random edits from which designs are both invented and mutated. */
#ifndef BFRAG_SEARCH_EDITOR_H
#define BFRAG_SEARCH_EDITOR_H

#include "search/design.h"

typedef struct {
    bf_design *design;
    const bf_search_constraints *constraints;
    bf_random *random;
    uint64_t sizes[2 * BF_DESIGN_SIZES]; /* the design's, ascending */
    size_t count;
} bf_editor;

/* A number below `count`. */
static inline uint64_t bf_editor_draw(const bf_editor *e, uint64_t count)
{
    return bf_random_below(e->random, count);
}

static inline uint64_t bf_editor_any_size(const bf_editor *e)
{
    return e->sizes[bf_editor_draw(e, e->count)];
}

/* Brings `sizes` up to date. No edit does that for itself. */
void bf_editor_list_sizes(bf_editor *e);

bool bf_editor_has_size(const bf_editor *e, uint64_t size);

/* A requested size: the largest of a few draws, since the large ones take most of the space. */
uint64_t bf_editor_requested_size(const bf_editor *e);

void bf_design_rule_add(bf_design_rule *rule, uint64_t part, uint64_t times);

/* Adds groups of known sizes that make up `words`, with as few parts as a few tries find. */
bool bf_editor_complete(const bf_editor *e, bf_design_rule *rule, uint64_t words);

/* Cuts one or more of `part` from `size`. What is left may become a new size. */
bool bf_editor_cut_out(const bf_editor *e, uint64_t size, uint64_t part, bool may_add_size);

/* Tries a few sizes for one from which `part` can be cut. */
void bf_editor_give_parent(const bf_editor *e, uint64_t part, bool may_add_size);

/* Tries a few times to add a rule that cuts `size` into sizes that there are. */
void bf_editor_give_parts(const bf_editor *e, uint64_t size);

/* Adds the ways to cut a size in two, or only those that involve `focus`. */
void bf_editor_add_pairs(const bf_editor *e, uint64_t focus);

#endif
