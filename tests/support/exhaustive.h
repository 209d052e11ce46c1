/*
 * Tries every allowed trace on a tiny arena, with every choice among the free blocks of the
 * smallest sufficient size. It follows docs/allocator.md, and shares no code with the allocator or
 * the proof.
 */
#ifndef BFRAG_TESTS_SUPPORT_EXHAUSTIVE_H
#define BFRAG_TESTS_SUPPORT_EXHAUSTIVE_H

#include "guarantee/load.h"

enum { EXHAUSTIVE_MAX_TOP = 32, EXHAUSTIVE_MAX_ROOTS = 64 };

/* The least safe number of top roots, from 1, beside the leftover roots; or 0 past a limit. */
uint64_t exhaustive_least_safe(const bf_load *load, size_t max_states);

typedef struct {
    uint64_t least_safe; /* 0 if undecided */
    bool refuted;        /* a trace fails in `bound` roots, or in one more */
    bool confirmed;      /* none does */
} bound_verdict;

bound_verdict exhaustive_judge(const bf_load *load, uint64_t bound, size_t max_states);

#endif
