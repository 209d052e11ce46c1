/* A memory cut into roots as a replay cuts it, with the load that the limits allow on it. */
#ifndef BFRAG_GUARANTEE_CUT_H
#define BFRAG_GUARANTEE_CUT_H

#include "base/integer.h"
#include "guarantee/guarantee.h"

enum { BF_MAX_TOPS = 4 }; /* larger ones only add ways to strand free space */

/* It must not be moved. */
typedef struct {
    bf_scheme scheme;
    bf_load load;
} bf_cut;

/* Clear the cut even if this fails. */
bool bf_cut_init(bf_cut *cut, const bf_case *subject, const bf_guarantee_options *options,
                 uint64_t memory, uint64_t max_block, bf_error *error);
void bf_cut_clear(bf_cut *cut);

static inline uint64_t bf_cut_top_roots(const bf_cut *cut)
{
    return cut->scheme.roots[cut->scheme.size_count - 1];
}

static inline bool bf_cut_has_leftovers(const bf_cut *cut)
{
    return cut->scheme.memory > bf_cut_top_roots(cut) * bf_scheme_largest(&cut->scheme);
}

/* The words in some blocks that may all be live at once. With no peak, that is all of them. */
bf_uint128 bf_cut_live_words(const bf_cut *cut);

/*
 * Whether a replay in `memory` has the cut's sizes and rules, its leftovers and so many top roots,
 * for a trace whose largest request is `request`.
 */
bool bf_cut_is_replayed(bool *same, const bf_cut *cut, const bf_case *subject, uint64_t memory,
                        uint64_t top_roots, uint64_t request, bf_error *error);

/* The least memory that the case's base and metadata leave `count` roots of `top`, or UINT64_MAX.
 */
uint64_t bf_memory_for_roots(const bf_case *subject, uint64_t top, uint64_t count);

/* The largest root of a memory under that `max_block`, or 0 if the scheme cannot be built in it. */
uint64_t bf_largest_root(const bf_case *subject, uint64_t memory, uint64_t max_block,
                         bf_error *error);

/* The top block under the case's max_block, or else the smallest few that serve every request. The
 * case is plain. */
bool bf_list_tops(uint64_t tops[BF_MAX_TOPS], size_t *count, const bf_case *subject,
                  uint64_t memory, bf_error *error);

#endif
