/* Top blocks: which ones are worth trying, and the memory that has so many of one. */
#ifndef BFRAG_GUARANTEE_TOPS_H
#define BFRAG_GUARANTEE_TOPS_H

#include "guarantee/question.h"

enum { BF_MAX_TOPS = 4 }; /* larger ones only add ways to strand free space */

/* The largest root for a trace with every request, or 0 if the scheme cannot be built. */
uint64_t bf_largest_root(const bf_question *question, const bf_scheme_spec *spec, bf_error *error);

/* The top block under `max_block`; or if that is 0, the smallest few that serve every request. */
bool bf_list_tops(uint64_t tops[BF_MAX_TOPS], size_t *count, const bf_question *question,
                  uint64_t max_block, bf_error *error);

/*
 * The smallest top block is nearly always the best, so its proof may run to the end: one that is
 * cut short can be many times too high. Each other gets a tenth of a second, which settles a
 * double.
 */
static inline uint64_t bf_work_for_top(uint64_t work, size_t index)
{
    enum { OTHERS_SHARE = 50 };
    return index == 0 ? work : work / OTHERS_SHARE;
}

/*
 * The least arena in which the case's base and metadata leave `count` roots of `top`, or one root
 * that holds so many. Its memory is UINT64_MAX if there is none.
 */
bool bf_arena_with_roots(bf_scheme_spec *arena, const bf_question *question, uint64_t top,
                         uint64_t count, bf_error *error);

#endif
